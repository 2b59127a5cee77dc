"""What keeps fitted terms readable, as linear inequalities on a model's numbers.

Terms keep their order, neighbours overlap, and the outer ones reach the ends of the range. Where
the start file falls short of one of these, the fit may mend that but not make it worse.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.fuzzy.controller import Controller, Output, Term, Variable
from fuzzyctl.fuzzy.coverage import Coverage
from fuzzyctl.fuzzy.shapes import Kind, Shape
from fuzzyctl.tuning.fitting.model import Model
from fuzzyctl.tuning.fitting.outlines import Position, Role, has_feet, outline, places
from fuzzyctl.tuning.space.trends import ordered_terms

# As shares of the variable's range.
_APART = 0.02  # the tops of neighbouring terms
_SIDE = 0.01  # the corners of one term
_BEYOND = 1.0  # how far a corner may lie outside the range
# Neighbours overlap by this share of the way between their tops: triangles then cross at 1/6.
_OVERLAP = 0.2
_FACTORS = {Role.WIDTH: 5.0, Role.GAIN: 3.0, Role.SLOPE: 3.0}  # by which these may grow or shrink
_LIGHTEST = 0.05  # of weights; a rule that is switched off could leave a hole
TOLERANCE = 1e-9


class Constraints(NamedTuple):
    """`matrix @ numbers >= least`, with each row in units of its variable's range."""

    matrix: Floats
    least: Floats

    def slack(self, numbers: Floats) -> Floats:
        return self.matrix @ numbers - self.least

    def hold(self, numbers: Floats) -> bool:
        return bool((self.slack(numbers) >= -TOLERANCE).all())


class Marks(NamedTuple):
    """A term's feet, tops and corners, as affine functions of the model's numbers.

    Each is a row, which stands for `row[:-1] @ numbers + row[-1]`.
    """

    left: Floats | None
    first_top: Floats
    last_top: Floats
    right: Floats | None
    corners: list[Floats]
    has_feet: bool


def constraints(model: Model) -> Constraints:
    is_complete = _is_complete(model.controller_of(model.start))
    rows = list(_bounds(model))
    for variable in model.variables.values():
        if terms := marks(model, variable):
            span = span_of(model, variable)
            keeps_overlaps = not (is_complete or isinstance(variable, Output))
            rows += [row / span for row in _layout(model, variable, terms, keeps_overlaps)]
    forms = np.array(rows).reshape(len(rows), len(model.numbers) + 1)
    matrix, least = forms[:, :-1], -forms[:, -1]
    needed = matrix[:, [number.is_free for number in model.numbers]].any(axis=1)
    return Constraints(matrix[needed], np.minimum(least, matrix @ model.start.numbers)[needed])


def has_constants(variable: Variable) -> bool:
    return isinstance(variable, Output) and variable.is_discrete and not variable.is_tsukamoto


def span_of(model: Model, variable: Variable) -> float:
    """The width of its range, or of its constants where those pay the range no heed."""
    values = model.start.numbers[model.of_variable[variable.name]]
    if has_constants(variable) and values.size:
        return float(np.ptp(values)) or variable.high - variable.low or 1.0
    return variable.high - variable.low or 1.0


def marks(model: Model, variable: Variable) -> list[Marks]:
    """Of its terms, from low to high. Formulas and unordered constants have none."""
    if variable.name in model.freedom.unordered:
        return []
    terms = {term.name: term for term in variable.terms}
    return [_marks(model, variable.name, terms[name]) for name in ordered_terms(variable)]


def _marks(model: Model, variable: str, term: Term) -> Marks:
    assert isinstance(term.shape, Shape)
    own = model.of_term[variable, term.name]
    indices = {number.place: at for at, number in enumerate(model.numbers[own], own.start)}

    def form(position: Position) -> Floats:
        row = _constant(model, position.offset)
        row[[indices[place] for place in position.factors]] = list(position.factors.values())
        return row

    left, first_top, last_top, right = outline(term.shape)
    return Marks(
        left=form(left) if left else None,
        first_top=form(first_top),
        last_top=form(last_top),
        right=form(right) if right else None,
        corners=[form(Position({place: 1.0})) for place in places(term.shape)],
        has_feet=has_feet(term.shape),
    )


def _constant(model: Model, value: float) -> Floats:
    return np.append(np.zeros(len(model.numbers)), value)


def _bounds(model: Model) -> Iterator[Floats]:
    for at, number in enumerate(model.numbers):
        if number.is_free and (number.role in _FACTORS or number.role is Role.WEIGHT):
            value = _constant(model, 0.0)
            if number.role is Role.WEIGHT:
                value[at], low, high = 1.0, _LIGHTEST, 1.0
            else:
                value[at], high = 1.0 / number.start, _FACTORS[number.role]
                low = 1.0 / high
            yield from (value - _constant(model, low), _constant(model, high) - value)


def _layout(
    model: Model, variable: Variable, terms: list[Marks], keeps_overlaps: bool
) -> Iterator[Floats]:
    """Expressions that should not be negative."""
    low, high = _constant(model, variable.low), _constant(model, variable.high)
    span = _constant(model, span_of(model, variable))
    is_discrete = has_constants(variable)
    for term in terms:
        yield from (b - a - _SIDE * span for a, b in pairwise(term.corners))
        if not is_discrete or variable.name in model.freedom.bounded:
            yield from (term.last_top - low, high - term.first_top)
        if not is_discrete:
            yield term.corners[0] - low + _BEYOND * span
            yield high - term.corners[-1] + _BEYOND * span
    for a, b in pairwise(terms):
        yield b.first_top - a.last_top - _APART * span
        yield (b.first_top + b.last_top - a.first_top - a.last_top) / 2 - _APART * span
        for lower, upper in ((a.left, b.left), (a.right, b.right)):
            if lower is not None and upper is not None:
                yield upper - lower
    # The ends of an input's range count as terms that their neighbours must overlap.
    ends = (
        [] if isinstance(variable, Output) else [Marks(e, e, e, e, [], True) for e in (low, high)]
    )
    chain = [*ends[:1], *terms, *ends[1:]]
    start = np.append(model.start.numbers, 1.0)
    for (rank, a), (other, b) in combinations(enumerate(chain), 2):
        if a.right is not None and b.left is not None:
            overlap = a.right - b.left
            if other == rank + 1:
                yield overlap - _OVERLAP * (b.first_top - a.last_top)
            must_meet = keeps_overlaps and a.has_feet and b.has_feet and overlap @ start > 0
            if other == rank + 1 or must_meet:
                yield overlap - _SIDE * span


def _is_complete(controller: Controller) -> bool:
    """Whether rules fire even where each input has one term alone, so only neighbours need meet."""

    def spread_out(variable: Variable) -> Variable:
        terms = (
            Term(name, Shape(Kind.TRIANGLE, (at - 1.0, at, at + 1.0)))
            for at, name in enumerate(ordered_terms(variable))
        )
        return Variable(variable.name, 0.0, max(len(variable.terms) - 1.0, 0.0), tuple(terms))

    coverage = Coverage(replace(controller, inputs=tuple(map(spread_out, controller.inputs))))
    return not any(coverage.uncovered_point(output.name) for output in controller.outputs)
