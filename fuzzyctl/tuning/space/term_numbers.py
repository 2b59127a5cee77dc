"""The numbers of a variable's terms, each with what it means and where it would fit best."""

import math
from typing import NamedTuple

from fuzzyctl.fuzzy.controller import Variable
from fuzzyctl.fuzzy.shapes import Shape
from fuzzyctl.language.analysis.names import Symbol
from fuzzyctl.language.analysis.terms import spelling_of
from fuzzyctl.language.dialects import Dialect
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.tokens import Token

# How far a curve reaches from its centre, as a multiple of the number that says so.
_REACHES = {"sd": 1.0, "half-width": 1.0, "width": 0.5, "gain": 1.0}
_EVEN_DEVIATION = 1.0 / math.sqrt(8.0 * math.log(2.0))  # Gaussians 1 apart then cross at 0.5


class Place(NamedTuple):
    """A corner or a centre. For an even overlap, a foot lies under the neighbouring term's top."""

    token: Token
    even: float  # its value where neighbouring terms overlap evenly


class Width(NamedTuple):
    token: Token
    even: float  # its value where neighbouring terms overlap evenly
    label: str
    centre: float

    def reach(self, value: float) -> float:
        return _REACHES[self.label] * abs(1.0 / value if self.label == "gain" else value)


class Numbers(NamedTuple):
    """Of one term. Degrees, slopes and formulas are not among them, so they never change."""

    places: list[Place]
    widths: list[Width]


def term_numbers(variable: Variable, symbol: Symbol, dialect: Dialect) -> dict[str, Numbers]:
    shapes = {t.name: t.shape for t in variable.terms if isinstance(t.shape, Shape)}
    tokens = {name: _tokens(symbol.terms[name], dialect) for name in shapes}
    tops = {name: _tops(shapes[name], places) for name, (places, _) in tokens.items()}
    every_top = [top for own in tops.values() for top in own]
    found = {}
    for name, (places, widths) in tokens.items():
        if places:
            below = max((top for top in every_top if top < tops[name][0]), default=None)
            above = min((top for top in every_top if top > tops[name][-1]), default=None)
            found[name] = Numbers(
                _places(places, shapes[name], tops[name], below, above),
                [
                    _width(token, label, centre.value, below, above)
                    for (token, label), centre in zip(widths, places, strict=False)
                    if token.value
                ],
            )
    return found


def _tokens(
    term: tree.TermDefinition, dialect: Dialect
) -> tuple[list[Token], list[tuple[Token, str]]]:
    spelling = spelling_of(term.shape, dialect) if term.shape else None
    if spelling is None:
        labelled = [(token, "x") for token in term.numbers[::2]]
    else:
        labelled = list(zip(term.numbers, spelling.labels.split(), strict=False))
    finite = [(token, label) for token, label in labelled if math.isfinite(token.value)]
    places = [token for token, label in finite if label not in (*_REACHES, "slope")]
    return places, [(token, label) for token, label in finite if label in _REACHES]


def _tops(shape: Shape, places: list[Token]) -> list[float]:
    xs = sorted({token.value for token in places})
    degrees = shape.degrees(xs)
    return [x for x, degree in zip(xs, degrees, strict=True) if degree == max(degrees)]


def _places(
    tokens: list[Token], shape: Shape, tops: list[float], below: float | None, above: float | None
) -> list[Place]:
    """A foot is the only corner on its side of the top, and has no degree."""
    even = {}
    lower = {token.value for token in tokens if token.value < tops[0]}
    higher = {token.value for token in tokens if token.value > tops[-1]}
    for side, neighbour in ((lower, below), (higher, above)):
        if len(side) == 1 and neighbour is not None and not any(shape.degrees(side)):
            even[side.pop()] = neighbour
    return [Place(token, even.get(token.value, token.value)) for token in tokens]


def _width(
    token: Token, label: str, centre: float, below: float | None, above: float | None
) -> Width:
    gaps = [abs(top - centre) for top in (below, above) if top is not None]
    is_plain = label == "sd" and gaps and token.value > 0.0
    return Width(token, _EVEN_DEVIATION * max(gaps) if is_plain else token.value, label, centre)
