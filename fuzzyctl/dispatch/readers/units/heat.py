"""Costs that a table gives as heat times a fuel price, plus operation and maintenance."""

import re
import statistics

from fuzzyctl.dispatch.readers.measures import GJ_PER_MMBTU, GJ_PER_MWH
from fuzzyctl.dispatch.readers.units.layout import COSTS, HEAT, Layout, most

_SEGMENT_END = re.compile(r"outputpct(\d+)")
_SEGMENT_RATE = re.compile(r"hr(?:avg(0)|incr([1-9]\d*))")
# In GJ/MWh: 3.6 is a plant that wastes nothing, and a segment may add less than that.
_LEAST_RATE, _MOST_RATE = 2, 100
_IN_BTU_PER_KWH = 1000


def find_segments(layout: Layout) -> None:
    """RTS-GMLC's curve: Output_pct_0 with HR_avg_0, then Output_pct_1 with HR_incr_1, and so on."""
    ends, rates = {}, {}
    for column in layout.free():
        word = layout.header(column).word
        if end := _SEGMENT_END.fullmatch(word):
            ends[int(end[1])] = column
        elif rate := _SEGMENT_RATE.fullmatch(word):
            rates[int(rate[1] or rate[2])] = column
    if rates and not sorted(ends) == sorted(rates) == list(range(len(rates))):
        cause = (
            f"{layout.named(*ends.values(), *rates.values())} are only a part of a heat-rate curve"
        )
        raise layout.refusal(
            f"{cause}, which pairs Output_pct_0 with HR_avg_0, then each with HR_incr"
        )
    layout.segments = [(ends[index], rates[index]) for index in sorted(rates)]


def settle_heat(layout: Layout) -> None:
    """Decide whether the fuel price counts, and for what. Each cost must count exactly once."""
    price = layout.columns.get("fuel_price")
    has_rate = bool(layout.segments) or layout.has("heat_rate")
    if has_rate and not layout.is_given("efficiency"):
        layout.columns.pop("efficiency", None)
    in_heat = [layout.columns[m] for m in COSTS if layout.has(m) and _is_heat(layout, m)]
    if price is None and in_heat and not set(in_heat) <= set(layout.given):
        cause = f"the curve in {layout.named(*in_heat)} is heat, but no column is a fuel price"
        meanings = layout.meanings()
        as_it_is = layout.flag(in_heat, *(meanings[column] for column in in_heat))
        raise layout.refusal(f"{cause}; add one, or if the price is 1, give {as_it_is}")
    if price is None:
        _without_price(layout, has_rate)
    elif in_heat and not (has_rate and in_heat == [layout.columns.get("constant")]):
        _drop(layout, "heat_rate", "efficiency")
    elif layout.has("linear", "quadratic") and not layout.is_given("heat_rate"):
        _beside_costs(layout, price, has_rate or layout.has("efficiency"))
    else:
        _as_only_cost(layout, price, has_rate)


def terms_in_heat(layout: Layout) -> tuple[str, ...]:
    """Those that the fuel price multiplies: the whole polynomial, or a no-load heat, or none."""
    if _burns_curve(layout):
        return COSTS
    is_heat = layout.has("fuel_price") and layout.has("constant") and _is_heat(layout, "constant")
    return ("constant",) if is_heat else ()


def _burns_curve(layout: Layout) -> bool:
    """Whether the polynomial is heat, and no heat rate stands in for it."""
    return layout.has("fuel_price") and not (
        layout.segments or layout.has("heat_rate", "efficiency")
    )


def scale_heat(layout: Layout) -> None:
    """Set the factors that give GJ and $/GJ. A column without a measure is in the other's."""
    rates = [rate for _, rate in layout.segments]
    rates += [layout.columns[m] for m in ("heat_rate",) if layout.has(m)]
    curve = [layout.columns[m] for m in terms_in_heat(layout) if layout.has(m)]
    price = layout.columns.get("fuel_price")
    price_measure = None if price is None else layout.header(price).measure
    if price is not None and price_measure and price_measure.per in ("mass", "other"):
        cause = f"{layout.named(price)} is not for a unit of heat, such as MMBtu or GJ"
        raise layout.refusal(f"{cause}; convert it")
    stated = [layout.header(i).measure for i in (*rates, *curve)]
    size = next((measure.size for measure in stated if measure.kind == "heat"), GJ_PER_MMBTU)
    if price_measure and price_measure.per == "heat":
        size = price_measure.per_size
    elif layout.has("efficiency") or (price_measure and price_measure.per_mw):
        size = GJ_PER_MWH * (price_measure.per_size if price_measure else 1)
    # Prices are for a million Btu, kJ or kcal, although heat rates count single ones.
    size *= 1e6 if size < 1e-5 else 1
    if price is not None and price_measure:
        is_stated = price_measure.per == "heat"
        layout.factors[price] = price_measure.factor if is_stated else price_measure.size / size
    typical = _typical(layout, rates[:1]) or 1
    for column in (*rates, *curve):
        measure = layout.header(column).measure
        unstated = size / (1000 if column in rates and typical > _IN_BTU_PER_KWH else 1)
        layout.factors[column] = measure.factor if measure.kind == "heat" else unstated
    if rates and price is not None:
        _check_rate(layout, rates[0])
    if layout.has("efficiency"):
        column = layout.columns["efficiency"]
        is_percent = max(layout.values(column)) > 1
        layout.factors[column] = 0.01 if is_percent else 1


def _is_heat(layout: Layout, meaning: str) -> bool:
    header = layout.header(layout.columns[meaning])
    return header.measure.kind == "heat" or header.has(r"heat|\bhr\b")


def _without_price(layout: Layout, has_rate: bool) -> None:
    if has_rate and not layout.has("linear", "quadratic"):
        column = layout.segments[0][1] if layout.segments else layout.columns["heat_rate"]
        cause = f"{layout.named(column)} is a heat rate, but no column is a fuel price"
        raise layout.refusal(f"{cause}; add one, or name it with --columns HEADER=fuel_price")
    layout.segments = []


def _beside_costs(layout: Layout, price: int, has_rate: bool) -> None:
    """The costs may be heat that still needs its price, or may already hold it."""
    costs = [layout.columns[meaning] for meaning in COSTS if layout.has(meaning)]
    is_money = any(
        layout.header(column).measure.kind == "money" or layout.header(column).has("cost")
        for column in costs
    )
    if price in layout.given and not has_rate:
        return
    if (has_rate or is_money) and not layout.is_given("linear") and _is_below_fuel(layout, price):
        linear = layout.columns["linear"]
        flags = layout.flag([linear], "vom"), layout.flag([price], "ignore")
        cause = f"{layout.named(linear)} is below the cost of the fuel, by {layout.named(price)}"
        advice = f"to add the two, give {flags[0]}, and if it is the whole cost, {flags[1]}"
        raise layout.refusal(f"{cause}; {advice}")
    if has_rate or is_money or set(layout.values(price)) <= {1}:
        _drop(layout, "fuel_price", *terms_in_heat(layout) * has_rate)
        layout.segments = []  # only now, or every term would count as heat
        return
    flags = layout.flag([price], "fuel_price"), layout.flag([price], "ignore")
    raise layout.refusal(
        f"beside {layout.named(price)}, the curve in {layout.named(*costs)} may be heat; to "
        f"multiply it by that price, give {flags[0]}, and if it is money already, {flags[1]}"
    )


def _is_below_fuel(layout: Layout, price: int) -> bool:
    """Then the linear cost is only a part, such as maintenance. Measures differ by 6% at most."""
    is_rough = layout.has("quadratic") or layout.segments or layout.header(price).measure.size != 1
    if is_rough or not layout.has("linear"):
        return False
    votes = []
    for linear, fuel, rate, efficiency in layout.sizes("linear", "fuel_price", *HEAT[:2]):
        rate = rate / 1000 if rate > _IN_BTU_PER_KWH else rate
        if fuel and (rate or efficiency or layout.header(price).measure.per_mw):
            is_for_output = layout.header(price).measure.per_mw or not rate
            votes.append(linear < 0.8 * fuel * (1 if is_for_output else rate))
    return most(votes)


def _as_only_cost(layout: Layout, price: int, has_rate: bool) -> None:
    if layout.has("linear") and not layout.is_given("linear"):
        _drop(layout, "linear")
    measure = layout.header(price).measure
    is_for_heat = bool(measure.per) or price in layout.given
    if layout.has("efficiency") and not is_for_heat:
        flags = layout.flag([price], "fuel_price"), layout.flag([price], "linear")
        cause = f"{layout.named(price)} may be for each MWh of fuel or of output"
        advice = f"to divide it by the efficiency, give {flags[0]}, and otherwise {flags[1]}"
        raise layout.refusal(f"{cause}; {advice}")
    if is_for_heat and not (has_rate or layout.has("efficiency")):
        cause = f"{layout.named(price)} is a fuel price, but no column is a heat rate"
        raise layout.refusal(f"{cause}; name it with --columns HEADER=heat_rate or efficiency")
    if not is_for_heat and (measure.per_mw or not has_rate):
        if unknown := [i for i in layout.free() if layout.header(i).has(r"heat|effic|\bhr\b")]:
            flags = layout.flag(unknown[:1], "heat_rate"), layout.flag([price], "linear")
            cause = f"{layout.named(price)} may need {layout.named(unknown[0])} as a heat rate"
            raise layout.refusal(f"{cause}; give {flags[0]}, or if it is for each MWh, {flags[1]}")
        layout.columns["linear"] = layout.columns.pop("fuel_price")
        layout.segments = []


def _drop(layout: Layout, *meanings: str) -> None:
    for meaning in meanings:
        layout.columns.pop(meaning, None)


def _typical(layout: Layout, columns: list[int]) -> float | None:
    values = [value for column in columns for value in layout.values(column) if value]
    return statistics.median(values) if values else None


def _check_rate(layout: Layout, column: int) -> None:
    typical = _typical(layout, [column])
    if typical and not _LEAST_RATE <= typical * layout.factors[column] <= _MOST_RATE:
        cause = f"{layout.named(column)} holds values such as {typical:g}, which fit no power plant"
        raise layout.refusal(
            f"{cause}; state its measure in the header, as in (Btu/kWh) or (GJ/MWh)"
        )
