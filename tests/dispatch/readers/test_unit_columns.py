"""Each statement of docs/systems.md on the columns and rows of a unit table."""

import dataclasses
import logging
import re

import pytest

from fuzzyctl import InputError, load_system, verify
from fuzzyctl.tables.notes import is_warning

LIMITS = "unit,pmin,pmax"
CURVE = f"{LIMITS},a,b,c"
ROW = "A,10,100,0.01,2,30"


@pytest.fixture
def load(saved):
    return lambda text, **options: load_system(saved(text.replace(" / ", "\n")), 100, **options)


def terms(unit):
    (fuel,) = unit.fuels
    return fuel.a, fuel.b, fuel.c


def warnings(system):
    return "\n".join(filter(is_warning, system.notes))


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("x ($/h),y (€/MWh),z (Rs/MW^2 h)", "30,2,0.01", (0.01, 2, 30)),
        ("cp0_eur,cp1_eur_per_mw,cp2_eur_per_mw2", "30,2,0.01", (0.01, 2, 30)),
        ("cost_2,cost_1,cost_0", "0.01,2,30", (0.01, 2, 30)),
        ("$a_i$,$b_i$,$c_i$", "0.01,2,30", (0.01, 2, 30)),
        ("Quadratic cost coefficient,Linear cost,No-load cost", "0.01,2,30", (0.01, 2, 30)),
        ("Variable cost (Rs/kWh)", "2.5", (0, 2500, 0)),
        ("Offer (c/kWh)", "2.5", (0, 25, 0)),
        ("Fuel cost ($/MWh),O&M ($/MWh),Heat rate", "20,3,9", (0, 23, 0)),
        ("Heat rate,Fuel price,VOM", "10000,2,", (0, 20, 0)),
        ("Heat rate,Fuel price,VOM", ",,3", (0, 3, 0)),
        ("Heat rate (Btu/kWh),Fuel price ($/GJ)", "10000,2", (0, 21.101117, 0)),
        ("Heat rate (kcal/kWh),Fuel price (Rs/Gcal)", "2500,800", (0, 2000, 0)),
        ("Efficiency,Fuel price (€/MWh_th),VOM", "0.4,20,1", (0, 51, 0)),
        ("Efficiency (%),Fuel price ($/GJ)", "40,2", (0, 18, 0)),
        ("a (MBtu/h),b (MBtu/MWh),c (MBtu/MW²h),Fuel cost", "15,1,0.005,2", (0.01, 2, 30)),
        ("No-load heat (MMBtu/h),Heat rate (MMBtu/MWh),Fuel price", "50,9,2", (0, 18, 100)),
        ("c_quad,c_lin,c_const", "0.01,2,30", (0.01, 2, 30)),
        ("cost (₱/kWh)", "2.5", (0, 2500, 0)),
        ("Marginal cost,Heat rate", "20,9", (0, 20, 0)),
    ],
)
def test_costs(load, headers, cells, expected):
    (unit,) = load(f"unit,pmax (MW),{headers} / A,100,{cells}").units
    assert terms(unit) == pytest.approx(expected)


def test_a_table_that_is_all_in_kilowatts(load):
    (unit,) = load("unit,Pmin (kW),Pmax (kW),cost ($/kWh) / A,40,200,0.12").units
    assert (unit.pmin, unit.pmax, *terms(unit)) == pytest.approx((0.04, 0.2, 0, 120, 0))


def test_kilowatts_kept_by_a_flag_do_not_meet_a_converted_demand(saved):
    units, demand = saved("unit,pmax (kW),b\nA,200,1"), saved("hour,load (kW)\n1,90", "load.csv")
    with pytest.raises(InputError, match="keeps the units in another measure"):
        load_system(units, demand, columns="pmax=pmax")


def test_heat_rate_segments(load):
    header = "PMax MW,PMin MW,Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2"
    rows = "20,8,2,0.4,0.6,1,13000,9000,10000,1 / 50,0,0,1,0,NA,3412,0,NA,0"
    thermal, hydro = load(f"{header},HR_avg_0,HR_incr_1,HR_incr_2,VOM / {rows}").units
    assert [thermal.cost(mw) for mw in (8, 12, 20)] == pytest.approx([216, 292, 460])
    assert (hydro.pmax, hydro.cost(50)) == (50, 0)


@pytest.mark.parametrize(
    ("columns", "cells"),
    [("Heat rate", "9000"), ("Output_pct_0,Output_pct_1,HR_avg_0,HR_incr_1", "0.4,1,9000,8000")],
)
def test_a_cost_in_money_stands_beside_any_heat_rate(load, columns, cells):
    header = f"pmin,pmax,Marginal cost ($/MWh),No-load cost ($/h),Fuel price ($/MMBtu),{columns}"
    (unit,) = load(f"{header} / 40,100,30,200,2,{cells}").units
    assert [unit.cost(mw) for mw in (40, 100)] == [1400, 3200]


def test_pypsa(load):
    header = "name,p_nom,p_min_pu,p_max_pu,marginal_cost,ramp_limit_down,active"
    text = f"{header} / gas,200,0.3,0.9,50,0.2,True / wind,90,,,,,True / old,9,0,1,1,,False"
    gas, wind = load(text).units
    assert (gas.pmin, gas.pmax, gas.ramp_down, wind.pmax, wind.cost(9)) == (60, 180, 40, 90, 0)
    assert "multiply them by 2" in warnings(load(text, step=30))


def test_shares_zones_and_reserve(load):
    header = "pmin (%),pmax,b,Ramp (%/min),POZ1 min,POZ1 max,Max reserve"
    first, second = load(f"{header} / 40,200,1,2,90,110,15 / 0,50,1,,,,").units
    assert (first.pmin, first.ramp_up, first.zones, first.reserve_max) == (
        80,
        240,
        ((90, 110),),
        15,
    )
    assert (second.zones, second.reserve_max) == ((), None)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("unit,pmax,b,Status / A,9,1,Operating / B,,,Retired", ["A"]),
        ("unit,pmax,b,State / A,9,1,off / B,9,1,on", ["B"]),
        ("pmax,b,Out of service / 9,1,yes / 9,1,no", ["2"]),
        ("unit,pmax,b / A,9,1 / #B,9,1 / % C,9,1 / // D,9,1 / #2,9,1", ["A", "#2"]),
        ("unit,pmax,b / 1,9,1 / #2,9,1 / 3,9,1", ["1", "3"]),
        ("unit,pmax,b / 101_CT,9,1 / Peak,5,7", ["101_CT", "Peak"]),
        ("unit,pmax,b / A,9,1 / B,5,3 / Average,7,2 / Total,14, /  / Demand,12", ["A", "B"]),
        ("Plant,Unit,pmax,b / X,1,9,1 / X,2,9,1 / Y,1,9,1", ["X 1", "X 2", "Y 1"]),
        ("unit,pmax,b / Quay,9,1 / Moor,9,1 / Quay,7,2", ["Quay", "Moor", "Quay (2)"]),
        ("unit,pmax,b,,hour,load / A,9,1,,1,5 / ,,,,2,6", ["A"]),
        ("unit,pmax,b / A,9,1 /  / B matrix / 0.001,0.002,0.001", ["A"]),
        ("unit,pmax,b / A,9,1 /  / Hydro / B,9,1", ["A", "B"]),
    ],
)
def test_which_rows_are_units(load, text, names):
    assert [unit.name for unit in load(text).units] == names


@pytest.mark.parametrize(
    ("text", "flag", "expected"),
    [
        (f"{LIMITS},b,c / A,10,100,2,0.01", "c=quadratic", [(10, 0.01, 2, 0)]),
        (f"{LIMITS},a,b / A,10,100,20,100", "a=linear,b=constant", [(10, 0, 20, 100)]),
        (f"{LIMITS},c0,x,c2 / A,10,100,30,2,0.01", "x=linear", [(10, 0.01, 2, 30)]),
        (f"{CURVE},d,e / {ROW},3,4", "d=ignore,e=ignore", [(10, 0.01, 2, 30)]),
        (f"{CURVE},Fuel cost / {ROW},2", "Fuel cost=fuel_price", [(10, 0.02, 4, 60)]),
        (f"{CURVE},a,b,c / {ROW},1,2,99", "4=quadratic,5=linear,6=constant", [(10, 0.01, 2, 30)]),
        (
            f"{LIMITS},α,β,γ,a,b,c / A,10,100,30,2,0.01,0.004,0.3,13",
            "α=constant,β=linear,γ=quadratic",
            [(10, 0.01, 2, 30)],
        ),
        ("pmin,pmax,b / 0.4,100,2", "pmin=pmin_pu", [(40, 0, 2, 0)]),
        ("pmin,pmax,b / 40%,100,2", "pmin=pmin_pu", [(40, 0, 2, 0)]),
        ("MinStab,pmax,b / 40,100,2", "MinStab=pmin", [(40, 0, 2, 0)]),
        ("Number of units,pmax,b / 2,100,2", "Number of units=count", [(0, 0, 2, 0)] * 2),
        ("unit,fuel,pmax,b / X,coal,9,2 / X,oil,7,3", "fuel=ignore", [(0, 0, 2, 0), (0, 0, 3, 0)]),
        ("pmax,b,status / 9,2,Standby", "status=ignore", [(0, 0, 2, 0)]),
        ("pmax,Efficiency,Fuel price / 9,0.4,20", "Fuel price=fuel_price", [(0, 0, 50, 0)]),
        (
            "pmax,Heat rate,Fuel price,Variable cost / 9,10,2,3",
            "Variable cost=vom",
            [(0, 0, 23, 0)],
        ),
        ("pmax,x ($/MWh),y ($/MWh) / 9,20,3", "x ($/MWh)=linear,y ($/MWh)=vom", [(0, 0, 23, 0)]),
    ],
)
def test_a_refusal_offers_the_flag_that_gives_the_right_units(load, text, flag, expected):
    with pytest.raises(InputError, match=f'--columns "{re.escape(flag)}"'):
        load(text)
    units = load(text, columns=flag).units
    assert [(unit.pmin, *terms(unit)) for unit in units] == [*map(pytest.approx, expected)]


def test_a_flag_makes_two_fuels_one_unit(load):
    (unit,) = load("unit,fuel,pmax,b / X,coal,9,2 / X,oil,9,3", columns="fuel=fuel").units
    assert unit.cost(5) == 10


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{LIMITS},a,x,c / {ROW}", "but not the term that goes with them"),
        (f"{LIMITS},x,Beta,Gamma / {ROW}", "but not the term that goes with them"),
        (f"{LIMITS},c0,c1,c2 / {ROW}", '"c2" is too large for a quadratic term'),
        (f"{CURVE},x ($/MW^3h) / {ROW},1e-6", "is a cubic term"),
        (f"{LIMITS},α,β,γ,η,δ / A,10,100,0.03,-2,99,0.5,0.02", "look like an emission curve"),
        (f"{CURVE},α,β,γ / A,10,100,0.03,-2,99,0.01,2,30", "may be the cost"),
        (f"{CURVE},ramp / {ROW},0.5", "may hold shares of pmax"),
        ("pmax,Heat rate,VOM / 9,10,2", "no column is a fuel price"),
        ("pmax,Fuel price ($/MMBtu) / 9,2", "no column is a heat rate"),
        ("pmax,Heat rate,Fuel price ($/t) / 9,10,80", "is not for a unit of heat"),
        ("pmax,Heat rate,Fuel price / 9,0.4,2", "fit no power plant"),
        ("pmax,Fuel price,Output_pct_0,HR_incr_1 / 9,2,1,9000", "only a part of a heat-rate"),
        ("pmax,Price1 ($/MWh),Price2 ($/MWh) / 9,2,3", "look like the segments"),
        ("pmin (p.u.),pmax (p.u.),b / 0.1,2,5", "is not in MW"),
        ("Pmax (kW nominal),b / 9,2", "is not in MW"),
        ("p_nom,marginal_cost,sign / 9,2,-1", '"sign" changes the direction'),
        ("hour,unit,pmax,b / 1,A,9,2 / 2,A,8,3", "again for each value"),
        ("unit,pmax,b / A,9,1 /  / unit,pmax,b / A,7,2", "in another table"),
        ("unit,pmax,b / A,9,1 /  / unit,b,pmax / B,2,7", "a second table of the same kind"),
        ("unit,pmax,b,status / A,9,1,0", "to run them"),
        ("hour,demand / 1,500", "looks like a table of demand"),
    ],
)
def test_refusals(load, text, words):
    with pytest.raises(InputError, match=words):
        load(text)


def test_headers_for_a_table_without_any(load):
    assert terms(load("7 10 100 2", columns="-,pmin,pmax,b").units[0]) == (0, 2, 0)
    with pytest.raises(InputError, match="has 4 columns, but --columns lists 3"):
        load("7 10 100 2", columns="pmin,pmax,b")
    with pytest.raises(InputError, match="looks like the constant term"):
        load("10 100 30 2 0.01", columns="pmin,pmax,a,b,c")


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("Average cost ($/MWh)", "may hold a cost"),
        ("VOM", "may hold a cost"),
        ("ramp_30", "may hold a ramp limit"),
        ("Rate up", "may hold a ramp limit"),
        ("Availability", "may hold a status"),
        ("Forbidden band", "may hold prohibited zones"),
        ("Penalty factor", "only --losses gives"),
        ("Start-up cost", "every unit runs"),
        ("Min up time", "every unit runs"),
        ("startup", "every unit runs"),
    ],
)
def test_an_unread_column_that_may_matter_is_a_warning_with_its_flag(load, header, words):
    text = f"{CURVE},{header} / {ROW},7"
    assert re.search(f'"{re.escape(header)}".*{words}.*--columns', warnings(load(text)))
    assert not warnings(load(text, columns={header: "ignore"}))


def test_small_numbers_beside_a_linear_cost_may_be_its_quadratic_term(load):
    assert '"Curvature", which may hold a cost' in warnings(load("pmax,b,Curvature / 9,20,0.01"))


def test_a_marginal_cost_wins_over_a_heat_rate(load):
    system = load("pmax,Marginal cost,Heat rate,Fuel price / 9,21,10,2")
    assert terms(system.units[0]) == (0, 21, 0)
    assert 'did not read column "Fuel price"' in warnings(system)


def test_python_logs_warnings_and_no_other_note(caplog):
    with caplog.at_level(logging.WARNING):
        verify({"pmax": [9], "b": [1], "Start cost": [5]}, [4], demand=4)
    assert ["Start cost" in message for message in caplog.messages] == [True]


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("α,β,γ,η,δ", "0.03,-2,99,0.5,0.02", (0.03, -2, 99, 0.5, 0.02)),
        ("alpha,beta,gamma,zeta,lambda", "99,-2,0.03,0.5,0.02", (0.03, -2, 99, 0.5, 0.02)),
        ("NOx_a,NOx_b,NOx_c", "99,-2,0.03", (0.03, -2, 99, 0, 0)),
        ("d (kg/h),e (kg/MWh),f (kg/MW²h)", "1,2,3", (3, 2, 1, 0, 0)),
        ("CO2 (kg/MWh)", "400", (0, 400, 0, 0, 0)),
        ("CO2 (g/kWh)", "400", (0, 400, 0, 0, 0)),
        ("Heat rate (Btu/kWh),CO2 (lb/MMBtu)", "10000,117", (0, 1170, 0, 0, 0)),
        ("Efficiency,CO2 (t/MWh_th)", "0.4,0.2", (0, 0.5, 0, 0, 0)),
    ],
)
def test_emissions(load, headers, cells, expected):
    (unit,) = load(f"{CURVE},{headers} / {ROW},{cells}").units
    assert (*terms(unit), *dataclasses.astuple(unit.emission)) == pytest.approx(
        (0.01, 2, 30, *expected)
    )


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [
        ("CO2 (t/MWh),NOx (kg/MWh)", "1,2", "give more than one"),
        ("α,β,γ,ζ,λ", "4.091,-5.554,6.49,2e-4,2.857", "do not show which is quadratic"),
        ("α,β,γ,η", "0.03,-2,99,0.5", "may be only a part"),
        ("em_a,em_b,em_c,em_eta,em_delta", "1,2,3,4,5", "too large for an exponent"),
        ("CO2 (lb/MMBtu)", "117", "no single heat rate"),
    ],
)
def test_a_doubtful_emission_refuses_only_what_needs_it(load, headers, cells, words):
    text = f"{CURVE},{headers} / {ROW},{cells}"
    system = load(text)
    assert system.units[0].emission is None
    assert words in system.notes[1]
    with pytest.raises(InputError, match=words):
        load(text, emission_price=5)


def test_a_flag_chooses_the_gas_and_a_blank_emits_nothing(load):
    system = load("pmax,b,CO2 (t/MWh),NOx (kg/MWh) / 9,1,1,2 / 9,0,,", columns="NOx=em_b")
    assert (system.units[0].emission.b, system.units[1].emission) == (2, None)
    assert 'blank emission of "2"' in warnings(system)
    assert "their cap are in kg" in system.notes[-1]


@pytest.mark.parametrize("matrix", ["1e-5,0,2e-6\n0,7e-5,0\n2e-6,0,3e-5", "1e-5,2e-6\n2e-6,3e-5"])
def test_losses_may_cover_units_out_of_service(saved, matrix):
    system = load_system({"pmax": 90, "b": 1, "status": [1, 0, 1]}, 100, saved(matrix))
    assert system.losses.b.tolist() == [[1e-5, 2e-6], [2e-6, 3e-5]]


def test_segments_by_row_share_a_first_output(load):
    (unit,) = load("unit,Segment,pmin,pmax,b,p_init / A,1,0,5,1,4 / A,2,5,9,2,").units
    assert (len(unit.fuels), unit.p0) == (2, 4)


@pytest.mark.parametrize(
    "header", ["energy limit (MWh)", "Budget [GWh]", "Daily energy", "max_hours", "SOC min", "Emax"]
)
def test_a_limit_on_energy_gets_a_warning(header):
    system = load_system({"pmax": [100, 50], "b": [20, 1], header: [2400, 120]}, 90)
    assert any("warning" in note and "a limit on energy" in note for note in system.notes)
