"""The true cost of anyone's dispatch, and every constraint that it breaks."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.constraints import CONSTRAINTS, Violation
from fuzzyctl.dispatch.model.schedule import Schedule
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, System

__all__ = ["DispatchCheck", "Violation", "by_period", "verify"]


@dataclass(frozen=True, eq=False)
class DispatchCheck:
    cost: float
    loss: float  # in MWh
    imbalance: float  # output less loss less demand, in the hour where that is furthest from 0
    feasible: bool
    violations: tuple[Violation, ...]
    hourly_cost: Floats
    hourly_loss: Floats
    hourly_imbalance: Floats
    objective: float  # the cost plus any priced emission
    # None where the system has no emission curve, needs no reserve, or has no availability.
    emission: float | None
    hourly_emission: Floats | None
    reserve: Floats | None  # MW held in each period
    curtailment: Floats | None  # MW in each period


def verify(system: System, outputs: ArrayLike, tolerance: float = TOLERANCE_MW) -> DispatchCheck:
    """Judge outputs shaped (hours, units). A constraint may be missed by `tolerance` MW."""
    schedule = Schedule(system, outputs)
    violations = [
        violation
        for constraint in CONSTRAINTS
        for violation in constraint.violations(schedule, tolerance)
    ]
    cost = float(schedule.costs.sum())
    emission = float(schedule.emission.sum()) if system.emits else None
    return DispatchCheck(
        cost=cost,
        loss=float(schedule.loss.sum()) * system.period_hours,
        imbalance=float(schedule.imbalance[np.abs(schedule.imbalance).argmax()]),
        feasible=not violations,
        violations=tuple(sorted(violations, key=lambda violation: violation.hour)),
        hourly_cost=schedule.costs,
        hourly_loss=schedule.loss,
        hourly_imbalance=schedule.imbalance,
        objective=cost + system.emission_price * (emission or 0.0),
        emission=emission,
        hourly_emission=None if emission is None else schedule.emission,
        reserve=None if system.reserve is None else schedule.reserve,
        curtailment=schedule.curtailment if system.available else None,
    )


def by_period(values: Floats | None) -> Any:
    """As results give them: a list for several periods, and the value itself for one."""
    return None if values is None else (values if len(values) > 1 else values[0]).tolist()
