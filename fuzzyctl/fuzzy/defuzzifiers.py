"""Defuzzification of one point at a time, for any terms, operators and method."""

import math
from typing import NamedTuple

from fuzzyctl.fuzzy.aggregate import TRIAL, Aggregate, integrate, margin, next_piece, sample
from fuzzyctl.fuzzy.controller import Defuzzifier
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.scalars import combine
from fuzzyctl.fuzzy.steps import (
    ACCUMULATION,
    ACTIVATION,
    AT_LEFT,
    AT_RIGHT,
    CENTRE,
    CODE,
    DEFAULT,
    END_MEMBER,
    END_PART,
    FIRST_MEMBER,
    FIRST_PART,
    IS_STRAIGHT,
    LEAST,
    MEMBER_LEVEL,
    MOST,
    NUMBERS,
    PART_NUMBERS,
    RANGE_WIDTH,
    VALUE,
    WEIGHT,
    Program,
    Scratch,
)
from fuzzyctl.jit import inlined, subroutine

_TIE = 1e-12  # degrees or areas that differ by less than this share are equal
_SAME_PLACE = 1e-7  # of the output's range: a smooth peak cannot be placed much more closely
_SHARPER = 1e-4  # but the corners of lines can
_SEARCH_STEPS = 60


class Maxima(NamedTuple):
    """Where the aggregate is highest, in the part of its range that has been searched."""

    degree: float
    uncertainty: float  # of the degree
    leftmost: float
    rightmost: float
    smallest: float  # in magnitude
    plateau_length: float
    plateau_moment: float
    peak_count: float  # of maxima that are single points
    peak_sum: float


_NO_MAXIMA = Maxima(0.0, 0.0, math.inf, -math.inf, math.inf, 0.0, 0.0, 0.0, 0.0)


@subroutine
def defuzzify_aggregates(
    program: Program, scratch: Scratch, step: int, free: int, count: int
) -> None:
    for point in range(count):
        scratch.rows[free, point] = _defuzzify(program, scratch, step, point)


@subroutine
def _defuzzify(program: Program, scratch: Scratch, step: int, point: int) -> float:
    steps, numbers = program.steps, program.numbers
    method, at = steps[step, CODE], steps[step, NUMBERS]
    default, centre = numbers[at + DEFAULT], numbers[at + CENTRE]
    near, accumulation = _SAME_PLACE * numbers[at + RANGE_WIDTH], int(numbers[at + ACCUMULATION])
    estimate = total = moment = 0.0
    maxima = _NO_MAXIMA
    halfway = math.nan  # the first end of a piece that has half of the area to its left
    # One sweep gauges the area of curves, one measures, and one looks for half of that measure.
    for sweep in range(3 if method == Defuzzifier.BISECTOR else 2):
        passed = 0.0
        for interval in range(steps[step, FIRST_PART], steps[step, END_PART]):
            if sweep == 0 and program.parts[interval, IS_STRAIGHT]:
                continue
            aggregate = _gather(program, scratch, interval, point, accumulation)
            start, end = aggregate.left, aggregate.right
            if sweep == 0:
                estimate += (end - start) * sample(aggregate, (start + end) / 2, TRIAL)
                continue
            while aggregate.size and start < end:
                stop, area, own_moment = next_piece(
                    aggregate, start, end, 1e-10 * estimate + 1e-305
                )
                passed += area
                if sweep == 1:
                    total = passed
                    moment += own_moment + area * ((start - centre) + (stop - start) / 2)
                    if method > Defuzzifier.BISECTOR:
                        maxima = _search_piece(aggregate, start, stop, maxima, near)
                elif passed > total * (0.5 + _TIE):
                    if math.isnan(halfway):
                        return _split(aggregate, start, stop, total / 2 - (passed - area))
                    return (halfway + start) / 2  # the middle of a gap between two equal halves
                elif passed >= total * (0.5 - _TIE) and math.isnan(halfway):
                    halfway = stop
                start = stop
        if sweep == 1 and not total > 0.0:
            return default
    if method == Defuzzifier.CENTROID:
        return centre + moment / total
    if method != Defuzzifier.MEAN_MAXIMUM:
        return _chosen(method, maxima.leftmost, maxima.rightmost, maxima.smallest, _SHARPER * near)
    if maxima.plateau_length > 0.0:
        return maxima.plateau_moment / maxima.plateau_length
    return maxima.peak_sum / maxima.peak_count if maxima.peak_count else math.nan


@inlined
def _chosen(method: int, leftmost: float, rightmost: float, smallest: float, near: float) -> float:
    if method == Defuzzifier.SMALLEST_MAXIMUM:
        return smallest
    if method == Defuzzifier.LARGEST_MAXIMUM:
        return rightmost if abs(rightmost) > abs(leftmost) + near else leftmost
    return leftmost if method == Defuzzifier.LEFT_MAXIMUM else rightmost


@inlined
def _gather(
    program: Program, scratch: Scratch, interval: int, point: int, accumulation: int
) -> Aggregate:
    """The terms that show in an interval."""
    parts, numbers = program.parts, program.numbers
    rows, row_of, members, levels, switches, _ = scratch
    first, end = parts[interval, FIRST_MEMBER], parts[interval, END_MEMBER]
    floor = 0.0  # under a maximum, a term that stays below another's least degree is hidden
    for member in range(first, end if accumulation == Operator.MAX else first):
        level = rows[row_of[parts[member, MEMBER_LEVEL]], point]
        least = numbers[parts[member, PART_NUMBERS] + LEAST]
        floor = max(floor, combine(parts[member, ACTIVATION], level, least))
    size, flat = 0, True
    for member in range(first, end):
        level = rows[row_of[parts[member, MEMBER_LEVEL]], point]
        activation, at = parts[member, ACTIVATION], parts[member, PART_NUMBERS]
        least, most = numbers[at + LEAST], numbers[at + MOST]
        if level > 0.0 and combine(activation, level, most) >= floor:
            members[size], levels[size] = member, level
            size += 1
            flat &= activation == Operator.MIN and level <= least
    straight, at = flat or parts[interval, IS_STRAIGHT] != 0, parts[interval, PART_NUMBERS]
    left, right = numbers[at + AT_LEFT], numbers[at + AT_RIGHT]
    return Aggregate(
        parts, numbers, members, levels, switches, size, accumulation, straight, left, right
    )


@subroutine
def _split(aggregate: Aggregate, start: float, stop: float, area: float) -> float:
    """Where in a piece the given area lies to the left: Newton's method, kept in a bracket."""
    low, high, x = start, stop, (start + stop) / 2
    for _ in range(_SEARCH_STEPS):
        found, _, _ = integrate(aggregate, start, x)
        excess = found - area
        low, high = (x, high) if excess < 0.0 else (low, x)
        better = x - excess / sample(aggregate, x, TRIAL)
        if abs(better - x) <= margin(aggregate):
            return better
        x = better if low < better < high else (low + high) / 2
    return x


@subroutine
def _search_piece(
    aggregate: Aggregate, start: float, stop: float, maxima: Maxima, near: float
) -> Maxima:
    """Add the highest place of a piece to the maxima."""
    width = stop - start
    near *= _SHARPER if aggregate.straight else 1.0
    clear = min(margin(aggregate), width / 4)
    before = sample(aggregate, start + width / 4, TRIAL)
    after = sample(aggregate, stop - width / 4, TRIAL)
    first, last = sample(aggregate, start + clear, TRIAL), sample(aggregate, stop - clear, TRIAL)
    if abs(before - after) <= _TIE * before and max(first, last) <= before * (1 + _TIE):
        inner = sample(aggregate, start + width / 2, TRIAL)
        if abs(inner - before) <= _TIE * before:
            return _with_maximum(maxima, before, 0.0, start, stop, near)
    place, inward, degree = (start, clear, first) if first > last else (stop, -clear, last)
    error = 2 * abs(degree - sample(aggregate, place + 2 * inward, TRIAL))
    # A term only rises or only falls in an interval, so it takes a sum of curves to peak inside.
    if aggregate.straight or aggregate.size == 1 or aggregate.accumulation == Operator.MAX:
        return _with_maximum(maxima, degree, error, place, place, near)
    low, high = start, stop
    for _ in range(_SEARCH_STEPS):
        third = (high - low) / 3
        if sample(aggregate, low + third, TRIAL) < sample(aggregate, high - third, TRIAL):
            low += third
        else:
            high -= third
    peak = sample(aggregate, (low + high) / 2, TRIAL)
    if peak > degree + error and start + clear < low and high < stop - clear:
        place, degree, error = (low + high) / 2, peak, 0.0
    return _with_maximum(maxima, degree, error, place, place, near)


@subroutine
def _with_maximum(
    maxima: Maxima, degree: float, error: float, start: float, stop: float, near: float
) -> Maxima:
    top, top_error = maxima.degree, maxima.uncertainty
    slack = error + top_error + _TIE * degree
    if degree <= 0.0 or degree < top - slack:
        return maxima
    if degree > top + slack or top == 0.0:
        maxima = _NO_MAXIMA
        top, top_error = degree, error
    elif error < top_error:
        top, top_error = degree, error
    length, moment = maxima.plateau_length, maxima.plateau_moment
    count, peaks = maxima.peak_count, maxima.peak_sum
    if stop - start > near:
        length += stop - start
        moment += (stop - start) * (start + stop) / 2
    elif start - maxima.rightmost > near:
        count += 1.0
        peaks += start
    leftmost, nearest = min(maxima.leftmost, start), min(max(start, 0.0), stop)
    smallest = nearest if abs(nearest) < abs(maxima.smallest) - near else maxima.smallest
    return Maxima(top, top_error, leftmost, stop, smallest, length, moment, count, peaks)


@subroutine
def pick_discrete(program: Program, scratch: Scratch, step: int, point: int) -> float:
    """The bisector or a maximum of weighted values."""
    steps, parts, rows, row_of = program.steps, program.parts, scratch.rows, scratch.row_of
    first, end, method = steps[step, FIRST_PART], steps[step, END_PART], steps[step, CODE]
    total = top = 0.0
    for part in range(first, end):
        weight = rows[row_of[parts[part, WEIGHT]], point]
        total, top = total + weight, max(top, weight)
    if not total > 0.0:
        return program.numbers[steps[step, NUMBERS] + DEFAULT]
    leftmost, rightmost, smallest, summed, count = math.inf, -math.inf, math.inf, 0.0, 0.0
    for part in range(first, end):
        weight = rows[row_of[parts[part, WEIGHT]], point]
        value = rows[row_of[parts[part, VALUE]], point]
        chosen = weight >= top * (1 - _TIE)
        if method == Defuzzifier.BISECTOR:
            below = above = 0.0
            for other in range(first, end):
                place = rows[row_of[parts[other, VALUE]], point]
                below += rows[row_of[parts[other, WEIGHT]], point] if place < value else 0.0
                above += rows[row_of[parts[other, WEIGHT]], point] if place > value else 0.0
            chosen = weight > 0.0 and max(below, above) <= total * (0.5 + _TIE)
        if chosen:
            leftmost, rightmost = min(leftmost, value), max(rightmost, value)
            if abs(value) < abs(smallest) or value == -abs(smallest):
                smallest = value
            summed, count = summed + value, count + 1.0
    if method == Defuzzifier.BISECTOR or method == Defuzzifier.MEAN_MAXIMUM:
        return summed / count
    return _chosen(method, leftmost, rightmost, smallest, 0.0)
