"""Writes a term in a tool's own words, where need be as another shape of the same degrees."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from fuzzyctl.fuzzy.operators import Arithmetic
from fuzzyctl.fuzzy.shapes import Formula, Kind, Point, Shape
from fuzzyctl.language.analysis.terms import LARGEST
from fuzzyctl.language.formats.targets import Destination
from fuzzyctl.language.spellings import FUZZYLITE, INFIX, JFUZZYLOGIC, MATLAB, SHAPES
from fuzzyctl.language.wording import number

_SIGNS = {operation: sign for sign, operation in INFIX.items()}
_BINDING = {Arithmetic.ADD: 1, Arithmetic.SUBTRACT: 1, Arithmetic.POW: 3}  # the others: 2
_ATOM = 4
_JFUZZYLOGIC_FUNCTIONS = ("abs", "exp", "ln", "log10", "sin", "cos", "tan")


def spelt(shape: Shape, target: Destination) -> tuple[str, list[float]] | None:
    """A word and numbers for the shape, if the target has a word for it."""
    for twin in _twins(shape, target):
        for tool in target.tools:
            spelling = next((s for s in SHAPES if (s.tool, s.kind) == (tool, twin.kind)), None)
            is_plain = twin.height == 1 and all(map(math.isfinite, twin.parameters))
            if spelling is None or not (is_plain or tool == FUZZYLITE):
                continue
            if twin.kind == Kind.RAMP and tool == MATLAB:  # only since 2022, and in no other reader
                continue
            by_place = sorted(zip(spelling.positions, twin.parameters, strict=True))
            numbers = [value for _, value in by_place]
            if spelling.labels.startswith("half-width"):
                numbers[0] /= 2
            return spelling.word, numbers + [twin.height] * (twin.height != 1)
    return None


def _twins(shape: Shape, target: Destination) -> Iterator[Shape]:
    """The shape itself, and then others with the same degrees."""
    yield shape
    if shape.kind in (Kind.SIGMOID_DIFFERENCE, Kind.SIGMOID_EXCESS):
        first, gain, other_gain, second = shape.parameters
        if gain == other_gain and gain * (second - first) >= 0:  # never below 0
            yield replace(shape, kind=Kind.SIGMOID_DIFFERENCE)
            yield replace(shape, kind=Kind.SIGMOID_EXCESS)
    elif not shape.is_curve and (corners := _trapezoid(shape)):
        xs = [x for x, _ in shape.corners()]
        # fuzzylite's point lists take the first degree of a vertical edge, and we the larger.
        has_edge = shape.is_discrete or len(set(xs)) < len(xs)
        if target.is_for(MATLAB) or (target.is_for(FUZZYLITE) and has_edge):
            top = max(y for _, y in shape.corners())
            if corners[1] == corners[2]:
                yield Shape(Kind.TRIANGLE, (corners[0], *corners[2:]), top)
            yield Shape(Kind.TRAPEZOID, corners, top)


def _trapezoid(shape: Shape) -> tuple[float, ...] | None:
    points = shape.corners()
    if shape.is_discrete:
        return (points[0][0],) * 4 if len(points) == 1 else None
    points = _without_collinear(points)
    top = max(y for _, y in points)
    tops = [at for at, (_, y) in enumerate(points) if y == top]
    first, last = tops[0], tops[-1]
    if not top or len(tops) != last - first + 1 or any(0 < y < top for _, y in points):
        return None
    # An open shoulder needs an end, since not every reader takes infinity.
    left = (points[first - 1][0], points[first][0]) if first else (-LARGEST, -LARGEST)
    right = (points[last][0], points[last + 1][0]) if points[last + 1 :] else (LARGEST, LARGEST)
    return *left, *right


def _without_collinear(points: list[Point]) -> list[Point]:
    """Without those that lie on the way from one neighbour to the other, but for rounding."""
    kept = points[:1]
    for (x, y), (x1, y1) in pairwise(points[1:]):
        x0, y0 = kept[-1]
        is_between = min(y0, y1) <= y <= max(y0, y1)
        if not (
            is_between and math.isclose((y - y0) * (x1 - x0), (y1 - y0) * (x - x0), rel_tol=1e-12)
        ):
            kept.append((x, y))
    return kept + points[1:][-1:]


def shape_text(shape: Shape, target: Destination, is_output: bool) -> str | None:
    """What follows `:=` in FCL."""
    if shape.is_discrete and (is_output or not target.is_for(FUZZYLITE)):
        if shape.parameters[1:] == (1.0,):
            return number(shape.parameters[0])
        return f"SINGLETONS {_points(shape)}" if target.only(JFUZZYLOGIC) else None
    may_name = not shape.inverted or (shape.is_curve and not target.strict)
    if may_name and (found := spelt(shape, target)):
        return " ".join(["NOT"] * shape.inverted + [found[0], *map(number, found[1])])
    return None if shape.is_curve or shape.is_discrete else _points(shape)


def _points(shape: Shape) -> str:
    return " ".join(f"({number(x)}, {number(y)})" for x, y in shape.corners())


def formula_text(formula: Formula, target: Destination) -> tuple[str, list[str]]:
    """The expression, and the functions in it that the target lacks."""
    stack: list[tuple[str, int]] = []  # each with how tightly it binds
    lacking = []

    def operand(binding: int) -> str:
        text, own = stack.pop()
        return text if own >= binding else f"({text})"

    minus = "0 - " if target.is_for(FUZZYLITE) else "-"  # its minus needs two sides
    for item in formula.postfix:
        if isinstance(item, str):
            stack.append((item, _ATOM))
        elif not isinstance(item, Arithmetic):
            digits = format(Decimal(number(abs(item))), "f")  # no exponent, for the same reason
            stack.append((minus + digits, 0) if item < 0 else (digits, _ATOM))
        elif item in _SIGNS:
            binding = _BINDING.get(item, 2)
            right, left = operand(binding + 1), operand(binding + (item == Arithmetic.POW))
            stack.append((f"{left} {_SIGNS[item]} {right}", binding))
        elif item == Arithmetic.NEGATE:
            stack.append((minus + operand(_ATOM), 0))
        else:
            name = item.name.lower()
            if target.is_for(JFUZZYLOGIC) and name not in _JFUZZYLOGIC_FUNCTIONS:
                lacking.append(name)
            if target.is_for(JFUZZYLOGIC if item == Arithmetic.LOG10 else FUZZYLITE):
                name = "log" if item in (Arithmetic.LN, Arithmetic.LOG10) else name
            arguments = [operand(0) for _ in range(item.arity)]
            stack.append((f"{name}({', '.join(reversed(arguments))})", _ATOM))
    return stack[0][0], lacking


def coefficients(formula: Formula, inputs: list[str]) -> list[float] | None:
    """A factor for each input and then the constant, if the formula is linear in the inputs."""
    stack: list[list[float]] = []
    for item in formula.postfix:
        if isinstance(item, str):
            if item not in inputs:
                return None
            stack.append([float(name == item) for name in inputs] + [0.0])
        elif not isinstance(item, Arithmetic):
            stack.append([0.0] * len(inputs) + [item])
        elif item == Arithmetic.NEGATE:
            stack.append([0.0 - value for value in stack.pop()])
        elif item > Arithmetic.DIVIDE or not (result := _linear(item, stack.pop(), stack.pop())):
            return None
        else:
            stack.append(result)
    return stack[0]


def _linear(operation: Arithmetic, right: list[float], left: list[float]) -> list[float] | None:
    if operation in (Arithmetic.ADD, Arithmetic.SUBTRACT):
        sign = 1 if operation == Arithmetic.ADD else -1
        return [a + sign * b for a, b in zip(left, right, strict=True)]
    if operation == Arithmetic.MULTIPLY and any(right[:-1]):
        left, right = right, left
    if any(right[:-1]) or (operation == Arithmetic.DIVIDE and not right[-1]):
        return None
    scaled = (a * right[-1] if operation == Arithmetic.MULTIPLY else a / right[-1] for a in left)
    return [value + 0.0 for value in scaled]  # no negative zeros
