"""The schedule that is being worked on. Every change to it keeps it feasible.

Work goes to a team of a few units at a time, so a step costs the same in a fleet of any size.
"""

from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.system import TOLERANCE_MW
from fuzzyctl.dispatch.solver.balance import delivered, gain, move
from fuzzyctl.dispatch.solver.curves import unit_cost
from fuzzyctl.dispatch.solver.day.horizon import Horizon, nearest_stop
from fuzzyctl.jit import inlined, subroutine
from fuzzyctl.search.randomness import Words, below, new_stream

TEAM = 10
_GUESTS = 4  # takers from outside the team, in an hour
MOST_TAKERS = TEAM + _GUESTS


class Draft(NamedTuple):
    outputs: Floats  # these three have a row for each hour and a column for each unit
    costs: Floats
    shares: Floats
    missing: Floats  # MW in each hour: rounding, which the hour's next change makes up
    movable: Ints  # the units that have a range, the team's first
    team: int
    takers: Ints  # for each hour, the units that may take up a change
    taker_counts: Ints
    stream: Words


def new_draft(horizon: Horizon, seed: int) -> Draft:
    hours, units = len(horizon.demand), len(horizon.pmin)
    movable = np.flatnonzero(horizon.pmin < horizon.pmax).astype(np.int64)
    return Draft(
        outputs=np.zeros((hours, units)),
        costs=np.zeros((hours, units)),
        shares=np.zeros((hours, units)),
        missing=np.zeros(hours),
        movable=movable,
        team=min(TEAM, len(movable)),
        takers=np.empty((hours, MOST_TAKERS), np.int64),
        taker_counts=np.zeros(hours, np.int64),
        stream=new_stream(seed),
    )


@subroutine
def load(horizon: Horizon, draft: Draft, schedule: Floats) -> bool:
    """Start from a schedule, hour after hour in one row. Returns whether it is in balance."""
    hours, units = draft.outputs.shape
    for hour in range(hours):
        for u in range(units):
            draft.outputs[hour, u] = schedule[hour * units + u]
            draft.costs[hour, u] = unit_cost(horizon.curves, u, draft.outputs[hour, u])
        supplied = delivered(horizon.network, draft.outputs[hour], draft.shares[hour])
        draft.missing[hour] = horizon.demand[hour] - supplied
        if not abs(draft.missing[hour]) <= TOLERANCE_MW:
            return False
    return True


@subroutine
def pick_team(horizon: Horizon, draft: Draft) -> None:
    """Draw a team. It takes up its own changes, helped by outsiders that are off their rests.

    Those are the ones that can move at little cost, or at a gain.
    """
    movable, outsiders = draft.movable, len(draft.movable) - draft.team
    for k in range(draft.team):
        other = k + below(draft.stream, len(movable) - k)
        movable[k], movable[other] = movable[other], movable[k]
    first = below(draft.stream, outsiders)
    for hour in range(len(draft.outputs)):
        count = draft.team
        for k in range(count):
            draft.takers[hour, k] = movable[k]
        for k in range(outsiders):
            unit = movable[draft.team + (first + k) % outsiders]
            mw = draft.outputs[hour, unit]
            if (
                abs(horizon.rests.outputs[nearest_stop(horizon.rests, unit, mw)] - mw)
                > TOLERANCE_MW
            ):
                draft.takers[hour, count] = unit
                count += 1
                if count == MOST_TAKERS:
                    break
        draft.taker_counts[hour] = count


@subroutine
def set_output(horizon: Horizon, draft: Draft, hour: int, unit: int, mw: float) -> None:
    shift = mw - draft.outputs[hour, unit]
    if shift != 0.0:
        draft.missing[hour] -= gain(horizon.network, unit, draft.shares[hour, unit], shift)
        move(horizon.network, draft.outputs[hour], draft.shares[hour], unit, mw)
        draft.costs[hour, unit] = unit_cost(horizon.curves, unit, mw)


@inlined
def hour_cost(draft: Draft, hour: int) -> float:
    total = 0.0
    for u in range(draft.costs.shape[1]):
        total += draft.costs[hour, u]
    return total
