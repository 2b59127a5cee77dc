"""The solver's reserve rule. No other part of the solver reads a reserve or its limits.

A unit holds all the reserve that it can up to an output, its threshold. Each MW beyond that uses up
a MW of reserve, and each period has only so much room for such MW.
"""

from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.fleet import fleet_of
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.jit import inlined

RESERVE_TOLERANCE_MW = 1e-8


class Reserve(NamedTuple):
    """Both have a row for each period, or none at all if no reserve is needed."""

    threshold: Floats  # a column for each unit
    room: Floats


def build_reserve(system: System) -> Reserve:
    if system.reserve is None:
        return Reserve(np.empty((0, len(system.units))), np.empty(0))
    fleet = fleet_of(system)
    ceilings = fleet.ceilings()
    threshold = np.ascontiguousarray(np.maximum(ceilings - fleet.reserve_max, fleet.pmin))
    return Reserve(threshold, (ceilings - threshold).sum(axis=1) - system.reserve)


@inlined
def is_needed(reserve: Reserve) -> bool:
    return len(reserve.room) > 0


@inlined
def reserve_used(reserve: Reserve, period: int, unit: int, mw: float) -> float:
    return max(mw - reserve.threshold[period, unit], 0.0)


@inlined
def spare_reserve(reserve: Reserve, period: int, outputs: Floats) -> float:
    """The MW held beyond the need: negative if they fall short, and infinite if there is none."""
    if not is_needed(reserve):
        return np.inf
    spare = reserve.room[period]
    for unit in range(len(outputs)):
        spare -= reserve_used(reserve, period, unit, outputs[unit])
    return spare
