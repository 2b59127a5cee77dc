"""Defuzzification on a grid, as MATLAB does it: the aggregate counts only at the samples."""

from fuzzyctl.arrays import Floats
from fuzzyctl.fuzzy.controller import Defuzzifier
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.scalars import combine
from fuzzyctl.fuzzy.steps import (
    ACCUMULATION,
    ACTIVATION,
    CODE,
    DEFAULT,
    DEGREES,
    END_PART,
    END_SAMPLE,
    FIRST_PART,
    FIRST_SAMPLE,
    GRID,
    MEMBER_LEVEL,
    NUMBERS,
    PART_NUMBERS,
    SAMPLE_COUNT,
    Program,
    Scratch,
)
from fuzzyctl.jit import inlined, subroutine


@subroutine
def defuzzify_samples(program: Program, scratch: Scratch, step: int, free: int, count: int) -> None:
    steps, parts, numbers = program
    rows, row_of = scratch.rows, scratch.row_of
    method, at = steps[step, CODE], steps[step, NUMBERS]
    samples, accumulation = int(numbers[at + SAMPLE_COUNT]), int(numbers[at + ACCUMULATION])
    grid, aggregate = numbers[at + GRID : at + GRID + samples], scratch.aggregate[:samples]
    for point in range(count):
        for i in range(samples):
            aggregate[i] = 0.0
        for part in range(steps[step, FIRST_PART], steps[step, END_PART]):
            level, own = rows[row_of[parts[part, MEMBER_LEVEL]], point], parts[part, PART_NUMBERS]
            if level > 0.0:
                reached = aggregate[
                    int(numbers[own + FIRST_SAMPLE]) : int(numbers[own + END_SAMPLE])
                ]
                _add(
                    reached, accumulation, numbers[own + DEGREES :], parts[part, ACTIVATION], level
                )
        rows[free, point] = _defuzzified(method, grid, aggregate, numbers[at + DEFAULT])


@inlined
def _add(
    aggregate: Floats, accumulation: int, degrees: Floats, activation: int, level: float
) -> None:
    if accumulation == Operator.MAX and activation == Operator.MIN:  # a loop that vectorises
        for i in range(len(aggregate)):
            value = degrees[i] if degrees[i] < level else level
            aggregate[i] = value if value > aggregate[i] else aggregate[i]
    else:
        for i in range(len(aggregate)):
            value = combine(activation, level, degrees[i])
            aggregate[i] = combine(accumulation, aggregate[i], value)


@subroutine
def _defuzzified(method: int, grid: Floats, aggregate: Floats, default: float) -> float:
    total = moment = top = 0.0
    for i in range(len(grid)):
        total += aggregate[i]
        moment += aggregate[i] * grid[i]
        top = aggregate[i] if aggregate[i] > top else top
    if not total > 0.0:
        return default
    if method == Defuzzifier.CENTROID:
        return moment / total
    passed = chosen = summed = count = 0.0
    for i in range(len(grid)):
        x = grid[i]
        passed += aggregate[i]
        if method == Defuzzifier.BISECTOR:
            if passed >= total / 2:
                return float(x)
        elif aggregate[i] == top:  # as in MATLAB, to the last bit
            if (
                count == 0.0
                or method == Defuzzifier.RIGHT_MAXIMUM
                or (method == Defuzzifier.SMALLEST_MAXIMUM and abs(x) < abs(chosen))
                or (method == Defuzzifier.LARGEST_MAXIMUM and abs(x) > abs(chosen))
            ):
                chosen = x
            summed, count = summed + x, count + 1.0
    return summed / count if method == Defuzzifier.MEAN_MAXIMUM else chosen
