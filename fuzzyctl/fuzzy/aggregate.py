"""The aggregate of an output's fired terms at one point, cut into pieces that have no kink.

Each minimum or maximum in it switches sides where some difference changes sign. Between lines that
difference is a line too, so its root, and with it the whole integral, is exact.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple, cast

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.scalars import combine, curve
from fuzzyctl.fuzzy.shapes import Kind
from fuzzyctl.fuzzy.steps import (
    ACTIVATION,
    AT_LEFT,
    AT_RIGHT,
    CURVE_A,
    CURVE_B,
    CURVE_C,
    CURVE_D,
    HEIGHT,
    PART_NUMBERS,
    SHAPE,
    SWITCHES,
)
from fuzzyctl.jit import inlined, subroutine

# Rows of `switches`. As plain integers, numba would compile `sample` once for each.
LEFT, MIDDLE, RIGHT, TRIAL = cast(Iterable[int], np.arange(4))
ROUNDING = 2.0**-52
# The 7-point Kronrod rule on [-1, 1], and the 3-point Gauss rule inside it.
_OUTER, _GAUSSIAN, _INNER = 0.9604912687080203, 0.7745966692414834, 0.43424374934680254
_NODES = (-_OUTER, -_GAUSSIAN, -_INNER, 0.0, _INNER, _GAUSSIAN, _OUTER)
_HALF_WEIGHTS = (0.10465622602646726, 0.26848808986833345, 0.40139741477596225)
_KRONROD = (*_HALF_WEIGHTS, 0.45091653865847414, *reversed(_HALF_WEIGHTS))
_GAUSS = (0.0, 5 / 9, 0.0, 8 / 9, 0.0, 5 / 9, 0.0)
_TWO_POINT_NODE = 1 / math.sqrt(3)
# Bounds the error of the Gauss rule. The Kronrod rule, whose sum is used, does far better.
_TOLERANCE = 1e-6
_HAMACHER_BEND = 1e4  # from so many times the level on, a degree gives nearly the level itself


class Aggregate(NamedTuple):
    """The terms that fired in one interval of the output's range."""

    parts: Ints
    numbers: Floats
    members: Ints
    levels: Floats
    switches: Floats
    size: int
    accumulation: int
    straight: bool
    left: float
    right: float


@inlined
def _gap(a: float, b: float) -> float:
    """a - b, but 0 where only rounding parts them: that noise would look like many roots."""
    return a - b if abs(a - b) > 4 * ROUNDING * abs(a) else 0.0


@inlined
def _switches(operator: int, a: float, b: float) -> tuple[float, float]:
    if operator == Operator.HPROD:  # no kink, but at a faint level a bend too narrow for quadrature
        return _gap(_HAMACHER_BEND * a, b), 0.0
    nilpotent = (operator == Operator.NMIN) | (operator == Operator.NMAX)
    compares = nilpotent | (operator == Operator.MIN) | (operator == Operator.MAX)
    bounded = nilpotent | (operator == Operator.BDIF) | (operator == Operator.BSUM)
    return _gap(a + b, 1.0) if bounded else 0.0, _gap(a, b) if compares else 0.0


@subroutine
def sample(aggregate: Aggregate, x: float, row: int) -> float:
    """The aggregate's degree at x. Its switches there go to a row of `switches`."""
    parts, numbers, switches = aggregate.parts, aggregate.numbers, aggregate.switches
    share = (x - aggregate.left) / (aggregate.right - aggregate.left)
    total = degree = 0.0
    known = -1  # where the numbers of `degree` are at: the rules for one term stand together
    for index in range(aggregate.size):
        member, level = aggregate.members[index], aggregate.levels[index]
        activation, kind = parts[member, ACTIVATION], parts[member, SHAPE]
        at = parts[member, PART_NUMBERS]
        if kind == Kind.POINTS:
            left, right = numbers[at + AT_LEFT], numbers[at + AT_RIGHT]
            degree = left + (right - left) * share
        elif at != known:
            a, b = numbers[at + CURVE_A], numbers[at + CURVE_B]
            c, d = numbers[at + CURVE_C], numbers[at + CURVE_D]
            degree = numbers[at + HEIGHT] * curve(kind, x, a, b, c, d)
            degree += numbers[at + HEIGHT] < 0.0  # an inverted curve hangs down from 1
        value, known = combine(activation, level, degree), at
        slot = SWITCHES * index
        switches[row, slot], switches[row, slot + 1] = _switches(activation, level, degree)
        first, second = _switches(aggregate.accumulation, total, value)
        slot += SWITCHES // 2  # those of the accumulation
        switches[row, slot], switches[row, slot + 1] = first, second
        total = combine(aggregate.accumulation, total, value)
    return total


@inlined
def margin(aggregate: Aggregate) -> float:
    """How far inside a piece to look, so as to be clear of the kinks at its ends."""
    size = max(abs(aggregate.left), abs(aggregate.right))
    return max(1e-12 * (aggregate.right - aggregate.left), 8 * ROUNDING * size, 1e-300)


@subroutine
def next_kink(aggregate: Aggregate, start: float, stop: float) -> float:
    """The first kink after `start`, or else `stop`."""
    switches, clear = aggregate.switches, margin(aggregate)
    if stop - start < 4 * clear:
        return stop
    sample(aggregate, start + clear, LEFT)
    measured = math.nan  # the `stop` for which the rows MIDDLE and RIGHT hold
    # In the order of computing: once no earlier switch is left in a piece, the next is smooth.
    for slot in range(SWITCHES * aggregate.size):
        if measured != stop:
            measured = stop
            sample(aggregate, stop - clear, RIGHT)
            if not aggregate.straight:
                sample(aggregate, (start + stop) / 2, MIDDLE)
        low, at_low = start + clear, switches[LEFT, slot]
        high, at_high = stop - clear, switches[RIGHT, slot]
        if not aggregate.straight and at_low * at_high > 0.0:  # curves can cross twice
            turn = _turning_share(at_low, switches[MIDDLE, slot], at_high)
            if 0.0 < turn < 1.0:
                high = low + (high - low) * turn
                sample(aggregate, high, TRIAL)
                at_high = switches[TRIAL, slot]
        if not min(at_low, at_high) < 0.0 < max(at_low, at_high):
            continue
        for attempt in range(80):  # the Illinois method, and halving should that stall
            share = at_low / (at_low - at_high) if attempt < 12 else 0.5
            stop = low + (high - low) * share
            if aggregate.straight or abs(high - low) < clear:
                break
            sample(aggregate, stop, TRIAL)
            found = switches[TRIAL, slot]
            if found == 0.0:
                break
            if (found > 0.0) == (at_high > 0.0):
                at_low *= 0.5
            else:
                low, at_low = high, at_high
            high, at_high = stop, found
        if stop - start < 4 * clear:
            return start + 4 * clear
    return stop


@inlined
def _turning_share(first: float, middle: float, last: float) -> float:
    """Where a parabola through three values comes closest to the other sign, as a share."""
    sag = first - 2.0 * middle + last
    if middle * first < 0.0:
        return 0.5
    return 0.5 + (first - last) / (4.0 * sag) if sag * first > 0.0 else math.nan


@subroutine
def integrate(aggregate: Aggregate, start: float, stop: float) -> tuple[float, float, float]:
    """A piece's area, its moment about its own middle, and a bound on the area's error."""
    half = (stop - start) / 2
    middle = start + half
    if aggregate.straight:
        offset = half * _TWO_POINT_NODE
        before = sample(aggregate, middle - offset, TRIAL)
        after = sample(aggregate, middle + offset, TRIAL)
        return half * (before + after), half * offset * (after - before), 0.0
    area = moment = rough = 0.0
    for node in range(len(_NODES)):
        offset = half * _NODES[node]
        value = half * sample(aggregate, middle + offset, TRIAL)
        area += _KRONROD[node] * value
        moment += _KRONROD[node] * value * offset
        rough += _GAUSS[node] * value
    return area, moment, abs(area - rough)


@subroutine
def next_piece(
    aggregate: Aggregate, start: float, stop: float, negligible: float
) -> tuple[float, float, float]:
    """The end, area and moment of a piece from `start` that one quadrature integrates well."""
    while True:
        stop = min(stop, next_kink(aggregate, start, stop))
        area, moment, error = integrate(aggregate, start, stop)
        if not error > _TOLERANCE * area + negligible or stop - start < 1e3 * margin(aggregate):
            return stop, area, moment
        stop = start + (stop - start) / 2
