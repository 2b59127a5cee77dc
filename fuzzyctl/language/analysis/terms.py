"""Reads a term's shape or formula, and says what is wrong with its numbers."""

import math
from dataclasses import replace
from itertools import pairwise

from fuzzyctl.fuzzy.controller import Span
from fuzzyctl.fuzzy.shapes import Kind, Shape
from fuzzyctl.language.analysis.matlab_shapes import irregular_shape
from fuzzyctl.language.diagnostics import Report, quote
from fuzzyctl.language.dialects import Dialect, Interpreter
from fuzzyctl.language.spellings import (
    FUZZYLITE,
    IEC,
    JFUZZYLOGIC,
    MATLAB,
    OTHER_TERMS,
    SHAPES,
    ShapeSpelling,
)
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.tokens import Token

# Squares and products of numbers within these limits neither overflow nor vanish.
LARGEST, SMALLEST = 1e100, 1e-100
_BY_KEY = {spelling.word.upper(): spelling for spelling in SHAPES}
_COSINES = {spelling.tool: spelling for spelling in SHAPES if spelling.kind == Kind.COSINE}
_NEVER_ZERO = {"sd", "width", "half-width", "slope", "gain"}
_RISING = (Kind.TRIANGLE, Kind.TRAPEZOID, Kind.RECTANGLE, Kind.S_SHAPE, Kind.Z_SHAPE)


class Unreadable(Exception):
    """A term has a mistake, which has been reported."""


def finite(token: Token, report: Report) -> float:
    if not abs(value := token.value) <= LARGEST:
        message = f"{quote(token.text)} cannot be used here"
        report.error("bad-number", token.span, message, f"write a number within ±{LARGEST:g}")
        raise Unreadable
    return value


def singleton(value: float) -> Shape:
    return Shape(Kind.SINGLETONS, (value, 1.0))


def spelling_of(word: Token, dialect: Dialect) -> ShapeSpelling | None:
    if word.key != "COSINE":
        return _BY_KEY.get(word.key)
    by_case = FUZZYLITE if word.text == "Cosine" else JFUZZYLOGIC
    return _COSINES.get(by_case if dialect.name in (IEC, MATLAB) else dialect.name)


def read_shape(term: tree.TermDefinition, interpreter: Interpreter) -> Shape:
    """Any term but a formula. Raises `Unreadable`."""
    shape = _upright_shape(term, interpreter)
    if term.inverted and shape.is_discrete and not interpreter.report.errors:
        _refuse(interpreter.report, term.span, "a singleton cannot be inverted", "remove NOT")
    return replace(shape, inverted=True) if term.inverted else shape


def _upright_shape(term: tree.TermDefinition, interpreter: Interpreter) -> Shape:
    report, word = interpreter.report, term.shape
    if not term.numbers:
        if not report.errors:  # else it is the echo of a syntax error
            _refuse(report, term.span, f"the term {term.name.text} has no numbers", "add them")
        raise Unreadable
    if (word is None and not term.points) or (word and word.key == "CONSTANT"):
        _count(term, report, 1, 1, "its value")
        return singleton(finite(term.numbers[0], report))
    if word is None or word.key in ("DISCRETE", "SINGLETONS"):
        return _points(term, report)
    spelling = spelling_of(word, interpreter.dialect)
    if spelling is None:
        is_fis = interpreter.dialect.name == MATLAB
        known = [shape.word for shape in SHAPES if (shape.tool == MATLAB) == is_fis]
        known += ["constant", "linear"] if is_fis else OTHER_TERMS
        message, others = f"there is no shape {quote(word.text)}", f"try {known[0]} or {known[1]}"
        report.misspelt("unknown-shape", word.span, message, word.text, known, others)
        raise Unreadable
    # Only jFuzzyLogic reads COSINE in other letter cases, and only fuzzylite has a height.
    if word.text == "Cosine" and len(term.numbers) == 2:
        interpreter.decide(
            "Cosine",
            word.span,
            lambda dialect: (spelling_of(word, dialect) or spelling).labels,
            lambda labels: f"its numbers are {labels.replace(' ', ' and ')}",
        )
    return _parametric(term, spelling, report)


def _parametric(term: tree.TermDefinition, spelling: ShapeSpelling, report: Report) -> Shape:
    kind, count, labels = spelling.kind, spelling.size, spelling.labels.split()
    _count(term, report, count, count + (spelling.tool == FUZZYLITE), ", ".join(labels))
    tokens = term.numbers[:count]
    values = [_corner(t, at, kind, count, report) for at, t in enumerate(tokens)]
    if spelling.tool == MATLAB and (irregular := irregular_shape(spelling, values)):
        return irregular
    for token, value, label in zip(tokens, values, labels, strict=True):
        if label in _NEVER_ZERO and abs(value) < SMALLEST:
            _refuse(
                report, token.span, f"the {label} of a {spelling.word} cannot be 0", "change it"
            )
    if kind == Kind.TRAPEZOID and spelling.tool == FUZZYLITE:
        values = _tops_between_feet(values, tokens, report)
    pairs = list(pairwise(range(count))) if kind in _RISING else []
    for before, at in [(0, 1), (2, 3)] if kind == Kind.PI_SHAPE else pairs:
        if values[at] < values[before]:
            message = f"{tokens[at].text} is less than the {tokens[before].text} before it"
            _refuse(report, tokens[at].span, message, f"the order is {', '.join(labels)}")
    if kind in (Kind.RAMP, Kind.CONCAVE) and abs(values[0] - values[1]) < SMALLEST:
        _refuse(report, tokens[1].span, f"this {spelling.word} has no direction", "change a number")
    parameters = [values[at] for at in spelling.positions]
    if not any(map(math.isfinite, parameters)):
        _refuse(report, tokens[0].span, "every corner is infinite", "write (0, 1) for a constant 1")
    if labels[0] == "half-width":
        parameters[1] *= 2
    height = _degree(term.numbers[count], report) if term.numbers[count:] else 1.0
    return Shape(kind, tuple(parameters), height)


def _corner(token: Token, at: int, kind: Kind, count: int, report: Report) -> float:
    """A shoulder may reach to infinity."""
    reaches = token.value == (-math.inf if at < count / 2 else math.inf)
    may = kind in (Kind.TRAPEZOID, Kind.RECTANGLE) or (kind == Kind.TRIANGLE and at != 1)
    return token.value if reaches and may else finite(token, report)


def _tops_between_feet(values: list[float], tokens: list[Token], report: Report) -> list[float]:
    """fuzzylite cuts a trapezoid off at its feet, even where its top overhangs them."""
    left, top_left, top_right, right = values
    mended = [left, max(left, top_left), min(top_right, right), right]
    if mended == values or mended != sorted(mended):
        return values
    message = "the top of this Trapezoid overhangs its foot, so it is cut off there"
    suggestion = f"write {' '.join(f'{value:.15g}' for value in mended)}"
    report.warn("overhang", (tokens[0].start, tokens[-1].end), message, suggestion)
    return mended


def _points(term: tree.TermDefinition, report: Report) -> Shape:
    numbers, height = term.numbers, 1.0
    if not term.points and len(numbers) % 2 and numbers[1:]:  # as in fuzzylite's other shapes
        numbers, height = numbers[:-1], _degree(numbers[-1], report)
    for point in term.points or [numbers[:2]]:
        if len(point) != 2:
            message = f"a point has 2 numbers, not {len(point)}"
            suggestion = "write (x, degree), and decimals with a point"
            _refuse(report, (point[0].start, point[-1].end), message, suggestion)
    xs, degrees = numbers[::2], [height * _degree(y, report) for y in numbers[1::2]]
    points = [(finite(x, report), y) for x, y in zip(xs, degrees, strict=True)]
    if term.shape and term.shape.key == "SINGLETONS":
        return Shape(Kind.SINGLETONS, tuple(n for point in sorted(points) for n in point))
    for at in range(1, len(points)):
        if points[at][0] < points[at - 1][0]:
            message = f"{xs[at].text} is less than the {xs[at - 1].text} before it"
            _refuse(report, xs[at].span, message, "list the points from left to right")
    return Shape(Kind.POINTS, tuple(number for point in points for number in point))


def _degree(token: Token, report: Report) -> float:
    if not 0 <= token.value <= 1:
        message = f"a degree of membership cannot be {token.text}"
        _refuse(report, token.span, message, "write a number from 0 to 1")
    return token.value


def _count(term: tree.TermDefinition, report: Report, least: int, most: int, labels: str) -> None:
    if term.shape and not least <= len(term.numbers) <= most:
        needed = "1 number" if least == 1 else f"{least} numbers"
        message = f"{term.shape.text} takes {needed}, not {len(term.numbers)}"
        _refuse(report, term.shape.span, message, f"give {labels}")


def _refuse(report: Report, span: Span, message: str, suggestion: str) -> None:
    report.error("bad-shape", span, message, suggestion)
    raise Unreadable
