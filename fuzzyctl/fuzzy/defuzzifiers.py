"""Defuzzification of one point at a time, for any terms, operators and method."""

import math

from fuzzyctl.fuzzy.aggregate import TRIAL, Aggregate, integrate, margin, next_piece, sample
from fuzzyctl.fuzzy.controller import Method
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.scalars import combine
from fuzzyctl.fuzzy.steps import LEAST, MOST, Program, Scratch
from fuzzyctl.jit import inlined, subroutine

_TIE = 1e-12  # degrees or areas that differ by less than this share are equal
_SAME_PLACE = 1e-7  # of the output's range: a smooth peak cannot be placed much more closely
_SHARPER = 1e-4  # but the corners of lines can
_SEARCH_STEPS = 60

# The highest places so far: their degree and its uncertainty, the leftmost and rightmost, the
# length and moment of the plateaus, and the number and sum of the single peaks.
Summit = tuple[float, float, float, float, float, float, float, float]
_NO_SUMMIT = (0.0, 0.0, math.inf, -math.inf, 0.0, 0.0, 0.0, 0.0)


@subroutine
def defuzzify_aggregate(program: Program, scratch: Scratch, step: int, point: int) -> float:
    steps, numbers = program.steps, program.numbers
    method, at = steps[step, 3], steps[step, 4]
    default, centre, near = numbers[at], numbers[at + 1], _SAME_PLACE * numbers[at + 3]
    estimate = total = moment = 0.0
    summit = _NO_SUMMIT
    halfway = math.nan  # the first end of a piece that has half of the area to its left
    # One sweep gauges the area of curves, one measures, and one looks for half of that measure.
    for sweep in range(3 if method == Method.BISECTOR else 2):
        passed = 0.0
        for interval in range(steps[step, 1], steps[step, 2]):
            if sweep == 0 and program.parts[interval, 2]:
                continue
            aggregate = _gather(program, scratch, interval, point, int(numbers[at + 2]))
            start, end = aggregate.left, aggregate.right
            if sweep == 0:
                estimate += (end - start) * sample(aggregate, (start + end) / 2, TRIAL)
                continue
            while aggregate.size and start < end:
                stop, area, lean = next_piece(aggregate, start, end, 1e-10 * estimate + 1e-305)
                passed += area
                if sweep == 1:
                    total = passed
                    moment += lean + area * ((start - centre) + (stop - start) / 2)
                    if method > Method.BISECTOR:
                        summit = _climb(aggregate, start, stop, summit, near)
                elif passed > total * (0.5 + _TIE):
                    if math.isnan(halfway):
                        return _split(aggregate, start, stop, total / 2 - (passed - area))
                    return (halfway + start) / 2  # the middle of a gap between two equal halves
                elif passed >= total * (0.5 - _TIE) and math.isnan(halfway):
                    halfway = stop
                start = stop
        if sweep == 1 and not total > 0.0:
            return default
    if method == Method.CENTROID:
        return centre + moment / total
    _, _, leftmost, rightmost, length, plateaus, count, peaks = summit
    if method == Method.MEAN_MAXIMUM:
        return plateaus / length if length > 0.0 else peaks / count
    return leftmost if method == Method.LEFT_MAXIMUM else rightmost


@inlined
def _gather(
    program: Program, scratch: Scratch, interval: int, point: int, accumulation: int
) -> Aggregate:
    """The terms that show in an interval."""
    parts, numbers = program.parts, program.numbers
    rows, row_of, members, levels, switches = scratch
    first, end = parts[interval, 0], parts[interval, 1]
    floor = 0.0  # under a maximum, a term that stays below another's least degree is hidden
    for member in range(first, end if accumulation == Operator.MAX else first):
        level, least = rows[row_of[parts[member, 0]], point], numbers[parts[member, 3] + LEAST]
        floor = max(floor, combine(parts[member, 1], level, least))
    size, flat = 0, True
    for member in range(first, end):
        level, activation = rows[row_of[parts[member, 0]], point], parts[member, 1]
        least, most = numbers[parts[member, 3] + LEAST], numbers[parts[member, 3] + MOST]
        if level > 0.0 and combine(activation, level, most) >= floor:
            members[size], levels[size] = member, level
            size += 1
            flat &= activation == Operator.MIN and level <= least
    straight, at = flat or parts[interval, 2] != 0, parts[interval, 3]
    left, right = numbers[at], numbers[at + 1]
    return Aggregate(
        parts, numbers, members, levels, switches, size, accumulation, straight, left, right
    )


@subroutine
def _split(aggregate: Aggregate, start: float, stop: float, area: float) -> float:
    """Where in a piece the given area lies to the left: Newton's method, kept in a bracket."""
    low, high, x = start, stop, (start + stop) / 2
    for _ in range(_SEARCH_STEPS):
        excess = integrate(aggregate, start, x)[0] - area
        low, high = (x, high) if excess < 0.0 else (low, x)
        better = x - excess / sample(aggregate, x, TRIAL)
        if abs(better - x) <= margin(aggregate):
            return better
        x = better if low < better < high else (low + high) / 2
    return x


@subroutine
def _climb(aggregate: Aggregate, start: float, stop: float, summit: Summit, near: float) -> Summit:
    """Add the highest place of a piece to the summit."""
    width = stop - start
    near *= _SHARPER if aggregate.straight else 1.0
    clear = min(margin(aggregate), width / 4)
    before = sample(aggregate, start + width / 4, TRIAL)
    after = sample(aggregate, stop - width / 4, TRIAL)
    first, last = sample(aggregate, start + clear, TRIAL), sample(aggregate, stop - clear, TRIAL)
    if abs(before - after) <= _TIE * before and max(first, last) <= before * (1 + _TIE):
        inner = sample(aggregate, start + width / 2, TRIAL)
        if abs(inner - before) <= _TIE * before:
            return _record(summit, before, 0.0, start, stop, near)
    place, inward, degree = (start, clear, first) if first > last else (stop, -clear, last)
    doubt = 2 * abs(degree - sample(aggregate, place + 2 * inward, TRIAL))
    # A term only rises or only falls in an interval, so it takes a sum of curves to peak inside.
    if aggregate.straight or aggregate.size == 1 or aggregate.accumulation == Operator.MAX:
        return _record(summit, degree, doubt, place, place, near)
    low, high = start, stop
    for _ in range(_SEARCH_STEPS):
        third = (high - low) / 3
        if sample(aggregate, low + third, TRIAL) < sample(aggregate, high - third, TRIAL):
            low += third
        else:
            high -= third
    peak = sample(aggregate, (low + high) / 2, TRIAL)
    if peak > degree + doubt and start + clear < low and high < stop - clear:
        place, degree, doubt = (low + high) / 2, peak, 0.0
    return _record(summit, degree, doubt, place, place, near)


@subroutine
def _record(
    summit: Summit, degree: float, doubt: float, start: float, stop: float, near: float
) -> Summit:
    top, top_doubt = summit[0], summit[1]
    slack = doubt + top_doubt + _TIE * degree
    if degree <= 0.0 or degree < top - slack:
        return summit
    if degree > top + slack or top == 0.0:
        summit = _NO_SUMMIT
        top, top_doubt = degree, doubt
    elif doubt < top_doubt:
        top, top_doubt = degree, doubt
    _, _, leftmost, rightmost, length, plateaus, count, peaks = summit
    if stop - start > near:
        length += stop - start
        plateaus += (stop - start) * (start + stop) / 2
    elif start - rightmost > near:
        count += 1.0
        peaks += start
    return top, top_doubt, min(leftmost, start), stop, length, plateaus, count, peaks


@subroutine
def pick_discrete(program: Program, scratch: Scratch, step: int, point: int) -> float:
    """The bisector or a maximum of weighted values."""
    steps, parts, rows, row_of = program.steps, program.parts, scratch.rows, scratch.row_of
    first, end, method = steps[step, 1], steps[step, 2], steps[step, 3]
    total = top = 0.0
    for part in range(first, end):
        weight = rows[row_of[parts[part, 0]], point]
        total, top = total + weight, max(top, weight)
    if not total > 0.0:
        return program.numbers[steps[step, 4]]
    leftmost, rightmost, summed, count = math.inf, -math.inf, 0.0, 0.0
    for part in range(first, end):
        weight, value = rows[row_of[parts[part, 0]], point], rows[row_of[parts[part, 1]], point]
        chosen = weight >= top * (1 - _TIE)
        if method == Method.BISECTOR:
            below = above = 0.0
            for other in range(first, end):
                place = rows[row_of[parts[other, 1]], point]
                below += rows[row_of[parts[other, 0]], point] if place < value else 0.0
                above += rows[row_of[parts[other, 0]], point] if place > value else 0.0
            chosen = weight > 0.0 and max(below, above) <= total * (0.5 + _TIE)
        if chosen:
            leftmost, rightmost = min(leftmost, value), max(rightmost, value)
            summed, count = summed + value, count + 1.0
    if method == Method.LEFT_MAXIMUM:
        return leftmost
    return rightmost if method == Method.RIGHT_MAXIMUM else summed / count
