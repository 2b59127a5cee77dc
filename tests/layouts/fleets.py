"""Random fleets, each written as a paper, a market or a modelling tool would write it."""

import math
from dataclasses import dataclass

from tests.layouts.sheets import Column, Table

GJ_PER_MMBTU = 1.05505585262
TERM_MEASURES = ("{}/MW²h", "{}/MWh", "{}/h")


@dataclass
class Plant:
    """The truth, which shares no code with the reader."""

    name: str
    pmin: float
    pmax: float
    terms: tuple = (0, 0, 0)  # of P², P and 1
    ripple: tuple = (0, 0)
    steps: tuple = ()  # each (MW, $/MWh): from there on, the linear cost is higher by that much
    ramps: tuple = (math.inf, math.inf)
    emission: tuple = (0, 0, 0, 0, 0)
    runs: bool = True

    def cost(self, mw):
        a, b, c = self.terms
        ripple = abs(self.ripple[0] * math.sin(self.ripple[1] * (self.pmin - mw)))
        steps = sum(rise * max(0, mw - start) for start, rise in self.steps)
        return a * mw**2 + b * mw + c + ripple + steps


def written_fleet(random):
    plants = []
    for name in random.sample(
        ["Ash", "Birch", "Süd 2", "G7", "Peak", "Quay A", "12"], random.randint(2, 6)
    ):
        pmax = random.randrange(40, 800, 20)
        plants.append(Plant(name, pmax * random.choice([10, 25, 40]) / 100, pmax))
    table = Table()
    is_pypsa = random.random() < 0.12
    groups = (
        [_pypsa(plants, random)]
        if is_pypsa
        else [
            _limits(plants, random, table),
            random.choice([_lettered, _lettered, _worded, _heat_rate, _heat_curve, _segments])(
                plants, random, table
            ),
            _ramps(plants, random, table),
        ]
    )
    extras = [_emission(plants, random, table, groups), _noise(plants, random)]
    names = Column(random.choice(["unit", "Name", "Generator", "GEN UID", "Plant"]), [])
    names.cells = [plant.name for plant in plants]
    extras.append(_service(plants, names, random, table))
    random.shuffle(groups)
    random.shuffle(extras)
    table.columns = [names, *(column for group in (*groups, *extras) for column in group)]
    measures = {column.measure for column in table.columns}
    table.is_ordinary &= "c/kWh" not in measures or "MW" in measures
    return [plant for plant in plants if plant.runs], table


def _limits(plants, random, table):
    low, high = random.choice(
        [
            ("pmin", "pmax"),
            ("P_min", "P_max"),
            ("Min", "Max"),
            ("Minimum output", "Capacity"),
            ("Min stable level", "Nameplate capacity"),
            ("min_p", "max_p"),
            ("Lower limit", "Upper limit"),
        ]
    )
    measure = random.choice(["", "MW"])
    least = Column(low, [plant.pmin for plant in plants], measure)
    form = random.random()
    if form < 0.1:
        least = Column(low, [100 * plant.pmin / plant.pmax for plant in plants], "%")
    elif form < 0.2:
        least = Column(low, [plant.pmin / plant.pmax for plant in plants])
        table.is_ordinary = False
    elif form < 0.25:
        least, table.is_ordinary = Column("MinGenLimitation", least.cells), False
    return random.sample([least, Column(high, [plant.pmax for plant in plants], measure)], 2)


def _polynomial(plants, random):
    for plant in plants:
        quadratic = round(random.uniform(0.0005, 0.05), 5)
        plant.terms = quadratic, round(random.uniform(5, 40), 2), random.randint(20, 900)
    return [list(cells) for cells in zip(*(plant.terms for plant in plants), strict=True)]


def _lettered(plants, random, table):
    cells = _polynomial(plants, random)
    letters = random.choice(
        [
            "a b c",
            "A B C",
            "a_i b_i c_i",
            "α β γ",
            "Alfa Beta Gama",
            "cost_a cost_b cost_c",
            "c0 c1 c2",
        ]
    ).split()
    money = random.choice(["", "", "$", "Rs", "€"])
    measures = [measure.format(money) if money else "" for measure in TERM_MEASURES]
    is_reversed = random.random() < 0.4
    table.is_ordinary &= bool(money) or is_reversed == (letters[0] == "c0")
    columns = [
        Column(*each)
        for each in zip(letters[:: -1 if is_reversed else 1], cells, measures, strict=True)
    ]
    if not money and random.random() < 0.1:  # one of the family is mistyped
        columns[1].name, table.is_ordinary = "Bb_x", False
    columns = columns[:: -1 if is_reversed else 1]
    if random.random() < 0.4:
        for plant in plants:
            plant.ripple = random.randint(50, 300), round(random.uniform(0.03, 0.09), 4)
        pair = random.choice(["ef", "ef", "de", "fe"])
        table.is_ordinary &= pair == "ef"
        columns += [Column(pair[i], [plant.ripple[i] for plant in plants]) for i in (0, 1)]
    return columns


def _worded(plants, random, table):
    cells = _polynomial(plants, random)
    names, needs_measures = random.choice(
        [
            (["Quadratic cost", "Linear cost", "No-load cost"], False),
            (["Quadratic coeff", "Linear coeff", "Constant coeff"], False),
            (["cost_quad", "marginal_cost", "fixed_cost"], False),
            (["Curvature", "Slope", "Intercept"], True),
            (["Offer term two", "Offer term one", "Hourly charge"], True),
        ]
    )
    has_measures = needs_measures or random.random() < 0.5
    measures = [measure.format("$") * has_measures for measure in TERM_MEASURES]
    columns = [Column(*each) for each in zip(names, cells, measures, strict=True)]
    if has_measures and random.random() < 0.3:
        columns[1] = Column(names[1], [value / 10 for value in cells[1]], "c/kWh")
    return random.sample(columns, 3)


def _heat_rate(plants, random, table):
    rates = [round(random.uniform(6, 14), 2) for _ in plants]  # MMBtu/MWh
    prices = [round(random.uniform(1.5, 9), 2) for _ in plants]
    others = [round(random.uniform(0, 6), 1) for _ in plants]
    for plant, rate, price, other in zip(plants, rates, prices, others, strict=True):
        plant.terms = 0, rate * price + other, 0
    heat_measure, heat_scale, price_measure, price_scale = random.choice(
        [
            ("", 1, "", 1),
            ("", 1000, "$/MMBtu", 1),
            ("Btu/kWh", 1000, "", 1),
            ("MMBtu/MWh", 1, "$/GJ", 1 / GJ_PER_MMBTU),
            ("kJ/kWh", 1000 * GJ_PER_MMBTU, "$/MMBtu", 1),
        ]
    )
    heat = [rate * heat_scale for rate in rates]
    columns = [
        Column(random.choice(["Heat rate", "HeatRate", "HR"]), heat, heat_measure),
        Column(
            random.choice(["Fuel price", "FuelCost"]),
            [p * price_scale for p in prices],
            price_measure,
        ),
        Column(random.choice(["VOM", "Variable O&M"]), others, random.choice(["", "$/MWh"])),
    ]
    if random.random() < 0.2:
        columns[0] = Column("Efficiency", [360 / GJ_PER_MMBTU / rate for rate in rates], "%")
        columns[1] = Column("Fuel price", [p * 3.6 / GJ_PER_MMBTU for p in prices], "€/MWh_th")
    return random.sample(columns, 3)


def _heat_curve(plants, random, table):
    cells, prices = _polynomial(plants, random), [round(random.uniform(1.1, 3), 1) for _ in plants]
    for plant, price in zip(plants, prices, strict=True):
        plant.terms = tuple(price * term for term in plant.terms)
    has_measures = random.random() < 0.6
    table.is_ordinary &= has_measures
    measures = [measure.format("MBtu") * has_measures for measure in TERM_MEASURES]
    columns = [Column(*each) for each in zip("abc", cells, measures, strict=True)]
    return [*columns, Column("Fuel cost", prices, random.choice(["", "$/MBtu"]))]


def _segments(plants, random, table):
    rows = []
    for plant in plants:
        price, first = round(random.uniform(1.5, 9), 2), plant.pmin / plant.pmax
        average, *rates = (
            random.randint(11000, 14000),
            *sorted(random.sample(range(7000, 11000), 3)),
        )
        slopes = [rate * price / 1000 for rate in rates]
        plant.terms = 0, slopes[0], plant.pmin * (average * price / 1000 - slopes[0])
        plant.steps = (
            (0.6 * plant.pmax, slopes[1] - slopes[0]),
            (0.8 * plant.pmax, slopes[2] - slopes[1]),
        )
        rows.append([price, first, 0.6, 0.8, 1, "NA", average, *rates, "NA"])
    names = ["Fuel Price $/MMBTU", *(f"Output_pct_{i}" for i in range(5)), "HR_avg_0"]
    names += [f"HR_incr_{i}" for i in range(1, 5)]
    return [Column(name, [row[i] for row in rows]) for i, name in enumerate(names)]


def _ramps(plants, random, table):
    if random.random() < 0.4:
        return []
    for plant in plants:
        plant.ramps = random.randrange(30, 300, 30), random.randrange(30, 300, 30)
    names = random.choice(
        [
            ("UR", "DR"),
            ("ramp_up", "ramp_down"),
            ("Max ramp up", "Max ramp down"),
            ("Up", "Down"),
            ("Ramp rate",),
        ]
    )
    if len(names) == 1:
        for plant in plants:
            plant.ramps = (plant.ramps[0],) * 2
    measure = random.choice(["", "MW/h", "MW/min", "MW/15min", "%/min"])
    columns = []
    for side, name in enumerate(names):
        minutes = {"MW/min": 1, "MW/15min": 15, "%/min": 1}.get(measure, 60)
        cells = [
            plant.ramps[side] * minutes / 60 * (100 / plant.pmax if "%" in measure else 1)
            for plant in plants
        ]
        columns.append(Column(name, cells, measure, "Ramp rate" * (names[0] == "Up")))
    return columns


def _pypsa(plants, random):
    quadratic, linear, _ = _polynomial(plants, random)
    for plant in plants:
        plant.terms = (*plant.terms[:2], 0)
        plant.ramps = plant.pmax * random.choice([0.1, 0.5, math.inf]), math.inf
    up = [None if math.isinf(p.ramps[0]) else p.ramps[0] / p.pmax * 0.8 for p in plants]
    return [
        Column("p_nom", [plant.pmax / 0.8 for plant in plants]),
        Column("p_min_pu", [plant.pmin / plant.pmax * 0.8 for plant in plants]),
        Column("p_max_pu", [0.8] * len(plants)),
        Column("marginal_cost", linear),
        Column("marginal_cost_quadratic", quadratic),
        Column("efficiency", [0.4] * len(plants)),
        Column("ramp_limit_up", up),
        Column("ramp_limit_start_up", [1] * len(plants)),
    ]


def _emission(plants, random, table, groups):
    form = random.choice(["", "", "rate", "own", "greek", "grouped"])
    if not form:
        return []
    if form == "rate":
        for plant in plants:
            plant.emission = 0, round(random.uniform(0.3, 1.1), 2), 0, 0, 0
        name, measure = random.choice(
            [("CO2", "t/MWh"), ("Emission rate", "kg/kWh"), ("NOx", "lb/MWh")]
        )
        return [Column(name, [plant.emission[1] for plant in plants], measure)]
    for plant in plants:
        ranges = (0.003, 0.06), (-4, -0.3), (13, 400), (0.2, 1.4), (0.005, 0.02)
        plant.emission = tuple(round(random.uniform(*each), 4) for each in ranges)
        plant.emission = (*plant.emission[:3], 0, 0) if form == "grouped" else plant.emission
    cells = [list(each) for each in zip(*(plant.emission for plant in plants), strict=True)]
    if form == "own":
        return [
            Column(f"em_{n}", c)
            for n, c in zip(["a", "b", "c", "eta", "delta"], cells, strict=True)
        ]
    if random.random() < 0.5:
        cells[:3] = cells[2::-1]
    taken = {column.name for group in groups for column in group}
    if form == "grouped" or taken & {"α", "Alfa"}:
        names = ["α", "β", "γ"] if form == "grouped" else ["α", "β", "γ", "η", "δ"]
        return [Column(name, c, group="Emission") for name, c in zip(names, cells, strict=False)]
    names = random.choice(["α β γ η δ", "alpha beta gamma xi lambda", "αi βi γi ζi λi"]).split()
    return [Column(*each) for each in zip(names, cells, strict=True)]


def _service(plants, names, random, table):
    form = random.choice(["", "", "column", "comment"])
    if form:
        random.choice(plants).runs = False
    if form == "comment":
        names.cells = [plant.name if plant.runs else f"# {plant.name}" for plant in plants]
        table.is_upright = True
    if form != "column":
        return []
    name, on, off = random.choice(
        [
            ("status", 1, 0),
            ("in_service", True, False),
            ("Status", "Operating", "Retired"),
            ("Available", "yes", "no"),
            ("Out of service", "no", "yes"),
        ]
    )
    return [Column(name, [on if plant.runs else off for plant in plants])]


def _noise(plants, random):
    columns = [
        Column("Bus", [random.randint(1, 30) for _ in plants]),
        Column("Fuel", [random.choice(["coal", "gas"]) for _ in plants]),
        Column("Qmin", [-30] * len(plants), "MVAr"),
        Column("Start-up cost", [900] * len(plants), random.choice(["$", "$/MW", ""])),
        Column("Min up time", [4] * len(plants), random.choice(["h", ""])),
        Column("Capital cost", [800] * len(plants), "$/kW"),
        Column("Fixed O&M", [20] * len(plants), "$/kW-yr"),
        Column("Reserve price", [7] * len(plants), "$/MWh"),
        Column("Year built", [1990] * len(plants)),
        Column("Zone", [1] * len(plants)),
    ]
    return random.sample(columns, random.randint(0, 3))
