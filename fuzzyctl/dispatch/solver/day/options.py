"""How a pair of units could run in one hour, with a third, the slack unit, keeping the balance."""

import math
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.solver.balance import coupling, gain, shift_for
from fuzzyctl.dispatch.solver.curves import unit_cost
from fuzzyctl.dispatch.solver.day.horizon import Horizon, nearest_breakpoint, window
from fuzzyctl.dispatch.solver.day.working_schedule import (
    MOST_SLACK_UNITS,
    WorkingSchedule,
    reserve_taken,
    reserve_to_give,
)
from fuzzyctl.dispatch.solver.ramps import RAMP_TOLERANCE_MW
from fuzzyctl.jit import inlined, record, subroutine

BLOCK_HOURS = 48  # planned at once, which keeps the tables small
NO_UNIT = -1
_BREAKPOINTS_AROUND = 4  # on each side of a unit's output
_MOST_POINTS = 2 * _BREAKPOINTS_AROUND + 8
_MOST_OPTIONS = _MOST_POINTS * (_MOST_POINTS + 2)

# An output that a unit of the pair tries, how much more it costs there, and the reserve it takes.
_POINT = record(mw=float, extra=float, reserve=float)


class Move(NamedTuple):
    one: int
    other: int
    start: int  # the hours before `start`, and from `stop` on, stay as they are
    stop: int
    step: float  # MW; each of the pair also tries this much more and less


class Options(NamedTuple):
    """A row for each hour of a block. The first option in each is to change nothing."""

    counts: Ints
    one: Floats  # the pair's outputs
    other: Floats
    slack_unit: Ints
    slack_mw: Floats  # the slack unit's output
    cost: Floats  # above the working schedule's
    # Work space.
    one_points: Any
    other_points: Any
    low: Floats
    high: Floats


def new_options() -> Options:
    shape = (BLOCK_HOURS, _MOST_OPTIONS)
    return Options(
        counts=np.empty(BLOCK_HOURS, np.int64),
        one=np.empty(shape),
        other=np.empty(shape),
        slack_unit=np.empty(shape, np.int64),
        slack_mw=np.empty(shape),
        cost=np.empty(shape),
        one_points=np.empty(_MOST_POINTS, _POINT),
        other_points=np.empty(_MOST_POINTS, _POINT),
        low=np.empty(MOST_SLACK_UNITS),
        high=np.empty(MOST_SLACK_UNITS),
    )


@subroutine
def list_options(
    horizon: Horizon, working: WorkingSchedule, options: Options, move: Move, hour: int
) -> None:
    loss, row, u, v = horizon.loss, hour - move.start, move.one, move.other
    outputs, delivery_factors = working.outputs[hour], working.delivery_factors[hour]
    ones = _list_points(horizon, working, move, hour, u, options.one_points)
    others = _list_points(horizon, working, move, hour, v, options.other_points)
    _find_room(horizon, working, options, move, hour)
    options.counts[row] = 0
    _add(options, row, outputs[u], outputs[v], NO_UNIT, 0.0, 0.0)
    for pair in range(1, ones * others):
        one, other = options.one_points[pair // others], options.other_points[pair % others]
        du, dv = one.mw - outputs[u], other.mw - outputs[v]
        wanted = working.missing[hour] - gain(loss, u, delivery_factors[u], du)
        wanted -= gain(loss, v, delivery_factors[v] - 2.0 * coupling(loss, u, v) * du, dv)
        spare = reserve_to_give(working, hour) - one.reserve - other.reserve
        slack_unit, slack_mw, least = NO_UNIT, 0.0, math.inf
        for k in range(working.slack_counts[hour]):
            w = working.slack_units[hour, k]
            factor = delivery_factors[w] - 2.0 * (
                coupling(loss, u, w) * du + coupling(loss, v, w) * dv
            )
            mw = outputs[w] + shift_for(loss, w, factor, wanted)
            if not options.low[k] <= mw <= options.high[k] or (w == u and du) or (w == v and dv):
                continue
            if reserve_taken(horizon, working, hour, w, mw) > spare:
                continue
            cost = (
                one.extra + other.extra + unit_cost(horizon.curves, w, mw) - working.costs[hour, w]
            )
            if w == u:  # one that was going to stay takes up the other's change
                _add(options, row, mw, other.mw, NO_UNIT, 0.0, cost)
            elif w == v:
                _add(options, row, one.mw, mw, NO_UNIT, 0.0, cost)
            elif cost < least:
                slack_unit, slack_mw, least = w, mw, cost
        _add(options, row, one.mw, other.mw, slack_unit, slack_mw, least)


@inlined
def _add(
    options: Options,
    row: int,
    one: float,
    other: float,
    slack_unit: int,
    slack_mw: float,
    cost: float,
) -> None:
    k = options.counts[row]
    options.one[row, k], options.other[row, k] = one, other
    options.slack_unit[row, k] = slack_unit
    options.slack_mw[row, k] = slack_mw
    options.cost[row, k] = cost
    options.counts[row] += cost < math.inf


@subroutine
def _find_room(
    horizon: Horizon, working: WorkingSchedule, options: Options, move: Move, hour: int
) -> None:
    """Note how far each slack unit may go. All but the pair stay put in the other hours."""
    for k in range(working.slack_counts[hour]):
        unit = working.slack_units[hour, k]
        held = unit != move.one and unit != move.other
        before, after = held or hour == move.start, held or hour == move.stop - 1
        options.low[k], options.high[k] = window(
            horizon, working.outputs, hour, unit, before, after
        )


@subroutine
def _list_points(
    horizon: Horizon, working: WorkingSchedule, move: Move, hour: int, unit: int, points: Any
) -> int:
    """A unit's present output, the breakpoints near it, a step each way, and its ramps' ends."""
    schedule = working.outputs
    ramp_breakpoints = horizon.ramp_breakpoints
    now = working.outputs[hour, unit]
    nearest = nearest_breakpoint(ramp_breakpoints, unit, now)
    first = max(ramp_breakpoints.first[unit], nearest - _BREAKPOINTS_AROUND)
    stop = min(ramp_breakpoints.first[unit + 1], nearest + _BREAKPOINTS_AROUND + 1)
    low, high = window(horizon, schedule, hour, unit, hour == move.start, hour == move.stop - 1)
    low = max(low - RAMP_TOLERANCE_MW, ramp_breakpoints.outputs[first])
    high = min(high + RAMP_TOLERANCE_MW, ramp_breakpoints.outputs[stop - 1])
    least_after, most_after = window(horizon, schedule, hour, unit, True, False)
    least_before, most_before = window(horizon, schedule, hour, unit, False, True)
    extras = (now - move.step, now + move.step, least_after, most_after, least_before, most_before)

    points[0].mw, points[0].extra, points[0].reserve, count = now, 0.0, 0.0, 1
    for k in range(first, stop + len(extras)):
        mw = ramp_breakpoints.outputs[k] if k < stop else extras[k - stop]
        new = low <= mw <= high
        for known in range(count):
            new &= abs(points[known].mw - mw) > RAMP_TOLERANCE_MW
        if new:
            points[count].mw = mw
            points[count].extra = unit_cost(horizon.curves, unit, mw) - working.costs[hour, unit]
            points[count].reserve = reserve_taken(horizon, working, hour, unit, mw)
            count += points[count].extra < math.inf
    return count
