"""Turning each column's measure into the model's: MW, money an hour and radians."""

import re

from fuzzyctl.dispatch.readers.measures import Measure
from fuzzyctl.dispatch.readers.units.layout import COSTS, EMISSION, RAMPS, SHARES, Layout
from fuzzyctl.tables.numbers import states_factor

_POWERS = ("pmin", "pmax", "p0", "reserve_max", "zones", *RAMPS)
_MONEY = (*COSTS, "amplitude", "vom")
_PER_POWER = ("quadratic", "linear", "frequency", "vom")
_SCALED_LETTER = re.compile(r"[a-f]_?[i\d]? ?[x×*·]", re.IGNORECASE)
_MASSES = {1: "t", 1e-3: "kg", 1e-6: "g", 0.45359237e-3: "lb"}
_SMALL_UNIT = 20  # MW; beside a larger pmax, limits that never pass 1 are probably shares of it


def scale_columns(layout: Layout) -> None:
    """A column that the user has named is taken as it is, except for a ramp's minutes."""
    meanings = layout.meanings()
    for column, header in enumerate(layout.records.headers):
        is_scaled = states_factor(header) and (column in meanings or _SCALED_LETTER.match(header))
        if is_scaled and column not in layout.given:
            raise _refusal(layout, column, "is scaled by a power of ten; multiply it out")
    for column, meaning in meanings.items():
        measure = layout.header(column).measure
        if meaning in SHARES:
            layout.factors[column] = _share_factor(layout, column, meaning)
        elif meaning in (*_POWERS, *_MONEY, "frequency") and column not in layout.factors:
            per_hour = 60 / (measure.per_minutes or 60) if meaning in RAMPS else 1
            layout.factors[column] = _factor(layout, column, meaning) * per_hour
    _check_one_measure(layout)
    _check_not_shares(layout)


def scale_emissions(layout: Layout) -> str:
    """Set their factors, and give the mass that the results are in, if the headers state it."""
    columns = {layout.columns[m]: m for m in EMISSION if layout.has(m)}
    measures = {column: layout.header(column).measure for column in columns}
    masses = [_mass(measure) for measure in measures.values() if measure.kind == "mass"]
    for column, measure in measures.items():
        if measure.kind == "mass":
            layout.factors[column] = measure.factor / masses[0]
        elif measure.per_mw:
            layout.factors[column] = measure.factor
    return _MASSES.get(masses[0], "t") if masses else ""


def _mass(measure: Measure) -> float:
    """In tonnes, the mass that the numbers count for each MWh: g/kWh is kg/MWh."""
    return next((size for size in _MASSES if abs(size / measure.factor - 1) < 1e-9), measure.size)


def _factor(layout: Layout, column: int, meaning: str) -> float:
    measure = layout.header(column).measure
    kinds = ("power", "energy") if meaning in _POWERS else ("money",)
    kinds = ("angle",) if meaning == "frequency" else kinds
    is_known = not (measure.per or layout.header(column).has_unread_measure)
    is_convertible = is_known and measure.kind in ("", *kinds)
    factor = measure.size / measure.per_size if is_convertible else None
    if column in layout.given:
        if factor != 1:
            layout.warn(
                f"took the numbers of {layout.named(column)} as they are, whatever its measure"
            )
        return 1
    if factor is None:
        raise _refusal(layout, column, "is not in MW, money an hour or radians; convert it")
    return factor


def _check_one_measure(layout: Layout) -> None:
    """Where some columns are in kW, one without a measure may be so too."""
    measures = {
        column: layout.header(column).measure
        for column, meaning in layout.meanings().items()
        if meaning in (*_POWERS, *_PER_POWER) and column not in layout.given
    }
    converted = [i for i, measure in measures.items() if _power_size(measure) not in (None, 1)]
    pmax = layout.columns["pmax"]
    is_in_mw = _power_size(layout.header(pmax).measure) == 1
    unstated = [column for column, measure in measures.items() if _power_size(measure) is None]
    if converted and not is_in_mw and (unstated or pmax in layout.given):
        cause = (
            f"is not in MW, and {layout.named(*unstated or [pmax])} may not be; state each measure"
        )
        raise _refusal(layout, converted[0], cause, *converted[1:])


def _power_size(measure: Measure) -> float | None:
    if measure.kind in ("power", "energy"):
        return measure.size
    return measure.per_size if measure.per_mw else None


def _share_factor(layout: Layout, column: int, meaning: str) -> float:
    measure, largest = layout.header(column).measure, max(layout.values(column))
    per_hour = 60 / (measure.per_minutes or 60) if meaning.startswith("ramp") else 1
    if measure.kind != "share" or (column in layout.given and largest <= 1 and per_hour == 1):
        return per_hour
    if 0 < largest * per_hour <= 1:
        cause = f"{layout.named(column)} never passes 1, so it may hold shares and not percentages"
        advice = f"if it does, give {layout.flag([column], meaning)}, and if not, convert it to MW"
        raise layout.refusal(f"{cause}; {advice}")
    return measure.size * per_hour


def _check_not_shares(layout: Layout) -> None:
    for meaning in ("pmin", *RAMPS):
        column = layout.columns.get(meaning)
        if column is None or column in layout.given:
            continue
        measure = layout.header(column).measure
        pairs = [(value, pmax) for value, pmax in layout.sizes(meaning, "pmax") if value]
        is_small = all(value <= 1 for value, _ in pairs) and any(value < 1 for value, _ in pairs)
        is_bare = not (measure.kind or measure.per_minutes)
        if is_bare and is_small and max(pmax for _, pmax in pairs) > _SMALL_UNIT:
            cause = f"{layout.named(column)} never passes 1, so it may hold shares of pmax"
            flags = layout.flag([column], f"{meaning}_pu"), layout.flag([column], meaning)
            raise layout.refusal(
                f"{cause}; if it does, give {flags[0]}, and if it is MW, {flags[1]}"
            )


def _refusal(layout: Layout, column: int, cause: str, *others: int) -> Exception:
    meanings = layout.meanings()
    columns = [column, *others]
    as_it_is = layout.flag(columns, *(meanings.get(each, "MEANING") for each in columns))
    advice = f"or if all the numbers, also the demand's, fit together as they are, give {as_it_is}"
    return layout.refusal(f"{layout.named(column)} {cause}, {advice}")
