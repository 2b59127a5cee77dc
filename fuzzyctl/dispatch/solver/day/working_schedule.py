"""The schedule that is being worked on. Every change to it keeps it feasible.

Each step changes a neighbourhood of a few units, so it costs the same in a fleet of any size.
"""

from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.system import TOLERANCE_MW
from fuzzyctl.dispatch.solver.balance import delivered, gain, move
from fuzzyctl.dispatch.solver.curves import unit_cost
from fuzzyctl.dispatch.solver.day.horizon import Horizon, nearest_breakpoint
from fuzzyctl.dispatch.solver.reserve import (
    RESERVE_TOLERANCE_MW,
    is_needed,
    reserve_used,
    spare_reserve,
)
from fuzzyctl.jit import inlined, subroutine
from fuzzyctl.search.randomness import Words, below, new_stream

NEIGHBOURHOOD = 10
_OUTSIDE_SLACK_UNITS = 4  # from outside the neighbourhood, in an hour
MOST_SLACK_UNITS = NEIGHBOURHOOD + _OUTSIDE_SLACK_UNITS


class WorkingSchedule(NamedTuple):
    outputs: Floats  # these three have a row for each hour and a column for each unit
    costs: Floats
    delivery_factors: Floats
    missing: Floats  # MW in each hour: rounding, which the hour's next change makes up
    spare_reserve: Floats  # MW in each hour
    movable: Ints  # the units that have a range, the neighbourhood's first
    neighbourhood: int
    slack_units: Ints  # for each hour, the units that may take up a change
    slack_counts: Ints
    stream: Words


def new_working_schedule(horizon: Horizon, seed: int) -> WorkingSchedule:
    hours, units = len(horizon.demand), len(horizon.pmin)
    movable = np.flatnonzero(horizon.pmin < horizon.pmax).astype(np.int64)
    return WorkingSchedule(
        outputs=np.zeros((hours, units)),
        costs=np.zeros((hours, units)),
        delivery_factors=np.zeros((hours, units)),
        missing=np.zeros(hours),
        spare_reserve=np.zeros(hours),
        movable=movable,
        neighbourhood=min(NEIGHBOURHOOD, len(movable)),
        slack_units=np.empty((hours, MOST_SLACK_UNITS), np.int64),
        slack_counts=np.zeros(hours, np.int64),
        stream=new_stream(seed),
    )


@subroutine
def load(horizon: Horizon, working: WorkingSchedule, schedule: Floats) -> bool:
    """Start from a schedule, hour after hour in one row. Returns whether it is in balance."""
    hours, units = working.outputs.shape
    for hour in range(hours):
        for u in range(units):
            working.outputs[hour, u] = schedule[hour * units + u]
            working.costs[hour, u] = unit_cost(horizon.curves, u, working.outputs[hour, u])
        supplied = delivered(horizon.loss, working.outputs[hour], working.delivery_factors[hour])
        working.missing[hour] = horizon.demand[hour] - supplied
        working.spare_reserve[hour] = spare_reserve(horizon.reserve, hour, working.outputs[hour])
        if not abs(working.missing[hour]) <= TOLERANCE_MW:
            return False
    return True


@subroutine
def draw_neighbourhood(horizon: Horizon, working: WorkingSchedule) -> None:
    """Draw a neighbourhood, and each hour's slack units.

    These are its own units, and a few others that are off their breakpoints and so can move at
    little cost, or at a gain.
    """
    movable, outsiders = working.movable, len(working.movable) - working.neighbourhood
    for k in range(working.neighbourhood):
        other = k + below(working.stream, len(movable) - k)
        movable[k], movable[other] = movable[other], movable[k]
    first = below(working.stream, outsiders)
    for hour in range(len(working.outputs)):
        count = working.neighbourhood
        for k in range(count):
            working.slack_units[hour, k] = movable[k]
        for k in range(outsiders):
            unit = movable[working.neighbourhood + (first + k) % outsiders]
            mw = working.outputs[hour, unit]
            nearest = horizon.breakpoints.outputs[nearest_breakpoint(horizon.breakpoints, unit, mw)]
            if abs(nearest - mw) > TOLERANCE_MW:
                working.slack_units[hour, count] = unit
                count += 1
                if count == MOST_SLACK_UNITS:
                    break
        working.slack_counts[hour] = count


@subroutine
def set_output(horizon: Horizon, working: WorkingSchedule, hour: int, unit: int, mw: float) -> None:
    shift = mw - working.outputs[hour, unit]
    if shift != 0.0:
        factors = working.delivery_factors[hour]
        working.missing[hour] -= gain(horizon.loss, unit, factors[unit], shift)
        working.spare_reserve[hour] -= reserve_taken(horizon, working, hour, unit, mw)
        move(horizon.loss, working.outputs[hour], factors, unit, mw)
        working.costs[hour, unit] = unit_cost(horizon.curves, unit, mw)


@inlined
def reserve_taken(
    horizon: Horizon, working: WorkingSchedule, hour: int, unit: int, mw: float
) -> float:
    """The MW of reserve that are lost if a unit moves to this output."""
    reserve, now = horizon.reserve, working.outputs[hour, unit]
    if not is_needed(reserve):
        return 0.0
    return reserve_used(reserve, hour, unit, mw) - reserve_used(reserve, hour, unit, now)


@inlined
def reserve_to_give(working: WorkingSchedule, hour: int) -> float:
    """An hour that is short by rounding may still change, if it gets no shorter."""
    return max(working.spare_reserve[hour] + RESERVE_TOLERANCE_MW, 0.0)


@inlined
def hour_cost(working: WorkingSchedule, hour: int) -> float:
    total = 0.0
    for u in range(working.costs.shape[1]):
        total += working.costs[hour, u]
    return total
