"""Runs the steps for outputs of Gaussian terms. Places count from the middle of the range."""

import math

from fuzzyctl.arrays import Floats
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.scalars import gaussian, gaussian_tail
from fuzzyctl.fuzzy.steps import (
    ACCUMULATION,
    CENTRE,
    DEFAULT,
    END_PART,
    FARTHEST,
    FIRST_PART,
    GAUSSIAN_DEVIATION,
    GAUSSIAN_DIRECTION,
    GAUSSIAN_FLAT,
    GAUSSIAN_INNER,
    GAUSSIAN_INNER_END,
    GAUSSIAN_MEAN,
    GAUSSIAN_OUTER_END,
    GAUSSIAN_SIGN,
    KIND,
    LEVEL,
    NEARNESS,
    NUMBERS,
    OPERAND_A,
    PART_NUMBERS,
    RANGE_WIDTH,
    TAIL,
    ZERO,
    Program,
    Scratch,
    Step,
)
from fuzzyctl.jit import inlined, subroutine

_SAME_PLACE = 1e-14  # of the range


@subroutine
def gaussian_step(program: Program, scratch: Scratch, step: int, free: int, count: int) -> None:
    steps, rows = program.steps, scratch.rows
    kind, result = steps[step, KIND], rows[free]
    if kind == Step.CLIPPED_GAUSSIANS:
        _clipped_centroid(program, scratch, step, free, count)
    elif kind == Step.SCALED_GAUSSIANS:
        for i in range(count):
            result[i] = _scaled_centroid(program, scratch, step, i)
    else:
        operand = rows[scratch.row_of[steps[step, OPERAND_A]]]
        for i in range(count):
            if not operand[i] > 0.0:
                result[i] = 0.0
            elif kind == Step.NEARNESS:
                result[i] = FARTHEST - math.sqrt(max(0.0, -2.0 * math.log(operand[i])))
            else:
                result[i] = gaussian_tail(FARTHEST - operand[i])


@inlined
def _clipped_centroid(program: Program, scratch: Scratch, step: int, free: int, count: int) -> None:
    steps, parts, numbers = program
    rows, row_of = scratch.rows, scratch.row_of
    moment, area = rows[free], rows[free + 1]
    for i in range(count):
        moment[i] = area[i] = 0.0
    for part in range(steps[step, FIRST_PART], steps[step, END_PART]):
        if row_of[parts[part, LEVEL]] != ZERO:
            level, tail = rows[row_of[parts[part, LEVEL]]], rows[row_of[parts[part, TAIL]]]
            nearness = rows[row_of[parts[part, NEARNESS]]]
            own = numbers[parts[part, PART_NUMBERS] :]
            _add_side(own, level, nearness, tail, area, moment, count)
    at = steps[step, NUMBERS]
    default, centre = numbers[at + DEFAULT], numbers[at + CENTRE]
    for i in range(count):
        moment[i] = centre + moment[i] / area[i] if area[i] > 0.0 else default


@inlined
def _add_side(
    own: Floats,
    level: Floats,
    nearness: Floats,
    tail: Floats,
    area: Floats,
    moment: Floats,
    count: int,
) -> None:
    """Add what lies under a clipped side: a rectangle up to where the curve meets the level, and
    beyond that the curve."""
    mean, deviation, inner = own[GAUSSIAN_MEAN], own[GAUSSIAN_DEVIATION], own[GAUSSIAN_INNER]
    direction, flat, sign = own[GAUSSIAN_DIRECTION], own[GAUSSIAN_FLAT], own[GAUSSIAN_SIGN]
    most, least = own[GAUSSIAN_INNER_END + LEVEL], own[GAUSSIAN_OUTER_END + LEVEL]
    nearest, farthest = own[GAUSSIAN_INNER_END + NEARNESS], own[GAUSSIAN_OUTER_END + NEARNESS]
    inner_tail, outer_tail = own[GAUSSIAN_INNER_END + TAIL], own[GAUSSIAN_OUTER_END + TAIL]
    for i in range(count):
        width = flat + deviation * (nearest - _within(nearness[i], farthest, nearest))
        rectangle = width * _within(level[i], 0.0, most)
        curved = deviation * (_within(tail[i], outer_tail, inner_tail) - outer_tail)
        about_mean = direction * deviation * deviation * (_within(level[i], least, most) - least)
        area[i] += sign * (rectangle + curved)
        moment[i] += sign * (
            rectangle * (inner + 0.5 * direction * width) + curved * mean + about_mean
        )


@inlined
def _within(value: float, low: float, high: float) -> float:
    value = value if value > low else low
    return value if value < high else high


@subroutine
def _scaled_centroid(program: Program, scratch: Scratch, step: int, point: int) -> float:
    steps, parts, numbers = program
    at = steps[step, NUMBERS]
    half, adds_up = numbers[at + RANGE_WIDTH] / 2, int(numbers[at + ACCUMULATION]) != Operator.MAX
    size = 0
    for part in range(steps[step, FIRST_PART], steps[step, END_PART]):
        level = scratch.rows[scratch.row_of[parts[part, LEVEL]], point]
        if level > 0.0:
            scratch.members[size], scratch.levels[size] = parts[part, PART_NUMBERS], math.log(level)
            size += 1
    area = moment = 0.0
    start, stop, index = -half, half, 0
    while index < size and start < half:
        if not adds_up:
            index, stop = _highest(numbers, scratch, size, start, half)
        own, level = scratch.members[index], math.exp(scratch.levels[index])
        mean, deviation = numbers[own + GAUSSIAN_MEAN], numbers[own + GAUSSIAN_DEVIATION]
        a, b = (start - mean) / deviation, (stop - mean) / deviation
        near, far = (a, b) if a + b > 0.0 else (-b, -a)  # small tails keep their digits
        added = level * deviation * (gaussian_tail(near) - gaussian_tail(far))
        area += added
        moment += added * mean + level * deviation * deviation * (gaussian(a) - gaussian(b))
        start, index = (start, index + 1) if adds_up else (stop, index)
    return float(numbers[at + CENTRE] + moment / area if area > 0.0 else numbers[at + DEFAULT])


@subroutine
def _highest(
    numbers: Floats, scratch: Scratch, size: int, start: float, end: float
) -> tuple[int, float]:
    """Which scaled Gaussian is the highest after `start`, and up to where.

    Their logarithms are parabolas. The one that is highest in the middle of a piece is so
    throughout, if no other crosses it there.
    """
    members, logs, stop, clear = scratch.members, scratch.levels, end, start + _SAME_PLACE * end
    while True:
        top, highest, middle = 0, -math.inf, (start + stop) / 2
        for index in range(size):
            own = members[index]
            z = (middle - numbers[own + GAUSSIAN_MEAN]) / numbers[own + GAUSSIAN_DEVIATION]
            if logs[index] - 0.5 * z * z > highest:
                top, highest = index, logs[index] - 0.5 * z * z
        own, before = members[top], stop
        mean, deviation = numbers[own + GAUSSIAN_MEAN], numbers[own + GAUSSIAN_DEVIATION]
        for index in range(size):
            # In the top one's deviations z, the two meet where (ratio z + offset)² - z² = lift.
            other = numbers[members[index] + GAUSSIAN_DEVIATION]
            ratio, lift = deviation / other, 2.0 * (logs[index] - logs[top])
            offset = (mean - numbers[members[index] + GAUSSIAN_MEAN]) / other
            square = ratio * ratio - 1.0
            discriminant = offset * offset + square * lift
            if discriminant > 0.0:
                q = -(ratio * offset + math.copysign(math.sqrt(discriminant), offset))
                first = mean + deviation * (offset * offset - lift) / q
                second = mean + deviation * q / square if square != 0.0 else end
                stop = first if clear < first < stop else stop
                stop = second if clear < second < stop else stop
        if stop > before - _SAME_PLACE * end:
            return top, stop
