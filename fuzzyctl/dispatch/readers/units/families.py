"""Headers that belong together, such as a, b, c or α, β, γ. None is read without the others."""

import re
from collections import defaultdict
from dataclasses import dataclass

from fuzzyctl.dispatch.readers.headers import Header
from fuzzyctl.dispatch.readers.units.layout import COSTS, EMISSION, Layout
from fuzzyctl.dispatch.readers.units.vocabulary import EMISSION_WORDS, term_of

POLYNOMIALS = ("abc", "αβγ", "012")
EXPONENTIAL = "ηξζεδλ"  # the amplitude's letters, then the exponent's
_SPELLINGS = {
    "α": "α|alpha|alfa|alph|alpa",
    "β": "β|ss|beta|betta|betha",  # ß folds to ss
    "γ": "γ|ɣ|gamma|gama|gemma",
    "η": "η|eta|eeta|neta",
    "ξ": "ξ|xi|ksi",
    "ζ": "ζ|zeta|zita",
    "ε": "ε|epsilon",
    "δ": "δ|delta",
    "λ": "λ|lambda|lamda",
    **{letter: letter for letter in "abcdef"},
}
_GAS = "co2|nox|so2|sox"
_STEM = (
    rf"(?:{_GAS}|emissions?|emiss?|em|cost|fuel|heat|hr|rate|curve|coefficients?|coeff?+s?|valve"
    r"|point|gen|parameter|param|term|quadratic|linear|constant)*"
)
_MEMBER = {
    letter: re.compile(rf"{_STEM}(?:{spellings})[ij]?{_STEM}")
    for letter, spellings in _SPELLINGS.items()
}
_NUMBERED = re.compile(rf"(?:{_STEM}|[bk]|cp)([012])")
_GLUED_EMISSION = re.compile(rf"^(?:{_GAS}|em)|(?:{_GAS}|emission|em)$")
_KINDS = {"money": "cost", "heat": "heat", "mass": "emission"}


@dataclass(frozen=True)
class Family:
    alphabet: str
    members: dict[str, int]  # each letter's column, also those that the user has explained
    kind: str  # "cost", "heat" or "emission" where the table or the user says so

    @property
    def letters(self) -> tuple[str, ...]:
        return tuple(self.alphabet)

    @property
    def columns(self) -> list[int]:
        return [self.members[letter] for letter in self.alphabet if letter in self.members]


def find_families(layout: Layout) -> list[Family]:
    """Among the columns that are still free, and those that the user has named."""
    found: dict[tuple[str, str], list[tuple[str, int]]] = defaultdict(list)
    for column in sorted((*layout.free(), *layout.given)):
        header = layout.header(column)
        if letter := letter_of(header):
            alphabet = next(a for a in (*POLYNOMIALS, "def", EXPONENTIAL) if letter in a)
            found[alphabet, _emitted(header)].append((letter, column))
    families = []
    for (alphabet, emitted), members in found.items():
        kinds = {column: "emission" if emitted else _kind(layout, column) for _, column in members}
        stated = set(kinds.values()) - {""}
        if len(stated) < 2 and len(dict(members)) == len(members):
            kinds = dict.fromkeys(kinds, min(stated, default=""))
        for kind in dict.fromkeys(kinds.values()):
            own = [(letter, column) for letter, column in members if kinds[column] == kind]
            families += [Family(alphabet, each, kind) for each in _without_repeats(own)]
    # A lone "cost 1" is no coefficient, and "cost 1" to "cost 3" are segments.
    return [family for family in families if family.alphabet != "012" or len(family.members) == 3]


def letter_of(header: Header) -> str | None:
    for word in (header.word, "".join(header.words)):
        if letter := next((key for key in _MEMBER if _MEMBER[key].fullmatch(word)), None):
            return letter
    if header.words == ("coef", "f"):
        return "f"
    numbered = _NUMBERED.fullmatch(header.word)
    return numbered[1] if numbered and not header.word.isdecimal() else None


def stated_terms(layout: Layout, family: Family) -> dict[str, str]:
    """The term of each letter for which the user, the measure or the header's words give it."""
    has_powers = any(layout.header(column).measure.per_mw for column in family.columns)
    terms = {}
    for letter, column in family.members.items():
        header, given = layout.header(column), layout.given.get(column)
        # A bare $ says little where no other column says $/MW.
        measured = term_of(header) if has_powers or header.measure.per_minutes else None
        worded = next((term for term in COSTS if term in header.words), None)
        term = dict(zip(EMISSION, COSTS, strict=False)).get(given, given) if given else None
        if term := term or measured or worded:
            terms[letter] = term
    return terms


def terms_in_order(family: Family, stated: dict[str, str], constant_first: bool) -> dict[str, str]:
    """Each letter's term. One that is stated at either end settles the order of the others."""
    first, _, last = family.letters
    if stated.get(first) == "constant" or stated.get(last) == "quadratic":
        constant_first = True
    elif stated.get(first) == "quadratic" or stated.get(last) == "constant":
        constant_first = False
    usual = dict(zip(family.alphabet, COSTS[::-1] if constant_first else COSTS, strict=True))
    return {letter: stated.get(letter, usual[letter]) for letter in family.members}


def _emitted(header: Header) -> str:
    """The gas that a header names, "em" for any, or nothing."""
    gas = re.search(_GAS, "".join(header.words))
    is_emission = header.has(EMISSION_WORDS) or _GLUED_EMISSION.search(header.word)
    return gas[0] if gas else "em" * bool(is_emission and not header.has("term$"))


def _kind(layout: Layout, column: int) -> str:
    header, given = layout.header(column), layout.given.get(column)
    if given in (*COSTS, *EMISSION):
        return "cost" if given in COSTS else "emission"
    if header.measure.kind in _KINDS:
        return _KINDS[header.measure.kind]
    return "heat" if header.has(r"heat|\bhr\b") else "cost" if "cost" in header.word else ""


def _without_repeats(members: list[tuple[str, int]]) -> list[dict[str, int]]:
    """A letter that comes again starts another family."""
    families: list[dict[str, int]] = [{}]
    for letter, column in members:
        if letter in families[-1]:
            families.append({})
        families[-1][letter] = column
    return families
