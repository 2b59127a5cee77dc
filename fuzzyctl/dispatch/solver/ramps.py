"""The solver's ramp rule. No other part of the solver reads a ramp limit."""

from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.fleet import Fleet
from fuzzyctl.jit import inlined

RAMP_TOLERANCE_MW = 1e-9  # so that a change of one full ramp is allowed, however it was rounded


class Ramps(NamedTuple):
    up: Floats
    down: Floats
    p0: Floats  # NaN where the first hour is free


def build_ramps(fleet: Fleet) -> Ramps:
    return Ramps(fleet.ramp_up, fleet.ramp_down, fleet.p0)


def limited_units(fleet: Fleet) -> Ints:
    """Those that cannot cross their whole range in one period."""
    return np.flatnonzero(np.minimum(fleet.ramp_up, fleet.ramp_down) < fleet.pmax - fleet.pmin)


def allowed_changes(ramps: Ramps, units: Ints) -> tuple[Floats, Floats]:
    """`allowed_change` for many units."""
    return -ramps.down[units], ramps.up[units]


@inlined
def allowed_change(ramps: Ramps, unit: int) -> tuple[float, float]:
    """The least and the most by which a unit's output may rise from one hour to the next."""
    return -ramps.down[unit], ramps.up[unit]


@inlined
def ramp_excess(ramps: Ramps, unit: int, before: float, after: float) -> float:
    """The MW by which a change goes beyond what is allowed; negative if there is room left."""
    least, most = allowed_change(ramps, unit)
    return max(after - before - most, least - (after - before))


@inlined
def can_ramp(ramps: Ramps, unit: int, before: float, after: float) -> bool:
    return ramp_excess(ramps, unit, before, after) <= RAMP_TOLERANCE_MW
