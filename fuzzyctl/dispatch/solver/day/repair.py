"""Turn any trial into a feasible schedule.

The member that the trial challenges is moved toward it as far as ramps and balance allow, and
replanned. Then, run of hours by run of hours, the cheaper of old and new is kept: a trial that is
good at night and bad at noon still brings its gain, so a week is no harder than a day.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.solver.balance import offsetting_shift
from fuzzyctl.dispatch.solver.curves import unit_cost
from fuzzyctl.dispatch.solver.day.draft import (
    Draft,
    hour_cost,
    load,
    new_draft,
    pick_team,
    set_output,
)
from fuzzyctl.dispatch.solver.day.horizon import Horizon, can_ramp, nearest_stop, window
from fuzzyctl.dispatch.solver.day.options import NOBODY, Options, new_options
from fuzzyctl.dispatch.solver.day.replanning import replan_team
from fuzzyctl.jit import inlined, kernel, pointer, subroutine
from fuzzyctl.search.population import clip

LONGEST_STEP = 0.1
_FIRST_PASSES = 3  # toward a starting point, which is many ramps away
_OLD, _NEW = range(2)


class Day(NamedTuple):
    horizon: Horizon
    spare: Floats  # a feasible schedule, from which the starting members are reached
    replan_team: Any
    # One run's work space.
    draft: Draft
    options: Options
    old_costs: Floats  # by hour
    came_from: Ints  # by hour and by _OLD or _NEW: which of them the hour before is


def new_day(horizon: Horizon, spare: Floats, seed: int) -> Day:
    draft, options, hours = new_draft(horizon, seed), new_options(), len(horizon.demand)
    replan = pointer(replan_team, horizon, draft, options, LONGEST_STEP)
    return Day(
        horizon, spare, replan, draft, options, np.empty(hours), np.empty((hours, 2), np.int64)
    )


@kernel
def score(day: Day, members: Floats, trials: Floats, fitness: Floats) -> None:
    horizon, draft = day.horizon, day.draft
    for i in range(len(trials)):
        old = members[i]
        starting = not load(horizon, draft, old)
        if starting:
            old = day.spare
            load(horizon, draft, old)
        for hour in range(len(day.old_costs)):
            day.old_costs[hour] = math.inf if starting else hour_cost(draft, hour)
        pick_team(horizon, draft)
        for _ in range(_FIRST_PASSES if starting else 1):
            _approach(horizon, draft, old, trials[i])
        day.replan_team(horizon, draft, day.options, LONGEST_STEP)
        fitness[i] = _splice(day, old, trials[i])


@inlined
def _approach(horizon: Horizon, draft: Draft, old: Floats, trial: Floats) -> None:
    """Wherever the trial differs, send a unit of the team to the rest nearest the trial's value."""
    hours, units = draft.outputs.shape
    for hour in range(hours):
        for k in range(draft.team):
            unit = draft.movable[k]
            wish = trial[hour * units + unit]
            if wish != old[hour * units + unit]:
                low, high = window(horizon, draft.outputs, hour, unit, True, True)
                rest = horizon.rests.outputs[nearest_stop(horizon.rests, unit, wish)]
                if low <= high:
                    _send(horizon, draft, hour, unit, clip(rest, low, high))


@inlined
def _send(horizon: Horizon, draft: Draft, hour: int, unit: int, mw: float) -> None:
    """Set an output, if it is allowed and one other unit can take up the change."""
    shift = mw - draft.outputs[hour, unit]
    if shift == 0.0 or unit_cost(horizon.curves, unit, mw) == math.inf:
        return
    taker, taken, least = NOBODY, 0.0, math.inf
    for k in range(draft.taker_counts[hour]):
        w = draft.takers[hour, k]
        low, high = window(horizon, draft.outputs, hour, w, True, True)
        offset = offsetting_shift(horizon.network, draft.shares[hour], unit, shift, w)
        reached = draft.outputs[hour, w] + offset
        if w != unit and low <= reached <= high:
            cost = unit_cost(horizon.curves, w, reached) - draft.costs[hour, w]
            if cost < least:
                taker, taken, least = w, reached, cost
    if taker != NOBODY:
        set_output(horizon, draft, hour, unit, mw)
        set_output(horizon, draft, hour, taker, taken)


@inlined
def _splice(day: Day, old: Floats, result: Floats) -> float:
    """Write the cheapest schedule that takes each hour from `old` or from the draft."""
    new = day.draft.outputs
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
            (ending_old if leaves_old else ending_new) + hour_cost(day.draft, hour),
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
        possible &= can_ramp(horizon, u, before[u], after[u])
    return possible
