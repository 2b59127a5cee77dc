"""The true cost of anyone's dispatch, and every constraint that it breaks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.constraints import CONSTRAINTS, Violation
from fuzzyctl.dispatch.model.schedule import Schedule
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, System

__all__ = ["DispatchCheck", "Violation", "verify"]


@dataclass(frozen=True, eq=False)
class DispatchCheck:
    cost: float
    loss: float  # summed over the hours
    imbalance: float  # output less loss less demand, in the hour where that is furthest from 0
    feasible: bool
    violations: tuple[Violation, ...]
    hourly_cost: Floats
    hourly_loss: Floats
    hourly_imbalance: Floats


def verify(system: System, outputs: ArrayLike, tolerance: float = TOLERANCE_MW) -> DispatchCheck:
    """Judge outputs shaped (hours, units). A constraint may be missed by `tolerance` MW."""
    system.refuse_unsupported()
    schedule = Schedule(system, outputs)
    violations = [
        violation
        for constraint in CONSTRAINTS
        for violation in constraint.violations(schedule, tolerance)
    ]
    return DispatchCheck(
        cost=float(schedule.costs.sum()),
        loss=float(schedule.loss.sum()),
        imbalance=float(schedule.imbalance[np.abs(schedule.imbalance).argmax()]),
        feasible=not violations,
        violations=tuple(sorted(violations, key=lambda violation: violation.hour)),
        hourly_cost=schedule.costs,
        hourly_loss=schedule.loss,
        hourly_imbalance=schedule.imbalance,
    )
