"""Numbers that MATLAB's shapes accept, though they are out of the usual order."""

import math

from fuzzyctl.fuzzy.shapes import Kind, Shape
from fuzzyctl.language.spellings import ShapeSpelling


def irregular_shape(spelling: ShapeSpelling, values: list[float]) -> Shape | None:
    """The shape that MATLAB's formula gives for such numbers. None for any others."""
    kind = spelling.kind
    if kind == Kind.TRAPEZOID:
        return _crossed_trapezoid(*values)
    if kind in (Kind.S_SHAPE, Kind.Z_SHAPE, Kind.PI_SHAPE):
        # A side whose ends are the wrong way round is a step halfway between them.
        sides = zip(values[::2], values[1::2], strict=True)
        mended = [x for a, b in sides for x in ((a, b) if a <= b else [a / 2 + b / 2] * 2)]
        return Shape(kind, tuple(mended)) if mended != values else None
    if kind == Kind.RAMP and values[0] == values[1]:
        if spelling.labels.startswith("foot"):
            return Shape(Kind.RECTANGLE, (values[0], math.inf))
        return Shape(Kind.RECTANGLE, (-math.inf, math.nextafter(values[0], -math.inf)))
    if kind == Kind.SIGMOID and values[0] == 0:
        return Shape(Kind.POINTS, (values[1], 0.5))
    return None


def _crossed_trapezoid(
    left: float, top_left: float, top_right: float, right: float
) -> Shape | None:
    """A trapezoid is the lower of its two slopes, which may meet before they reach 1."""
    if not (left <= top_left and top_right < top_left and top_right <= right):
        return None
    rise, fall = top_left - left, right - top_right
    if not math.isfinite(rise + fall):
        return None
    if right <= left:
        return Shape(Kind.POINTS, (left, 0.0))
    height = (right - left) / (rise + fall)
    return Shape(Kind.TRIANGLE, (left, min(left + rise * height, right), right), height)
