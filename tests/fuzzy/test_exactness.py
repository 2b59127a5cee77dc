"""Where the aggregate is piecewise linear, every method against arithmetic in fractions."""

from fractions import Fraction
from functools import reduce
from itertools import pairwise

import pytest
from hypothesis import assume, given, settings

from fuzzyctl.fuzzy.controller import Defuzzifier
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.shapes import Kind, Shape
from tests.fuzzy.controllers import places, run, seeds, weighing

# An outline is a list of segments (left, right, degree at left, degree at right) from 0 to 10.
LOW, HIGH = Fraction(0), Fraction(10)
OPERATORS = {
    Operator.MIN: min,
    Operator.PROD: lambda a, b: a * b,
    Operator.BDIF: lambda a, b: max(0, a + b - 1),
    Operator.MAX: max,
    Operator.SUM: lambda a, b: a + b,
    Operator.BSUM: lambda a, b: min(1, a + b),
}


def trapezoid(corners):
    points = zip([-2, *map(Fraction, corners), 12], [0, 0, 1, 1, 0, 0], strict=True)
    return [(a, b, low, high) for (a, low), (b, high) in pairwise(points) if a < b]


def ends(outline, left, right):
    a, b, low, high = next(s for s in outline if s[0] <= left and right <= s[1])
    return [low + (high - low) * (x - a) / (b - a) for x in (left, right)]


def combined(operator, first, second):
    """Each of these operators bends only where a = b or a + b = 1."""
    xs = {LOW, HIGH, *(s[0] for s in first + second if LOW < s[0] < HIGH)}
    for left, right in list(pairwise(sorted(xs))):
        (a0, a1), (b0, b1) = ends(first, left, right), ends(second, left, right)
        for start, stop in ((a0 - b0, a1 - b1), (a0 + b0 - 1, a1 + b1 - 1)):
            if start * stop < 0:
                xs.add(left + (right - left) * start / (start - stop))
    return [
        (*span, *map(OPERATORS[operator], ends(first, *span), ends(second, *span)))
        for span in pairwise(sorted(xs))
    ]


def area_up_to(outline, x):
    spans = [(s[0], min(s[1], x)) for s in outline if s[0] < x]
    return sum((right - left) * sum(ends(outline, left, right)) / 2 for left, right in spans)


def answers(outline):
    moments = ((b - a) * (low * (2 * a + b) + high * (a + 2 * b)) for a, b, low, high in outline)
    top = max(max(segment[2:]) for segment in outline)
    peaks = {x for a, b, low, high in outline for x, y in ((a, low), (b, high)) if y == top}
    flats = [(a, b) for a, b, low, high in outline if low == high == top]
    length = sum(b - a for a, b in flats)
    mean = sum(b * b - a * a for a, b in flats) / 2 / length if flats else sum(peaks) / len(peaks)
    return {
        Defuzzifier.CENTROID: sum(moments) / 6 / area_up_to(outline, HIGH),
        Defuzzifier.LEFT_MAXIMUM: min(peaks),
        Defuzzifier.RIGHT_MAXIMUM: max(peaks),
        Defuzzifier.MEAN_MAXIMUM: mean,
    }


@settings(max_examples=100)
@given(seeds)
def test_every_method_is_exact(draw):
    corners = [places(draw, 4) for _ in range(draw.randint(1, 4))]
    corners = [[a, b, draw.choice([b, c]), d] for a, b, c, d in corners]
    activation, accumulation = draw.choice([*OPERATORS][:3]), draw.choice([*OPERATORS][3:])
    faint = 1 if activation == Operator.BDIF else draw.choice([1, 1, 2**-20])  # BDIF would cancel
    levels = [faint * draw.choice([1.0, 0.5, 0.25, draw.random()]) for _ in corners]
    cut = [
        combined(activation, trapezoid(four), [(LOW, HIGH, Fraction(level), Fraction(level))])
        for four, level in zip(corners, levels, strict=True)
    ]
    outline = reduce(lambda a, b: combined(accumulation, a, b), cut)
    assume(whole := area_up_to(outline, HIGH))

    def found(method):
        shapes = [Shape(Kind.TRAPEZOID, tuple(four)) for four in corners]
        made = weighing(shapes, levels, activation, method=method, accumulation=accumulation)
        return run(made, [[0]])[0, 0]

    for method, expected in answers(outline).items():
        assert found(method) == pytest.approx(float(expected), abs=1e-9), method
    half = area_up_to(outline, Fraction(found(Defuzzifier.BISECTOR)))
    assert float(half / whole) == pytest.approx(0.5, abs=1e-9)
