"""Columns that are not read, but look as if they should be. Each gets a refusal or a warning."""

import re

from fuzzyctl.dispatch.readers.columns import holds_numbers
from fuzzyctl.dispatch.readers.units.layout import COSTS, Layout, most
from fuzzyctl.dispatch.readers.units.vocabulary import OUTSIDE_DISPATCH, term_of

_COUNT = r"(n|no|num|number)(of)?(units|gens|generators|sets)|unitcount|count|quantity|qty"
_FORMULA = re.compile(r"\d\s*\*?\s*[PpxX]|\^ ?2|²")
_COMMITMENT = (
    r"min\w* ?(up|down|on|off)|(up|down) ?time|^m[ud]t$|committable|extendable|init\w* ?stat"
    r"|^(start ?up|shut ?down)$"
)
_NO_LOWER_LIMIT = r"\b(q|v|vm|soc|nom|sum|e|time|up|down|volt\w*|reactive)\b|^[qv]"
_RAMP_LIMIT, _HEAT_RATE, _COST = "a ramp limit", "a heat rate", "a cost"
_ENERGY_LIMIT = "a fixed output, storage or a limit on energy, which is not supported"
# What each looks like, the words that show it, and the meanings that a hint offers.
_LOOKS = (
    (
        _RAMP_LIMIT,
        r"ramp|gradient|rate (up|down)|(up|down) rate|delta p",
        "ramp_up, ramp_down or ramp (in MW an hour)",
    ),
    ("prohibited zones", r"prohib|forbid|\bpo?z\b", "zones"),
    ("a valve-point term", r"valve|ripple", "amplitude or frequency"),
    (_HEAT_RATE, r"heat|\bhr\b", "heat_rate"),
    (
        _COST,
        r"cost|price|\bbid|offer|tariff|coef|\bv ?om\b|\bo m\b|opex|quadr|linear",
        "quadratic, linear, constant, fuel_price or vom (added for each MWh)",
    ),
    (
        "a status",
        r"status|service|avail|outage$|retire|^(on|in use)$|must ?run|derat|capacity factor",
        "status (1 or 0) or pmax_pu (a share of pmax)",
    ),
    ("an output before the first period", r"\binit|previous", "p0"),
    ("a limit on reserve", r"reserve", "reserve_max"),
    ("losses, which only --losses gives", r"penalty factor|\bloss", "ignore"),
    (
        _ENERGY_LIMIT,
        r"^p set|^e ?(sum )?m(in|ax)\b|energy (limit|budget|cap|m(in|ax))|max hours"
        r"|(m(in|ax)\w*|daily) energy|storage|state of charge|\bsoc\b|reservoir|inflow|round ?trip",
        "ignore",
    ),
)


def check_unread(layout: Layout) -> None:
    free = [column for column in layout.free() if layout.holds_anything(column)]
    for column in free:
        _refuse_if_needed(layout, column)
    _check_cost_depends_on_output(layout)
    outside = [column for column in free if _is_outside_dispatch(layout, column)]
    if outside:
        cause = "every unit runs in every period, and only the cost of running counts"
        advice = f"{layout.flag(outside[:5], 'ignore')} hides this warning"
        layout.warn(f"did not read {layout.named(*outside)}: {cause}; {advice}", *outside)
    for noun, words, meanings in _LOOKS:
        found = [i for i in free if i not in layout.explained and _looks(layout, i, noun, words)]
        if found:
            cause = f"did not read {layout.named(*found)}, which may hold {noun}"
            ignored = layout.flag(found[:5], "ignore")
            advice = f"name one with --columns HEADER={meanings}, or give {ignored}"
            advice = f"{ignored} hides this warning" if meanings == "ignore" else advice
            layout.warn(f"{cause}; {advice}", *found)


def _looks(layout: Layout, column: int, noun: str, words: str) -> bool:
    header = layout.header(column)
    if noun == _HEAT_RATE and not layout.has("fuel_price"):
        return False
    has_one_ramp = layout.has("ramp_up", "ramp_up_pu") != layout.has("ramp_down", "ramp_down_pu")
    if noun == _RAMP_LIMIT and has_one_ramp and header.has(r"up\b|down|dn\b|^r ?[ud]\b"):
        return not header.has("time|cost")
    if noun == _COST and (header.measure.kind == "money" or _may_be_a_term(layout, column)):
        return True
    return header.has(words) or (noun == _ENERGY_LIMIT and header.measure.kind == "energy")


def _may_be_a_term(layout: Layout, column: int) -> bool:
    """A short unknown header among the coefficients, while the polynomial lacks a term."""
    costs = [layout.columns[meaning] for meaning in COSTS if layout.has(meaning)]
    is_short = len(layout.header(column).word) <= 2 or all(
        layout.header(cost).word[:1] == layout.header(column).word[:1] for cost in costs
    )
    values = [abs(value) for value in layout.values(column) if value]
    is_small = not layout.has("quadratic") and most([value < 0.1 for value in values])
    is_beside = any(abs(cost - column) == 1 for cost in costs) and len(costs) < len(COSTS)
    is_bare = not (layout.header(column).measure.kind or layout.header(column).has("factor|rate"))
    return is_beside and is_bare and (is_short or is_small) and bool(values)


def _is_outside_dispatch(layout: Layout, column: int) -> bool:
    header = layout.header(column)
    is_cost = header.measure.kind == "money" or header.has(r"cost|ramp|capex|price|heat|fuel")
    is_excluded = header.has(OUTSIDE_DISPATCH) or header.measure.per == "other"
    return (is_cost and is_excluded) or header.has(_COMMITMENT)


def _refuse_if_needed(layout: Layout, column: int) -> None:
    header, name = layout.header(column), layout.named(column)
    if not holds_numbers(layout.records, column):
        return
    ignored, values = layout.flag([column], "ignore"), set(layout.values(column))
    if re.fullmatch(_COUNT, header.word) and values != {1}:
        cause = f"by {name}, a row may stand for several units"
        advice = f"if its numbers are those of each, give {layout.flag([column], 'count')}"
        raise layout.refusal(f"{cause}; {advice}, and if they are those of all together, {ignored}")
    if header.word == "sign" and values != {1}:
        cause = f"{name} changes the direction or the measure of some units' output"
        raise layout.refusal(f"{cause}, which is not supported; delete those rows")
    is_lower = header.has(r"min(imum)?\b|\bmin|lower|\bmsg\b") and not (
        header.has(_NO_LOWER_LIMIT) or header.has(_COMMITMENT) or header.has("cost|ramp|reserve")
    )
    is_power = (
        header.measure.kind in ("", "power", "share", "pu") and not header.measure.per_minutes
    )
    if is_lower and is_power and not layout.has("pmin", "pmin_pu"):
        flags = layout.flag([column], "pmin"), layout.flag([column], "pmin_pu")
        advice = f"give {flags[0]} if it is in MW, {flags[1]} if it is a share of pmax"
        raise layout.refusal(f"{name} may be the least output; {advice}, and otherwise {ignored}")
    costs = [layout.columns[meaning] for meaning in COSTS if layout.has(meaning)]
    is_among = len(costs) == 2 and min(costs) - 1 <= column <= max(costs) + 1
    if is_among and not layout.has("linear", "heat_rate") and not header.measure.kind:
        advice = f"if it is that, give {layout.flag([column], 'linear')}, and if not, {ignored}"
        raise layout.refusal(f"{layout.named(*costs)} lack a linear term, beside {name}; {advice}")
    is_quadratic = term_of(header) == "quadratic" and header.measure.kind != "mass"
    if is_quadratic and not layout.has("quadratic"):
        advice = f"give {layout.flag([column], 'quadratic')} or {ignored}"
        raise layout.refusal(f"{name} has the measure of a quadratic cost; {advice}")


def _check_cost_depends_on_output(layout: Layout) -> None:
    if layout.has("linear", "quadratic", "fuel_price") or layout.is_given("vom"):
        return
    numeric = [column for column in layout.free() if holds_numbers(layout.records, column)]
    if layout.has("vom") and not any(layout.header(i).has("cost|price|fuel|heat") for i in numeric):
        return
    for column in layout.free():
        if all(_FORMULA.search(row[column]) for row in layout.records.rows[:3]):
            cause = f"{layout.named(column)} holds formulas, which are not read"
            raise layout.refusal(f"{cause}; give the coefficients of a P² + b P + c a column each")
    cause = "has no cost column (a, b or c)"
    if layout.has("constant"):
        column = layout.columns["constant"]
        cause = f"{layout.named(column)} is a constant, and no cost depends on output"
        numeric = [column, *numeric]
    among = f" among {layout.named(*numeric)}" if numeric else ""
    raise layout.refusal(
        f"{cause}; name each part of the cost{among} with --columns "
        "HEADER=linear ($/MWh), quadratic or constant, or with heat_rate, fuel_price and vom"
    )
