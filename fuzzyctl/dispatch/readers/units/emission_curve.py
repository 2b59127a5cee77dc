"""Which columns hold a unit's emission. A doubt refuses nothing until emissions are asked for."""

import re

from fuzzyctl.dispatch.readers.columns import holds_numbers
from fuzzyctl.dispatch.readers.headers import Header
from fuzzyctl.dispatch.readers.units.families import (
    EXPONENTIAL,
    Family,
    letter_of,
    stated_terms,
    terms_in_order,
)
from fuzzyctl.dispatch.readers.units.layout import COSTS, EMISSION, Layout
from fuzzyctl.dispatch.readers.units.vocabulary import EMISSION_WORDS, term_of
from fuzzyctl.tables.numbers import states_factor

_BY_TERM = dict(zip(COSTS, EMISSION, strict=False))
_OWN_HEADERS = {meaning.replace("_", ""): meaning for meaning in EMISSION}
_EACH = "name each with --columns HEADER=em_a (times P²), em_b (times P), em_c, em_eta or em_delta"
_WORDED_TERMS = {"quad": "em_a", r"\blin": "em_b", "const|fixed": "em_c"}
_APART = 20  # times; in MW, a constant is about P² times the quadratic coefficient
_LARGEST_EXPONENT = 30


class EmissionNote(str):
    """Why no emission was read, for the refusal of whatever needs one."""

    __slots__ = ()


class _DoubtError(Exception):
    pass


def read_emission_columns(layout: Layout, families: list[Family]) -> None:
    """`families` are those that are no costs."""
    in_families = [i for family in families for i in family.columns if i in layout.free()]
    singles = [i for i in layout.free() if i not in in_families and _is_emission(layout, i)]
    columns = sorted(i for i in (*in_families, *singles) if holds_numbers(layout.records, i))
    if not columns:
        return
    layout.explained.update(columns)
    try:
        found = _meanings(layout, families, singles, columns)
    except _DoubtError as doubt:
        if layout.has(*EMISSION):  # the user has chosen among them
            related = [f for f in families if set(f.columns) & set(layout.columns.values())]
            if any(column in columns for family in related for column in family.columns):
                raise layout.refusal(str(doubt)) from None
            return
        note = f"{layout.records.grid.name}: read no emission, since {doubt}"
        layout.notes.append(EmissionNote(note))
        return
    layout.columns |= found
    unstated = [f for f in families if not f.kind and f.alphabet != EXPONENTIAL]
    if unstated and not layout.has("em_eta"):
        advice = (
            "if they are the cost, name each with --columns HEADER=quadratic, linear or constant"
        )
        layout.warn(f"took {layout.named(*unstated[0].columns)} for the emission curve; {advice}")


def _is_emission(layout: Layout, column: int) -> bool:
    header = layout.header(column)
    is_named = header.has(EMISSION_WORDS) and not header.has(r"cost|price|tax|cap\b|limit|start")
    return header.measure.kind == "mass" or (is_named and header.measure.kind in ("", "other"))


def _meanings(
    layout: Layout, families: list[Family], singles: list[int], columns: list[int]
) -> dict[str, int]:
    pairs = []
    for family in families:
        if any(column in columns for column in family.columns):
            read = _exponential if family.alphabet == EXPONENTIAL else _polynomial
            pairs += [pair for pair in read(layout, family) if pair[1] not in layout.given]
    pairs += [(_single(layout, column), column) for column in singles if column in columns]
    found = dict(pairs)
    if len(found) < len(pairs) or layout.has(*found):
        raise _DoubtError(f"{layout.named(*columns)} give more than one; {_EACH} for the one")
    whole = {**layout.columns, **found}
    if ("em_eta" in whole) != ("em_delta" in whole) or not {"em_a", "em_b"} & set(whole):
        raise _DoubtError(f"{layout.named(*columns)} may be only a part of one; {_EACH}")
    for column in columns:
        if (
            states_factor(layout.records.headers[column])
            or layout.header(column).measure.per == "pu"
        ):
            cause = f"{layout.named(column)} is scaled or per unit"
            raise _DoubtError(f"{cause}; convert the curve to MW, without a factor")
    exponents = zip(layout.values(whole.get("em_delta")), layout.sizes("pmax"), strict=True)
    if any(rate * pmax > _LARGEST_EXPONENT for rate, (pmax,) in exponents):
        cause = f"{layout.named(whole['em_delta'])} is too large for an exponent in 1/MW"
        raise _DoubtError(f"{cause}; if the curve is per unit, convert it to MW")
    return found


def _polynomial(layout: Layout, family: Family) -> list[tuple[str, int]]:
    words = {column: layout.header(column).word for column in family.columns}
    if all(word in _OWN_HEADERS for word in words.values()):
        return [(_OWN_HEADERS[word], column) for column, word in words.items()]
    stated = {k: term for k, term in stated_terms(layout, family).items() if term in COSTS}
    first, _, last = family.letters
    if len(family.members) < 3 and set(stated) != set(family.members):
        raise _DoubtError(f"{layout.named(*family.columns)} may be only a part of one; {_EACH}")
    is_settled = first in stated or last in stated or len(family.members) < 3
    terms = terms_in_order(family, stated, not is_settled and _is_constant_first(layout, family))
    return [(_BY_TERM[terms[letter]], column) for letter, column in family.members.items()]


def _is_constant_first(layout: Layout, family: Family) -> bool:
    """Papers use both orders. In MW, the quadratic coefficient is by far the smallest."""
    votes = set()
    for first, linear, last in zip(*map(layout.values, family.columns), strict=True):
        first, linear, last = abs(first), abs(linear), abs(last)
        if first and last:
            is_clear = max(first, last) >= _APART * min(first, last)
            votes.add(first > last if is_clear else None)
        elif (first or last) and linear:
            votes.add((first > linear) if first else (last < linear))
        elif first or last:
            votes.add(None)
    if len(votes - {None}) != 1 and votes:
        cause = f"the sizes of {layout.named(*family.columns)} do not show which is quadratic"
        raise _DoubtError(f"{cause}; convert a curve that is per unit to MW, or {_EACH}")
    return True in votes


def _exponential(layout: Layout, family: Family) -> list[tuple[str, int]]:
    letters = "".join(letter for letter in EXPONENTIAL if letter in family.members)
    if not re.fullmatch(r"[ηξζεδ][δλ]", letters):
        raise _DoubtError(f"{layout.named(*family.columns)} may be only a part of one; {_EACH}")
    return list(zip(("em_eta", "em_delta"), family.columns, strict=True))


def _single(layout: Layout, column: int) -> str:
    header = layout.header(column)
    if header.measure.per == "heat":
        if layout.segments or not _heat_columns(layout):
            needs = "is for each unit of heat, and the table has no single heat rate"
            raise _DoubtError(f"{layout.named(column)} {needs}; add a column in t/MWh")
        return "em_b"
    if header.measure.per:
        raise _DoubtError(f"{layout.named(column)} is not for each MWh; convert it")
    worded = (meaning for words, meaning in _WORDED_TERMS.items() if header.has(words))
    if meaning := next(worded, None) or _BY_TERM.get(term_of(header) or ""):
        return meaning
    if _is_rate(header) and not _heat_columns(layout):
        return "em_b"
    advice = f"if it is for each MWh of output, give {layout.flag([column], 'em_b')}"
    raise _DoubtError(f"{layout.named(column)} states no measure; {advice}")


def _is_rate(header: Header) -> bool:
    return header.has(r"rate|factor|intens") and not letter_of(header)


def _heat_columns(layout: Layout) -> bool:
    return layout.has("heat_rate", "efficiency")
