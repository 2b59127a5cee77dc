"""Cost coefficients that are headed by letters, which mean different things in different papers."""

import statistics

from fuzzyctl.dispatch.readers.columns import holds_numbers
from fuzzyctl.dispatch.readers.units.families import (
    EXPONENTIAL,
    POLYNOMIALS,
    Family,
    stated_terms,
    terms_in_order,
)
from fuzzyctl.dispatch.readers.units.layout import COSTS, EMISSION, RIPPLE, Layout, most
from fuzzyctl.dispatch.readers.units.vocabulary import guess
from fuzzyctl.errors import InputError

_EACH = "name each with --columns HEADER=quadratic, linear or constant"


def read_cost_letters(layout: Layout, families: list[Family]) -> list[Family]:
    """Assign the cost's polynomial and its valve points, and give the families that are left."""
    for column in layout.free():
        header = layout.header(column)
        is_cubic = header.measure.per_mw == 3 or header.has("cubic") or header.word in ("c3", "a3")
        if is_cubic and layout.holds_anything(column):
            cause = "is a cubic term, which is not supported, or the terms are counted from 1"
            raise layout.refusal(f"{layout.named(column)} {cause}; {_EACH}, or ignore")
    costs = _cost_family(layout, families)
    if costs:
        _assign_terms(layout, costs)
    ripples = [f for f in families if f.alphabet == "def" and f.kind != "emission"]
    for family in ripples:
        _assign_ripple(layout, family)
    _check_pair(layout)
    _check_numbering(layout)
    return [family for family in families if family is not costs and family not in ripples]


def _cost_family(layout: Layout, families: list[Family]) -> Family | None:
    polynomials = [
        family
        for family in families
        if family.alphabet in POLYNOMIALS
        and family.kind != "emission"
        and any(layout.given.get(column) in (None, *COSTS) for column in family.columns)
    ]
    stated = [family for family in polynomials if family.kind == "cost"]
    stated = stated or [family for family in polynomials if family.kind == "heat"]
    latin = [family for family in polynomials if family.alphabet != "αβγ"]
    greek = [family for family in polynomials if family.alphabet == "αβγ"]
    chosen = stated or latin or ([] if _has_other_costs(layout) else greek)
    if len(chosen) > 1:
        raise _cost_or_emission(layout, chosen[0], chosen[1])
    has_exponential = any(f.alphabet == EXPONENTIAL and not f.kind for f in families)
    if not stated and latin and greek and len(greek[0].members) == len(latin[0].members) == 3:
        comes_first = greek[0].columns[0] < latin[0].columns[0] and not has_exponential
        if comes_first or (_falls(layout, latin[0]) and not _falls(layout, greek[0])):
            raise _cost_or_emission(layout, latin[0], greek[0])
    if chosen == greek != stated and chosen and (has_exponential or _falls(layout, greek[0])):
        cause = (
            f"{layout.named(*greek[0].columns)} look like an emission curve, and none like costs"
        )
        raise layout.refusal(f"{cause}; add the costs, or if these are they, {_EACH}")
    return chosen[0] if chosen else None


def _has_other_costs(layout: Layout) -> bool:
    guesses = (guess(layout.header(column)) for column in layout.free())
    meanings = {*layout.columns, *(each.meaning for each in guesses if each)}
    is_linear = "quadratic" in meanings or ("linear" in meanings and not _is_result(layout))
    has_heat = "fuel_price" in meanings and bool({"heat_rate", "efficiency"} & meanings)
    return is_linear or has_heat or bool(layout.segments)


def _falls(layout: Layout, family: Family) -> bool:
    """Emission curves often have a negative linear term, and costs hardly ever."""
    return most([value < 0 for value in layout.values(family.members.get(family.alphabet[1]))])


def _is_result(layout: Layout) -> bool:
    """Whether the linear cost is only headed "cost", as a result beside its coefficients is."""
    column = layout.columns.get("linear")
    return (
        column is not None and column not in layout.given and layout.header(column).word == "cost"
    )


def _cost_or_emission(layout: Layout, one: Family, other: Family) -> InputError:
    cause = f"either {layout.named(*one.columns)} or {layout.named(*other.columns)} may be the cost"
    flags = [
        layout.flag(family.columns, *_by_size(layout, family, COSTS)) for family in (one, other)
    ]
    return layout.refusal(f"{cause}; choose with {flags[0]} or {flags[1]}")


def _by_size(layout: Layout, family: Family, meanings: tuple[str, ...]) -> list[str]:
    """The meanings of a family's columns for a hint: of its two ends, the smaller is quadratic."""
    first, _, last = (
        statistics.median(map(abs, layout.values(family.members.get(letter))))
        for letter in family.alphabet
    )
    ordered = meanings[2::-1] if first > last > 0 else meanings
    pairs = zip(family.alphabet, ordered, strict=False)
    return [meaning for letter, meaning in pairs if letter in family.members]


def _assign_terms(layout: Layout, family: Family) -> None:
    stated = stated_terms(layout, family)
    terms = terms_in_order(family, stated, constant_first=family.alphabet == "012")
    if family.alphabet[1] in family.members and _is_result(layout):
        del layout.columns["linear"]
    free = {key: column for key, column in family.members.items() if column not in layout.given}
    for letter, column in free.items():
        other = layout.columns.setdefault(terms[letter], column)
        if other != column:
            cause = f"{layout.named(other, column)} both look like the {terms[letter]} cost"
            raise layout.refusal(f"{cause}; {_EACH}, and ignore for one that is no cost")
    first, middle, last = family.letters
    needed = {first, middle} if family.alphabet == "αβγ" else {middle}
    if set(free) - set(stated) and not needed <= set(family.members) and len(family.members) > 1:
        if not layout.has(*(set(COSTS) - set(terms.values()))):
            cause = f"has {layout.named(*family.columns)}, but not the term that goes with them"
            raise layout.refusal(f"{cause}; {_EACH}")
    elif first in free and first not in stated and terms[first] == "quadratic":
        _check_order(layout, family)
    elif last in free and last not in stated and terms[last] == "constant":
        _check_constant(layout, family.members[last])


def _check_order(layout: Layout, family: Family) -> None:
    first, _, last = family.letters
    a, c = family.members[first], family.members.get(last)
    if layout.columns.get("constant") != c or c in layout.given:
        return
    rows = layout.sizes(*COSTS, "pmax")
    if not most([_looks_constant_first(*row) for row in rows if row[0] or row[2]]):
        return
    swapped = [a] if c is None else [a, c]
    cause = f"{layout.named(a)} looks like the constant term, not the quadratic one"
    advice = f"if it is, give {layout.flag(swapped, *('constant', 'quadratic')[: len(swapped)])}"
    if c is None and "linear" in layout.columns:
        line = layout.flag([a, layout.columns["linear"]], "linear", "constant")
        advice += f"; if it is the cost of each MWh, {line}"
    raise layout.refusal(f"{cause}; {advice}, and if it is quadratic, {layout.flag([a], COSTS[0])}")


def _check_numbering(layout: Layout) -> None:
    """c2 multiplies P², unless its author numbers the terms from the highest down."""
    column = layout.columns.get("quadratic")
    if column is None or column in layout.given or not layout.header(column).word.endswith("2"):
        return
    rows = [row for row in layout.sizes(*COSTS, "pmax") if row[0] or row[2]]
    if not layout.header(column).measure.per_mw and most([_looks_constant_first(*r) for r in rows]):
        raise layout.refusal(f"{layout.named(column)} is too large for a quadratic term; {_EACH}")


def _looks_constant_first(a: float, b: float, c: float, pmax: float) -> bool:
    """Real quadratic terms are far below 1, and real constants are 0 or above it."""
    return (0 < c < 1 and (a == 0 or a > c)) or (a >= 1 and a > c and a * pmax > 5 * b)


def _check_constant(layout: Layout, column: int) -> None:
    """In b P + c P², there is no `a` whose size would show the order."""
    sizes = [abs(value) for value in layout.values(column) if value]
    if layout.has("linear") and not layout.has("quadratic") and most([size < 1 for size in sizes]):
        cause = f"{layout.named(column)} looks like the quadratic term, not the constant one"
        flags = [layout.flag([column], meaning) for meaning in ("quadratic", "constant")]
        raise layout.refusal(f"{cause}; if it is, give {flags[0]}, and if not, {flags[1]}")


def _assign_ripple(layout: Layout, family: Family) -> None:
    free = {key: column for key, column in family.members.items() if column not in layout.given}
    d, e, f = (free.get(letter) for letter in "def")
    if d is not None and e is not None and f is None and _is_frequency(layout, e):
        layout.columns.setdefault("amplitude", d)
    elif d is not None and not layout.has("amplitude"):
        raise _doubt_about_d(layout, family, d)
    starts_at_d = "d" in family.members and layout.columns.get("amplitude") == family.members["d"]
    for column, meaning in ((e, "frequency" if starts_at_d else "amplitude"), (f, "frequency")):
        if column is not None:
            layout.columns.setdefault(meaning, column)
    if e is None or f is None or [layout.columns.get(meaning) for meaning in RIPPLE] != [e, f]:
        return
    pairs = [(amplitude, rate) for amplitude, rate in layout.sizes(*RIPPLE) if amplitude and rate]
    if "d" in family.members and most([rate > 1 for _, rate in pairs]):
        cause = f"{layout.named(e, f)} do not have the sizes of valve points"
        flags = layout.flag([e, f], "ignore"), layout.flag([e, f], *RIPPLE)
        raise layout.refusal(f"{cause}; give {flags[0]}, or if they are such, {flags[1]}")
    if most([amplitude < 1 and rate > 30 for amplitude, rate in pairs]):
        cause = f"{layout.named(e)} looks like the valve-point frequency"
        flags = layout.flag([e, f], *RIPPLE[::-1]), layout.flag([e], "amplitude")
        raise layout.refusal(f"{cause}; if it is, give {flags[0]}, and if not, {flags[1]}")


def _is_frequency(layout: Layout, column: int) -> bool:
    return layout.header(column).measure.kind == "angle"


def _doubt_about_d(layout: Layout, family: Family, d: int) -> InputError:
    unread = [column for column in family.columns if column not in layout.given]
    ignored = f"if no part of the cost, {layout.flag(unread, 'ignore')}"
    if "e" not in family.members or not holds_numbers(layout.records, d):
        cause = f"with {layout.named(d)}, the cost may be a cubic, which is not supported"
        return layout.refusal(
            f"{cause}; if it is no part of the cost, give {layout.flag([d], 'ignore')}"
        )
    e = family.members["e"]
    if "f" not in family.members:
        pair = layout.flag([d, e], *RIPPLE)
        cause = f"{layout.named(d, e)} could be the valve-point pair"
        return layout.refusal(f"{cause}; if they are, give {pair}, and {ignored}")
    curve = layout.flag(family.columns, *_by_size(layout, family, EMISSION))
    return layout.refusal(
        f"{layout.named(*family.columns)} could be an emission curve; if they are, give {curve}; "
        f"{ignored}; and if two of them are the valve-point pair, name those with --columns "
        "HEADER=amplitude,HEADER=frequency, and the third as ignore"
    )


def _check_pair(layout: Layout) -> None:
    present = [meaning for meaning in RIPPLE if meaning in layout.columns]
    if len(present) == 1:
        column, (missing,) = layout.columns[present[0]], set(RIPPLE) - set(present)
        cause = f"{layout.named(column)} is the valve-point {present[0]}, but none is the {missing}"
        advice = (
            f"name it with --columns HEADER={missing}, or give {layout.flag([column], 'ignore')}"
        )
        raise layout.refusal(f"{cause}; {advice}")
