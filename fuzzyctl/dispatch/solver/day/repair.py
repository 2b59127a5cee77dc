"""Turn any trial into a feasible schedule.

The trial's target member is moved toward it as far as ramps and balance allow, and
replanned. Then, run of hours by run of hours, the cheaper of old and new is kept: a trial that is
good at night and bad at noon still brings its gain, so a week is no harder than a day.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.solver.balance import offsetting_shift
from fuzzyctl.dispatch.solver.curves import unit_cost
from fuzzyctl.dispatch.solver.day.horizon import Horizon, nearest_breakpoint, window
from fuzzyctl.dispatch.solver.day.options import NO_UNIT, Options, new_options
from fuzzyctl.dispatch.solver.day.replanning import replan_pairs
from fuzzyctl.dispatch.solver.day.working_schedule import (
    WorkingSchedule,
    draw_neighbourhood,
    hour_cost,
    load,
    new_working_schedule,
    reserve_taken,
    reserve_to_give,
    set_output,
)
from fuzzyctl.dispatch.solver.ramps import can_ramp
from fuzzyctl.jit import inlined, kernel, pointer, subroutine
from fuzzyctl.search.population import clip

LONGEST_STEP = 0.1
_FIRST_PASSES = 3  # toward a starting point, which is many ramps away
_OLD, _NEW = range(2)


class Day(NamedTuple):
    horizon: Horizon
    feasible_start: Floats  # a schedule from which the starting members are reached
    replan_pairs: Any
    refund: float  # what the curves charge for emitting up to a cap
    # One run's work space.
    working: WorkingSchedule
    options: Options
    old_costs: Floats  # by hour
    came_from: Ints  # by hour and by _OLD or _NEW: which of them the hour before is


def new_day(horizon: Horizon, feasible_start: Floats, seed: int, refund: float = 0.0) -> Day:
    working = new_working_schedule(horizon, seed)
    options = new_options()
    hours = len(horizon.demand)
    replan = pointer(replan_pairs, horizon, working, options, LONGEST_STEP)
    return Day(
        horizon,
        feasible_start,
        replan,
        refund,
        working,
        options,
        np.empty(hours),
        np.empty((hours, 2), np.int64),
    )


@kernel
def score(day: Day, members: Floats, trials: Floats, fitness: Floats) -> None:
    horizon, working = day.horizon, day.working
    for i in range(len(trials)):
        old = members[i]
        starting = not load(horizon, working, old)
        if starting:
            old = day.feasible_start
            load(horizon, working, old)
        for hour in range(len(day.old_costs)):
            day.old_costs[hour] = math.inf if starting else hour_cost(working, hour)
        draw_neighbourhood(horizon, working)
        for _ in range(_FIRST_PASSES if starting else 1):
            _approach(horizon, working, old, trials[i])
        day.replan_pairs(horizon, working, day.options, LONGEST_STEP)
        fitness[i] = _splice(day, old, trials[i]) - day.refund


@inlined
def _approach(horizon: Horizon, working: WorkingSchedule, old: Floats, trial: Floats) -> None:
    """Wherever the trial differs, send a unit of the neighbourhood to the nearest breakpoint."""
    hours, units = working.outputs.shape
    for hour in range(hours):
        for k in range(working.neighbourhood):
            unit = working.movable[k]
            wanted = trial[hour * units + unit]
            if wanted != old[hour * units + unit]:
                low, high = window(horizon, working.outputs, hour, unit, True, True)
                nearest = horizon.breakpoints.outputs[
                    nearest_breakpoint(horizon.breakpoints, unit, wanted)
                ]
                if low <= high:
                    _move_with_slack(horizon, working, hour, unit, clip(nearest, low, high))


@inlined
def _move_with_slack(
    horizon: Horizon, working: WorkingSchedule, hour: int, unit: int, mw: float
) -> None:
    """Set an output, if it is allowed and one other unit can take up the change."""
    shift = mw - working.outputs[hour, unit]
    if shift == 0.0 or unit_cost(horizon.curves, unit, mw) == math.inf:
        return
    spare = reserve_to_give(working, hour) - reserve_taken(horizon, working, hour, unit, mw)
    slack_unit, slack_mw, least = NO_UNIT, 0.0, math.inf
    for k in range(working.slack_counts[hour]):
        w = working.slack_units[hour, k]
        low, high = window(horizon, working.outputs, hour, w, True, True)
        offset = offsetting_shift(horizon.loss, working.delivery_factors[hour], unit, shift, w)
        reached = working.outputs[hour, w] + offset
        if w != unit and low <= reached <= high:
            cost = unit_cost(horizon.curves, w, reached) - working.costs[hour, w]
            if cost < least and reserve_taken(horizon, working, hour, w, reached) <= spare:
                slack_unit, slack_mw, least = w, reached, cost
    if slack_unit != NO_UNIT:
        set_output(horizon, working, hour, unit, mw)
        set_output(horizon, working, hour, slack_unit, slack_mw)


@inlined
def _splice(day: Day, old: Floats, result: Floats) -> float:
    """Write the cheapest schedule that takes each hour from `old` or from the working schedule."""
    new = day.working.outputs
    hours, units = new.shape
    ending_old = ending_new = 0.0
    for hour in range(hours):
        here = hour * units
        leaves_new = ending_new < ending_old and _follows(
            day.horizon, new[hour - 1], old[here : here + units]
        )
        leaves_old = ending_old < ending_new and _follows(
            day.horizon, old[here - units : here], new[hour]
        )
        day.came_from[hour, _OLD] = _NEW if leaves_new else _OLD
        day.came_from[hour, _NEW] = _OLD if leaves_old else _NEW
        ending_old, ending_new = (
            (ending_new if leaves_new else ending_old) + day.old_costs[hour],
            (ending_old if leaves_old else ending_new) + hour_cost(day.working, hour),
        )
    source = _NEW if ending_new <= ending_old else _OLD
    for hour in range(hours - 1, -1, -1):
        for u in range(units):
            result[hour * units + u] = new[hour, u] if source == _NEW else old[hour * units + u]
        source = day.came_from[hour, source]
    return min(ending_old, ending_new)


@subroutine
def _follows(horizon: Horizon, before: Floats, after: Floats) -> bool:
    possible = True
    for u in range(len(before)):
        possible &= can_ramp(horizon.ramps, u, before[u], after[u])
    return possible
