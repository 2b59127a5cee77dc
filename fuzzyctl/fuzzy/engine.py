"""The inference engine: runs a program's steps on blocks of points.

Each step is a short loop over a block, which the compiler vectorises. A step whose row would be
all zeros takes no row and points at ZERO, so that the rules that depend on it cost next to nothing.

Compiling takes seconds, so each of the costlier ways to defuzzify has a kernel of its own, and a
user waits only for the one that a file needs. All have one signature, and `engine_for` picks.
"""

from collections.abc import Callable

from fuzzyctl.arrays import Floats
from fuzzyctl.fuzzy.controller import Defuzzifier
from fuzzyctl.fuzzy.defuzzifiers import defuzzify_aggregates, pick_discrete
from fuzzyctl.fuzzy.gaussians.kernels import gaussian_step
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.sampling import defuzzify_samples
from fuzzyctl.fuzzy.scalars import calculate, combine, curve, hedged, inverse
from fuzzyctl.fuzzy.steps import (
    ACCUMULATION,
    BAND_FLOOR,
    BAND_MIDDLE,
    BAND_RISE,
    BAND_SHIFT,
    BAND_WIDTH,
    BLOCK,
    CENTRE,
    CODE,
    CURVE_A,
    CURVE_B,
    CURVE_C,
    CURVE_D,
    DEFAULT,
    END_PART,
    FIRST_PART,
    HEIGHT,
    KIND,
    LEVEL,
    LEVEL_ABOVE,
    LINE_FLOOR,
    LINE_FOOT,
    LINE_LEFT,
    LINE_RIGHT,
    LINE_RISE,
    LINE_RUN,
    LINE_SIZE,
    NUMBERS,
    OPERAND_A,
    OPERAND_B,
    PART_NUMBERS,
    ZERO,
    Program,
    Scratch,
    Step,
)
from fuzzyctl.jit import inlined, kernel, subroutine

Engine = Callable[[Program, Scratch, Floats, Floats], None]
_FurtherStep = Callable[[Program, Scratch, int, int, int], None]


def engine_for(program: Program) -> Engine:
    """The kernel that fills outputs from inputs, with a row a variable and a column a point."""
    last = program.steps[:, KIND].max()
    if last < Step.AGGREGATE:
        return _infer
    if last == Step.AGGREGATE:
        return _infer_aggregates
    return _infer_samples if last == Step.SAMPLES else _infer_gaussians


@kernel
def _infer(program: Program, scratch: Scratch, inputs: Floats, outputs: Floats) -> None:
    _run(program, scratch, inputs, outputs, None)


@kernel
def _infer_aggregates(program: Program, scratch: Scratch, inputs: Floats, outputs: Floats) -> None:
    _run(program, scratch, inputs, outputs, defuzzify_aggregates)


@kernel
def _infer_samples(program: Program, scratch: Scratch, inputs: Floats, outputs: Floats) -> None:
    _run(program, scratch, inputs, outputs, defuzzify_samples)


@kernel
def _infer_gaussians(program: Program, scratch: Scratch, inputs: Floats, outputs: Floats) -> None:
    _run(program, scratch, inputs, outputs, gaussian_step)


@subroutine
def _run(
    program: Program,
    scratch: Scratch,
    inputs: Floats,
    outputs: Floats,
    further_step: _FurtherStep | None,
) -> None:
    steps, numbers, rows, row_of = program.steps, program.numbers, scratch.rows, scratch.row_of
    for start in range(0, inputs.shape[1], BLOCK):
        count = min(BLOCK, inputs.shape[1] - start)
        free = ZERO + 1
        for step in range(1, len(steps)):
            kind, code, at = steps[step, KIND], steps[step, CODE], steps[step, NUMBERS]
            result = free
            if kind == Step.AND or kind == Step.OR:
                a, b = row_of[steps[step, OPERAND_A]], row_of[steps[step, OPERAND_B]]
                if a == ZERO or b == ZERO:
                    result = ZERO if kind == Step.AND else max(a, b)
                else:
                    _combine(code, rows[a], rows[b], rows[free], count)
            elif kind == Step.LINES:
                x = rows[row_of[steps[step, OPERAND_A]]]
                result = free if _lines(numbers, at, code, x, rows[free], count) else ZERO
            elif kind == Step.READ:
                _copy(inputs[code, start:], rows[free], count)
            elif kind == Step.WRITE:
                result = row_of[steps[step, OPERAND_A]]
                _copy(rows[result], outputs[code, start:], count)
            elif kind == Step.BANDS or (kind == Step.DISCRETE and code <= Defuzzifier.WEIGHTED_SUM):
                _centroid(program, scratch, step, free, count)
            elif kind < Step.AGGREGATE:
                _pointwise(program, scratch, step, free, count)
            elif further_step is not None:
                further_step(program, scratch, step, free, count)
            row_of[step] = result
            free += result == free


@inlined
def _copy(source: Floats, target: Floats, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@inlined
def _combine(operator: int, a: Floats, b: Floats, result: Floats, count: int) -> None:
    """The common operators have loops of their own, which vectorise."""
    if operator == Operator.MIN:
        for i in range(count):
            result[i] = a[i] if a[i] < b[i] else b[i]
    elif operator == Operator.MAX:
        for i in range(count):
            result[i] = a[i] if a[i] > b[i] else b[i]
    elif operator == Operator.PROD:
        for i in range(count):
            result[i] = a[i] * b[i]
    else:
        for i in range(count):
            result[i] = combine(operator, a[i], b[i])


@inlined
def _lines(numbers: Floats, first: int, lines: int, x: Floats, result: Floats, count: int) -> bool:
    """The degrees of x in a piecewise-linear term, and whether any is above 0."""
    for i in range(count):
        result[i] = 0.0
    above = 0
    for line in range(lines):
        at = first + LINE_SIZE * line
        left, right = numbers[at + LINE_LEFT], numbers[at + LINE_RIGHT]
        foot, run = numbers[at + LINE_FOOT], numbers[at + LINE_RUN]
        floor, rise = numbers[at + LINE_FLOOR], numbers[at + LINE_RISE]
        for i in range(count):
            degree = floor + (rise * ((x[i] - foot) / run) if rise > 0.0 else 0.0)
            higher = (left <= x[i]) & (x[i] <= right) & (degree > result[i])
            result[i] = degree if higher else result[i]
            above += higher
    return above > 0


@subroutine
def _centroid(program: Program, scratch: Scratch, step: int, free: int, count: int) -> None:
    """The centroid of bands or of weighted values, or the latter's weighted sum."""
    steps, parts, numbers = program
    rows, row_of = scratch.rows, scratch.row_of
    moment, area, top = rows[free], rows[free + 1], rows[free + 2]
    for i in range(count):
        moment[i] = area[i] = top[i] = 0.0
    for part in range(steps[step, FIRST_PART], steps[step, END_PART]):
        if row_of[parts[part, LEVEL]] == ZERO:
            continue
        # A weighted value has its WEIGHT and VALUE in the same two columns.
        level, other = rows[row_of[parts[part, LEVEL]]], rows[row_of[parts[part, LEVEL_ABOVE]]]
        if steps[step, KIND] == Step.BANDS:
            _add_band(numbers, parts[part, PART_NUMBERS], other, level, area, moment, count)
        else:
            for i in range(count):
                area[i] += level[i]
                moment[i] += level[i] * other[i] if level[i] > 0.0 else 0.0
                top[i] = max(top[i], level[i])
    at = steps[step, NUMBERS]
    default, centre = numbers[at + DEFAULT], numbers[at + CENTRE]
    normalised = int(numbers[at + ACCUMULATION]) == Operator.NSUM
    summing = steps[step, CODE] == Defuzzifier.WEIGHTED_SUM
    for i in range(count):
        divisor = (max(top[i], 1.0) if normalised else 1.0) if summing else area[i]
        moment[i] = centre + moment[i] / divisor if area[i] > 0.0 else default


@inlined
def _add_band(
    numbers: Floats, at: int, lower: Floats, upper: Floats, area: Floats, moment: Floats, count: int
) -> None:
    """Add what lies under a line and between two levels.

    Below the line's floor, a level slice has the full width. At the share u of the line's rise
    it has (1 - u) of that width, and its middle has moved by u times `shift`.
    """
    floor, rise = numbers[at + BAND_FLOOR], numbers[at + BAND_RISE]
    width = numbers[at + BAND_WIDTH]
    middle, shift = numbers[at + BAND_MIDDLE], numbers[at + BAND_SHIFT]
    steepness = 1.0 / rise if rise > 1e-300 else 0.0
    for i in range(count):
        low = lower[i]
        high = upper[i] if upper[i] > low else low
        u, v = _share((low - floor) * steepness), _share((high - floor) * steepness)
        block = (high if high < floor else floor) - (low if low < floor else floor)
        thickness, mean = rise * (v - u), 0.5 * (u + v)
        added = width * (block + thickness * (1.0 - mean))
        area[i] += added
        moved = mean - (u * u + u * v + v * v) * (1.0 / 3.0)
        moment[i] += added * middle + width * shift * thickness * moved


@inlined
def _share(value: float) -> float:
    value = value if value > 0.0 else 0.0
    return value if value < 1.0 else 1.0


@subroutine
def _pointwise(program: Program, scratch: Scratch, step: int, free: int, count: int) -> None:
    """The steps that gain nothing from vectors."""
    steps, numbers, rows, row_of = program.steps, program.numbers, scratch.rows, scratch.row_of
    kind, code, at = steps[step, KIND], steps[step, CODE], steps[step, NUMBERS]
    for i in range(count):
        if kind == Step.CONSTANT:
            value = numbers[at]
        elif kind == Step.DISCRETE:
            value = pick_discrete(program, scratch, step, i)
        else:
            x = rows[row_of[steps[step, OPERAND_A]], i]
            if kind == Step.CURVE:
                a, b = numbers[at + CURVE_A], numbers[at + CURVE_B]
                c, d = numbers[at + CURVE_C], numbers[at + CURVE_D]
                value = numbers[at + HEIGHT] * curve(code, x, a, b, c, d)
            elif kind == Step.INVERSE:
                a, b, end = numbers[at + CURVE_A], numbers[at + CURVE_B], numbers[at + CURVE_C]
                value = inverse(code, x / numbers[at + HEIGHT], a, b, end)
            elif kind == Step.HEDGE:
                value = hedged(code, x)
            else:
                value = calculate(code, x, rows[row_of[steps[step, OPERAND_B]], i])
        rows[free, i] = value
