"""Cuts an output's range, once, into intervals on which each term is straight or monotonic."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations, pairwise
from typing import NamedTuple

from fuzzyctl.fuzzy.controller import Defuzzifier, Output, area_accumulation
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.shapes import SIGMOID_PAIRS, Kind, Point, Shape
from fuzzyctl.fuzzy.steps import CENTRE, LEAST, Assembler, Step

# Distances from a bend, in its own scale. They widen so that quadrature misses no narrow tail.
_CUT_DISTANCES = (0.0, 1.0, 2.0, 3.5, 6.0, 12.0, 40.0, 200.0, 1000.0)
_TWO_SIDED = (*SIGMOID_PAIRS, Kind.GAUSSIAN_PRODUCT, Kind.PI_SHAPE)  # their peaks have no formula
_PEAK_STEPS = 40
_MOST_LINES_IN_BANDS = 12  # their crossings grow as the square of this
_CURVED_ACTIVATIONS = (Operator.EPROD, Operator.HPROD)
_CURVED_ACCUMULATIONS = (Operator.ASUM, Operator.ESUM, Operator.HSUM)


class Activation(NamedTuple):
    """A term, cut or scaled by the level that a step gives."""

    level: int
    operator: Operator
    shape: Shape


class _Interval(NamedTuple):
    left: float
    right: float
    members: list[tuple[Activation, tuple[float, ...]]]  # with a curve's numbers or a line's ends


def settings(output: Output) -> tuple[float, ...]:
    centre = 0.0 if output.is_discrete else output.low / 2 + output.high / 2
    return output.fallback, centre, float(output.accumulation), output.high - output.low


def area_settings(output: Output) -> tuple[float, ...]:
    return settings(replace(output, accumulation=area_accumulation(output)))


def defuzzify_areas(code: Assembler, output: Output, activations: list[Activation]) -> int:
    """Add the step that defuzzifies an output whose terms have areas."""
    intervals = list(_intervals(output, activations))
    accumulation, numbers = area_accumulation(output), area_settings(output)
    centre = numbers[CENTRE]
    clipped_lines = all(a.operator == Operator.MIN and not a.shape.is_curve for a in activations)
    few = all(len(interval.members) <= _MOST_LINES_IN_BANDS for interval in intervals)
    stacks = accumulation == Operator.SUM or (accumulation == Operator.MAX and few)
    if output.method == Defuzzifier.CENTROID and clipped_lines and stacks:
        bands = [band for part in intervals for band in _bands(code, part, accumulation, centre)]
        return code.step(Step.BANDS, *code.parts(bands), output.method, numbers)
    parts = [_general_part(code, interval, accumulation) for interval in intervals]
    return code.step(Step.AGGREGATE, *code.parts(parts), output.method, numbers)


def cut_range(output: Output, shapes: Iterable[Shape]) -> list[float]:
    """The ends of the intervals, from left to right."""
    cuts = {x for shape in set(shapes) for x in _cuts(shape)}
    return [output.low, *sorted(x for x in cuts if output.low < x < output.high), output.high]


def bends_lines(activations: Iterable[Operator], accumulation: Operator) -> bool:
    """Whether these operators make curves of straight terms."""
    return accumulation in _CURVED_ACCUMULATIONS or bool({*activations} & {*_CURVED_ACTIVATIONS})


def _intervals(output: Output, activations: list[Activation]) -> Iterator[_Interval]:
    corners = [[] if a.shape.is_curve else a.shape.corners() for a in activations]
    for left, right in pairwise(cut_range(output, (a.shape for a in activations))):
        members = []
        for activation, points in zip(activations, corners, strict=True):
            shape = activation.shape
            numbers = _ends(points, left, right) if points else (*shape.padded, shape.signed_height)
            if any(numbers):
                members.append((activation, numbers))
        if members:
            yield _Interval(left, right, members)


def _cuts(shape: Shape) -> list[float]:
    """Places between which the shape is smooth, and only rises or only falls."""
    steps = [side * far for far in _CUT_DISTANCES for side in (-1, 1)]
    cuts = {x + step * scale for x, scale in shape.bends() for step in steps}
    if shape.kind not in _TWO_SIDED:
        return list(cuts)
    a, b, c, d = shape.parameters
    if shape.kind in SIGMOID_PAIRS and b != c:
        cuts.add((a * b - c * d) / (b - c))  # where the two sigmoids cross
    plain, xs = replace(shape, inverted=False), sorted(cuts)
    ys = plain.degrees(xs)
    tops = [at for at in range(1, len(xs) - 1) if ys[at - 1] < ys[at] >= ys[at + 1]]
    return xs + [_peak(plain, xs[at - 1], xs[at + 1]) for at in tops]


def _peak(shape: Shape, low: float, high: float) -> float:
    for _ in range(_PEAK_STEPS):
        left, right = low + 0.45 * (high - low), low + 0.55 * (high - low)
        low, high = (left, high) if shape.degree(left) < shape.degree(right) else (low, right)
    return (low + high) / 2


def _ends(corners: list[Point], left: float, right: float) -> tuple[float, ...]:
    """The degrees at both ends of an interval that holds no corner, seen from inside it."""
    after = bisect_right(corners, left, key=lambda corner: corner[0])
    if after in (0, len(corners)):
        return (corners[min(after, len(corners) - 1)][1],) * 2
    (x0, y0), (x1, y1) = corners[after - 1 : after + 1]
    return tuple(y1 if x == x1 else y0 + (y1 - y0) * ((x - x0) / (x1 - x0)) for x in (left, right))


def _bands(
    code: Assembler, interval: _Interval, accumulation: Operator, centre: float
) -> Iterator[tuple[int, int, int, int]]:
    """Where lines do not cross, the maximum of the clipped lines is a stack of level bands.

    Going from the highest line down, each adds its area between the greatest level so far and
    its own. A sum is the same with every band starting from 0.
    """
    lines = [(activation.level, *ends) for activation, ends in interval.members]
    stacked = accumulation == Operator.MAX
    shares = {0.0, 1.0}
    for (_, a0, a1), (_, b0, b1) in combinations(lines if stacked else [], 2):
        if min(a0 - b0, a1 - b1) < 0 < max(a0 - b0, a1 - b1):
            shares.add((a0 - b0) / ((a0 - b0) - (a1 - b1)))
    span = interval.right - interval.left
    for start, stop in pairwise(sorted(shares)):
        width, middle = span * (stop - start), interval.left - centre + span * (start + stop) / 2
        cut = [(y0 + (y1 - y0) * start, y0 + (y1 - y0) * stop, int(at)) for at, y0, y1 in lines]
        above: list[int] = []
        for y0, y1, level in sorted(cut, key=lambda line: -line[0] - line[1]):
            shift = width / 2 if y1 > y0 else -width / 2
            numbers = code.store((min(y0, y1), abs(y1 - y0), width, middle, shift))
            yield level, code.joined(above, Operator.MAX), 0, numbers
            above += [level] if stacked else []


def _general_part(
    code: Assembler, interval: _Interval, accumulation: Operator
) -> tuple[int, int, int, int]:
    members = []
    for (level, operator, shape), numbers in interval.members:
        kind = shape.kind if shape.is_curve else Kind.POINTS
        ends = shape.degrees([interval.left, interval.right]) if shape.is_curve else numbers
        padding = (0.0,) * (LEAST - len(numbers))
        at = code.store((*numbers, *padding, min(ends), max(ends)))
        members.append((level, int(operator), int(kind), at))
    curved = (accumulation in _CURVED_ACCUMULATIONS and len(members) > 1) or any(
        activation.shape.is_curve or activation.operator in _CURVED_ACTIVATIONS
        for activation, _ in interval.members
    )
    return *code.parts(members), not curved, code.store((interval.left, interval.right))
