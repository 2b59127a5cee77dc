"""What a shape's parameters mean, and where they make it begin, peak and end."""

import math
from collections.abc import Mapping
from enum import Enum, auto
from typing import NamedTuple

from fuzzyctl.fuzzy.shapes import SIGMOID_PAIRS, Kind, Shape


class Role(Enum):
    PLACE = auto()  # a corner or a centre
    WIDTH = auto()
    GAIN = auto()  # of a sigmoid
    SLOPE = auto()  # of a bell
    COEFFICIENT = auto()  # of a formula, or a constant that has no place in an order
    WEIGHT = auto()


class Position(NamedTuple):
    """A place on the variable's axis, as a linear function of a shape's parameters."""

    factors: Mapping[int, float]
    offset: float = 0.0


class Outline(NamedTuple):
    left: Position | None  # None if it does not fall to that side
    first_top: Position
    last_top: Position
    right: Position | None


_PLACE, _WIDTH, _GAIN = Role.PLACE, Role.WIDTH, Role.GAIN
_CURVE_ROLES = {
    **dict.fromkeys((Kind.GAUSSIAN, Kind.COSINE, Kind.SPIKE), (_PLACE, _WIDTH)),
    Kind.GAUSSIAN_PRODUCT: (_PLACE, _WIDTH, _PLACE, _WIDTH),
    Kind.BELL: (_PLACE, _WIDTH, Role.SLOPE),
    Kind.SIGMOID: (_PLACE, _GAIN),
    **dict.fromkeys(SIGMOID_PAIRS, (_PLACE, _GAIN, _GAIN, _PLACE)),
}
_CORNER_DEGREES = {
    Kind.TRIANGLE: (0, 1, 0),
    **dict.fromkeys((Kind.TRAPEZOID, Kind.PI_SHAPE), (0, 1, 1, 0)),
    **dict.fromkeys((Kind.RAMP, Kind.S_SHAPE, Kind.CONCAVE), (0, 1)),
    Kind.Z_SHAPE: (1, 0),
    Kind.RECTANGLE: (1, 1),
}
# A curve is taken to end this many of its widths from its centre, where little is left of it.
_REACHES = {
    **dict.fromkeys((Kind.GAUSSIAN, Kind.GAUSSIAN_PRODUCT), 2.5),
    Kind.BELL: 1.6,
    Kind.COSINE: 0.5,
    Kind.SPIKE: 0.3,
}
_SIGMOID_REACH = 1.5  # divided by its gain


def roles(shape: Shape) -> dict[int, Role]:
    """Of the parameters that can move, by their index. Degrees and infinite corners cannot."""
    if shape.kind in _CURVE_ROLES:
        return dict(enumerate(_CURVE_ROLES[shape.kind]))
    step = 1 if shape.kind in _CORNER_DEGREES else 2
    indices = range(0, len(shape.parameters), step)
    return {at: Role.PLACE for at in indices if math.isfinite(shape.parameters[at])}


def places(shape: Shape) -> list[int]:
    """The indices of its corners or centres, from left to right."""
    found = [at for at, role in roles(shape).items() if role is Role.PLACE]
    return sorted(found, key=shape.parameters.__getitem__)


def has_feet(shape: Shape) -> bool:
    """Whether it ends at corners, beyond which it is 0."""
    return shape.kind not in (*_CURVE_ROLES, Kind.CONCAVE, Kind.SINGLETONS)


def outline(shape: Shape) -> Outline:
    kind, numbers, order = shape.kind, shape.parameters, places(shape)
    first, last = _at(order[0]), _at(order[-1])
    if kind in _REACHES:
        widths = (1, 3) if kind == Kind.GAUSSIAN_PRODUCT else (1, 1)
        left, right = (
            Position({width - 1: 1.0, width: side * math.copysign(_REACHES[kind], numbers[width])})
            for side, width in zip((-1, 1), widths, strict=True)
        )
        return Outline(left, first, last, right)
    if kind == Kind.SIGMOID:
        foot = Position(first.factors, -_SIGMOID_REACH / numbers[1])
        return (
            Outline(foot, first, last, None) if numbers[1] > 0 else Outline(None, first, last, foot)
        )
    if kind in SIGMOID_PAIRS:
        reach = _SIGMOID_REACH / max(abs(numbers[1]), abs(numbers[2]))
        return Outline(Position(first.factors, -reach), first, last, Position(last.factors, reach))
    if kind == Kind.RECTANGLE:
        ends = [_at(at) if at in order else None for at in (0, 1)]
        return Outline(ends[0], first, last, ends[1])
    degrees = [
        _CORNER_DEGREES[kind][at] if kind in _CORNER_DEGREES else numbers[at + 1] for at in order
    ]
    tops = [rank for rank, degree in enumerate(degrees) if degree == max(degrees)]
    before = [order[rank] for rank in range(tops[0]) if not degrees[rank]]
    after = [order[rank] for rank in range(tops[-1] + 1, len(order)) if not degrees[rank]]
    return Outline(
        _at(before[-1]) if before else None,
        _at(order[tops[0]]),
        _at(order[tops[-1]]),
        _at(after[0]) if after else None,
    )


def _at(index: int) -> Position:
    return Position({index: 1.0})
