"""Lowers an output whose terms are Gaussians, clipped or scaled, to steps of closed forms."""

import math
from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

from fuzzyctl.fuzzy.controller import Defuzzifier, Output
from fuzzyctl.fuzzy.intervals import Activation, area_settings
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.shapes import Kind, Shape, gaussian, gaussian_tail
from fuzzyctl.fuzzy.steps import FARTHEST, Assembler, Step

_WIDEST = 100.0  # ranges. Wider or farther curves would lose digits in the difference of two tails.
_MOST_TERMS = 32  # under a maximum, their crossings grow as the square of this


class _Side(NamedTuple):
    """A stretch of a term on which it only rises or only falls."""

    mean: float
    deviation: float
    direction: float  # away from the mean: -1 or 1, or 0 on a flat top

    def distance(self, x: float) -> float:
        """From the mean, in deviations."""
        return abs(x - self.mean) / self.deviation if self.direction else 0.0


class _Band(NamedTuple):
    """The area under a side and below the greatest of some levels, to be added or taken away."""

    side: _Side
    levels: frozenset[int]
    sign: float


def has_closed_form(output: Output, activations: list[Activation]) -> bool:
    operators = {activation.operator for activation in activations}
    if output.method != Defuzzifier.CENTROID or operators not in ({Operator.MIN}, {Operator.PROD}):
        return False
    kinds = [Kind.GAUSSIAN] + [Kind.GAUSSIAN_PRODUCT] * (Operator.MIN in operators)
    reach = _WIDEST * (output.high - output.low)

    def fits(shape: Shape) -> bool:
        if shape.kind not in kinds or shape.signed_height != 1:
            return False
        left, right = _sides(shape)
        return left.mean <= right.mean and all(
            max(side.deviation, abs(side.mean - output.low)) <= reach for side in (left, right)
        )

    is_few = output.accumulation == Operator.MAX and len(activations) <= _MOST_TERMS
    adds_up = output.accumulation in (Operator.SUM, Operator.NSUM)
    return (is_few or adds_up) and all(fits(activation.shape) for activation in activations)


def defuzzify_gaussians(code: Assembler, output: Output, activations: list[Activation]) -> int:
    """Add the steps for an output that `has_closed_form`."""
    numbers = area_settings(output)
    centre = output.low / 2 + output.high / 2
    if activations[0].operator == Operator.PROD:
        sides = ((activation.level, _sides(activation.shape)[0]) for activation in activations)
        parts = [(at, 0, 0, code.store((s.mean - centre, s.deviation))) for at, s in sides]
        return code.step(Step.SCALED_GAUSSIANS, *code.parts(parts), output.method, numbers)
    stacks = [activations] if output.accumulation == Operator.MAX else [[a] for a in activations]
    known: dict[frozenset[int], tuple[int, int, int]] = {}
    parts = [
        (*_clip(code, band.levels, known), code.store(_numbers(band, left, right, centre)))
        for stack in stacks
        for band, left, right in _stretches(output, stack)
    ]
    return code.step(Step.CLIPPED_GAUSSIANS, *code.parts(parts), output.method, numbers)


def _sides(shape: Shape) -> tuple[_Side, _Side]:
    left_mean, left, right_mean, right = (shape.parameters * 2)[:4]
    return _Side(left_mean, abs(left), -1.0), _Side(right_mean, abs(right), 1.0)


def _side_at(shape: Shape, x: float) -> _Side:
    left, right = _sides(shape)
    return left if x < left.mean else right if x >= right.mean else _Side(left.mean, 0.0, 0.0)


def _stretches(output: Output, stack: list[Activation]) -> Iterator[tuple[_Band, float, float]]:
    """Each band with its ends. A crossing changes only the bands of the two curves that cross."""
    began: dict[_Band, float] = {}
    for left, right in pairwise(_cuts(output, stack)):
        bands = dict.fromkeys(_bands(stack, left / 2 + right / 2), left)
        yield from ((band, start, left) for band, start in began.items() if band not in bands)
        began = {band: began.get(band, left) for band in bands}
    yield from ((band, start, output.high) for band, start in began.items())


def _cuts(output: Output, stack: list[Activation]) -> list[float]:
    sides = {side for activation in stack for side in _sides(activation.shape)}
    cuts = {side.mean for side in sides}
    for a, b in combinations(sorted(sides), 2):
        # Two sides are equally high where they are equally many deviations from their means.
        slope_a, slope_b = a.direction / a.deviation, b.direction / b.deviation
        if slope_a != slope_b:
            cuts.add(a.mean + (a.mean - b.mean) * slope_b / (slope_a - slope_b))
    return [output.low, *sorted(x for x in cuts if output.low < x < output.high), output.high]


def _bands(stack: list[Activation], x: float) -> Iterator[_Band]:
    """From the highest curve down, each adds what lies between the levels so far and its own."""
    sides = [(_side_at(activation.shape, x), activation.level) for activation in stack]
    above: frozenset[int] = frozenset()
    for side, level in sorted(sides, key=lambda pair: pair[0].distance(x)):
        if level not in above:
            yield _Band(side, above | {level}, 1.0)
            yield from [_Band(side, above, -1.0)] if above else []
            above |= {level}


def _clip(
    code: Assembler, levels: frozenset[int], known: dict[frozenset[int], tuple[int, int, int]]
) -> tuple[int, int, int]:
    """The steps for the greatest of some levels, its nearness and its tail.

    All three grow with the level, so logarithms and erfc are needed for single levels only.
    """
    if levels not in known:
        if len(levels) == 1:
            (level,) = levels
            nearness = code.step(Step.NEARNESS, level)
            known[levels] = level, nearness, code.step(Step.TAIL, nearness)
        else:
            last = max(levels, key=lambda level: (levels - {level} in known, level))
            rest, own = _clip(code, levels - {last}, known), _clip(code, frozenset([last]), known)
            pairs = zip(rest, own, strict=True)
            level, nearness, tail = (code.joined(pair, Operator.MAX) for pair in pairs)
            known[levels] = level, nearness, tail
    return known[levels]


def _numbers(band: _Band, left: float, right: float, centre: float) -> tuple[float, ...]:
    """In the order of the GAUSSIAN_ offsets."""
    side = band.side
    inner, outer = (right, left) if side.direction < 0 else (left, right)
    flat, direction = 0.0 if side.direction else right - left, math.copysign(1.0, side.direction)
    ends = [
        (gaussian(z), FARTHEST - z, gaussian_tail(z)) for z in map(side.distance, (inner, outer))
    ]
    places = side.mean - centre, side.deviation, inner - centre, direction, flat, band.sign
    return *places, *ends[0], *ends[1]
