"""The solver's emission cap. A price on emission needs no rule: it is part of the cost curves."""

import math
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.fleet import fleet_of
from fuzzyctl.dispatch.model.system import Emission, System
from fuzzyctl.dispatch.solver.costs import SEGMENT, emission_segment, segment_cost
from fuzzyctl.jit import inlined

SOLVER_CAP_TOLERANCE = 1e-9  # relative; a tenth of what `verify` allows


class EmissionCap(NamedTuple):
    curves: Any  # a segment for each unit, whose cost is its emission; none if there is no cap
    limit: float  # infinite if there is none


def build_cap(system: System) -> EmissionCap:
    if system.emission_cap is None:
        return EmissionCap(np.empty(0, SEGMENT), math.inf)
    curves = [emission_segment(unit.emission or Emission()) for unit in system.units]
    return EmissionCap(np.array(curves, SEGMENT), float(system.emission_cap))


def emission_per_mw(system: System) -> float:
    """What a MW typically emits in a period, to set a missed cap beside constraints in MW."""
    fleet = fleet_of(system)
    rise = np.abs(fleet.emissions(fleet.pmax) - fleet.emissions(fleet.pmin)).sum()
    return system.period_hours * float(rise / (fleet.pmax - fleet.pmin).sum()) if rise else 1.0


@inlined
def emitted(cap: EmissionCap, outputs: Floats) -> float:
    """In one period; 0 if there is no cap."""
    total = 0.0
    for unit in range(len(cap.curves)):
        total += segment_cost(cap.curves[unit], outputs[unit])
    return total
