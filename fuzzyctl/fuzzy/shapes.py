"""The shapes of terms: their equations, their extent, and where they bend.

The equations are plain Python, so that checking a file needs no compiler. The engine compiles them.
"""

import math
from bisect import bisect, bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import IntEnum

from fuzzyctl.fuzzy.operators import Arithmetic

Point = tuple[float, float]


class Kind(IntEnum):
    """Each with its parameters. Those from GAUSSIAN on are curves."""

    POINTS = 0  # x, degree, x, degree...
    TRIANGLE = 1  # left, top, right
    TRAPEZOID = 2  # left, top left, top right, right
    RECTANGLE = 3  # left, right
    RAMP = 4  # foot, top
    SINGLETONS = 5  # x, degree, x, degree...
    GAUSSIAN = 6  # mean, deviation
    GAUSSIAN_PRODUCT = 7  # mean and deviation of the left side, then of the right
    BELL = 8  # centre, width, slope
    SIGMOID = 9  # centre, gain
    SIGMOID_DIFFERENCE = 10  # centre, gain, gain, centre; the absolute difference
    SIGMOID_EXCESS = 11  # the same, but floored at 0
    SIGMOID_PRODUCT = 12  # centre, gain, gain, centre
    COSINE = 13  # centre, width
    S_SHAPE = 14  # foot, top
    Z_SHAPE = 15  # top, foot
    PI_SHAPE = 16  # left, top left, top right, right
    SPIKE = 17  # centre, width
    CONCAVE = 18  # inflection, top


SIGMOID_PAIRS = (Kind.SIGMOID_DIFFERENCE, Kind.SIGMOID_EXCESS, Kind.SIGMOID_PRODUCT)
MONOTONIC = (Kind.RAMP, Kind.SIGMOID, Kind.S_SHAPE, Kind.Z_SHAPE, Kind.CONCAVE)
NEARLY_FULL = 1 - 1e-6  # a sigmoid never reaches 1, so from here on it counts as there


@dataclass(frozen=True)
class Formula:
    """A Sugeno term in postfix order: numbers, names of variables, and what is done to them."""

    postfix: tuple[float | str | Arithmetic, ...]

    @property
    def names(self) -> list[str]:
        return [item for item in self.postfix if isinstance(item, str)]


@dataclass(frozen=True)
class Shape:
    kind: Kind
    parameters: tuple[float, ...]
    height: float = 1.0
    inverted: bool = False  # 1 minus the shape; only an output's terms can be

    @property
    def signed_height(self) -> float:
        return -self.height if self.inverted else self.height

    @property
    def is_curve(self) -> bool:
        return self.kind >= Kind.GAUSSIAN

    @property
    def is_discrete(self) -> bool:
        return self.kind == Kind.SINGLETONS

    @property
    def has_no_width(self) -> bool:
        """Whether it is 0 but at single points, as is a triangle whose corners coincide."""
        if self.is_curve or self.is_discrete:
            return self.is_discrete
        corners = self.corners()
        return corners[0][0] == corners[-1][0] and corners[0][1] == corners[-1][1] == 0

    @property
    def padded(self) -> tuple[float, ...]:
        """A curve's parameters, as the four that `curve` takes."""
        return (*self.parameters, 0.0, 0.0)[:4]

    def corners(self) -> list[Point]:
        """The points of a shape that is no curve, from left to right."""
        if self.inverted:
            return [(x, 1.0 - y) for x, y in replace(self, inverted=False).corners()]
        xs, top = self.parameters, self.height
        if self.kind in (Kind.POINTS, Kind.SINGLETONS):
            return list(zip(xs[::2], xs[1::2], strict=True))
        if self.kind == Kind.RAMP:
            return sorted([(xs[0], 0.0), (xs[1], top)])
        tops = xs if self.kind == Kind.RECTANGLE else xs[1:-1]
        corners = [(xs[0], 0.0), *((x, top) for x in tops), (xs[-1], 0.0)]
        return [corner for corner in corners if math.isfinite(corner[0])]  # an endless shoulder

    def degree(self, x: float) -> float:
        return self.degrees([x])[0]

    def degrees(self, xs: Iterable[float]) -> list[float]:
        if self.is_curve:
            scale, numbers = self.signed_height, self.padded
            return [self.inverted + scale * curve(self.kind, x, *numbers) for x in xs]
        corners = self.corners()
        places = [x for x, _ in corners]
        return [self._between(corners, bisect_left(places, x), bisect(places, x), x) for x in xs]

    def _between(self, corners: list[Point], first: int, end: int, x: float) -> float:
        """`first` to `end` are the corners at x itself. On a vertical edge the larger counts."""
        if first < end or self.is_discrete:
            return max((y for _, y in corners[first:end]), default=0.0)
        if first in (0, len(corners)):
            return corners[max(first - 1, 0)][1]
        (x0, y0), (x1, y1) = sorted(corners[first - 1 : first + 1], key=lambda corner: corner[1])
        return y0 + (y1 - y0) * ((x - x0) / (x1 - x0))

    def extent(self) -> Point:
        """What the shape spans, for a variable that has no range of its own."""
        if not self.is_curve:
            corners = self.corners()
            return corners[0][0], corners[-1][0]
        a, b, c, _ = self.padded
        if self.kind == Kind.BELL:
            reach = abs(b) * math.exp(min(math.log(999.0) / (2.0 * abs(c)), 50.0))
            return a - reach, a + reach
        gaussian = self.kind in (Kind.GAUSSIAN, Kind.GAUSSIAN_PRODUCT)
        scales = 4.0 if gaussian else 9.0
        ends = [x + side * scales * scale for x, scale in self.bends() for side in (-1, 1)]
        if self.kind == Kind.GAUSSIAN_PRODUCT:
            return min(ends[0], c), max(ends[3], a)
        return min(ends), max(ends)

    def bends(self) -> list[Point]:
        """Where the shape changes, each with the distance over which it does: 0 for a joint."""
        if not self.is_curve:
            return [(x, 0.0) for x, _ in self.corners()]
        kind, (a, b, c, d) = self.kind, self.padded
        if kind == Kind.GAUSSIAN:
            return [(a, abs(b))]
        if kind == Kind.GAUSSIAN_PRODUCT:
            return [(a, abs(b)), (c, abs(d))]
        if kind == Kind.BELL:
            return [(a, 0.0), (a - b, abs(b / c)), (a + b, abs(b / c))]
        if kind == Kind.SIGMOID:
            return [(a, 1.0 / abs(b))]
        if kind in SIGMOID_PAIRS:
            return [(a, 1.0 / abs(b)), (d, 1.0 / abs(c))]
        if kind == Kind.SPIKE:
            return [(a, abs(b) / 10.0)]
        if kind == Kind.CONCAVE:
            return [(b, abs(b - a))]
        if kind == Kind.COSINE:
            joints = [a - b / 2.0, a, a + b / 2.0]
        else:
            joints = [a, (a + b) / 2.0, b]
            joints += [c, (c + d) / 2.0, d] if kind == Kind.PI_SHAPE else []
        return [(x, 0.0) for x in joints]


def curve(kind: int, x: float, a: float, b: float, c: float, d: float) -> float:
    """The degree of x in a curve of height 1 with the parameters a to d."""
    if kind == Kind.GAUSSIAN:
        return gaussian((x - a) / b)
    if kind == Kind.GAUSSIAN_PRODUCT:
        return gaussian(min(x - a, 0.0) / b) * gaussian(max(x - c, 0.0) / d)
    if kind == Kind.BELL:  # 1 / (1 + |(x - a) / b|^2c), in a form that cannot overflow
        distance = abs((x - a) / b)
        return logistic(-2.0 * c * (math.log(distance) if distance > 0.0 else -math.inf))
    if kind == Kind.SIGMOID:
        return logistic(b * (x - a))
    if kind <= Kind.SIGMOID_PRODUCT:
        first, second = b * (x - a), c * (x - d)
        if kind == Kind.SIGMOID_PRODUCT:
            return logistic(first) * logistic(second)
        if first + second > 0.0:  # the same difference, without cancelling two numbers near 1
            first, second = -second, -first
        difference = logistic(first) - logistic(second)
        return abs(difference) if kind == Kind.SIGMOID_DIFFERENCE else max(difference, 0.0)
    if kind == Kind.COSINE:
        share = (x - a) / b
        return math.cos(math.pi * share) * math.cos(math.pi * share) if abs(share) < 0.5 else 0.0
    if kind == Kind.S_SHAPE:
        return rise(x, a, b)
    if kind == Kind.Z_SHAPE:
        return rise(-x, -b, -a)
    if kind == Kind.PI_SHAPE:
        return rise(x, a, b) * rise(-x, -d, -c)
    if kind == Kind.SPIKE:
        return math.exp(-abs(10.0 / b * (x - a)))
    return 1.0 / (1.0 + max(0.0, (b - x) / (b - a)))  # CONCAVE


def inverse(kind: int, degree: float, a: float, b: float, end: float) -> float:
    """Where a monotonic shape of height 1 has a degree. A sigmoid's top is at `end`."""
    degree = min(max(degree, 1e-200), 1.0)
    if kind == Kind.RAMP:
        return a + (b - a) * degree
    if kind == Kind.SIGMOID:
        return a + math.log(degree / (1.0 - degree)) / b if degree < NEARLY_FULL else end
    if kind == Kind.CONCAVE:
        return b - (b - a) * (1.0 / degree - 1.0)
    share = math.sqrt(degree / 2.0) if degree <= 0.5 else 1.0 - math.sqrt((1.0 - degree) / 2.0)
    return a + (b - a) * share if kind == Kind.S_SHAPE else b + (a - b) * share


def gaussian(z: float) -> float:
    return math.exp(-0.5 * z * z)


def gaussian_tail(z: float) -> float:
    """The area under `gaussian` beyond z."""
    return math.sqrt(math.pi / 2.0) * math.erfc(z * math.sqrt(0.5))


def logistic(z: float) -> float:
    small = math.exp(-abs(z))
    return (1.0 if z >= 0.0 else small) / (1.0 + small)


def rise(x: float, foot: float, top: float) -> float:
    """Two parabolas that lead from 0 to 1."""
    if x >= top:
        return 1.0
    if x <= foot:
        return 0.0
    share = (x - foot) / (top - foot)
    return 2.0 * share * share if share <= 0.5 else 1.0 - 2.0 * (1.0 - share) * (1.0 - share)
