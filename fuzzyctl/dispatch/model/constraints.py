"""The constraints on a schedule. Each finds its own violations, and puts them into words."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyctl.dispatch.model.fleet import Fleet
from fuzzyctl.dispatch.model.ramps import ramp_range
from fuzzyctl.dispatch.model.schedule import Block, Schedule
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, System

CAP_TOLERANCE = 1e-8  # the share by which an emission cap may be exceeded


def has_cap_or_reserve(system: System) -> bool:
    return system.emission_cap is not None or system.reserve is not None


@dataclass(frozen=True)
class Violation:
    kind: str  # balance, pmin, pmax, available, fuel, zone, ramp_up, ramp_down, reserve or emission
    hour: int  # the period, counted from 1; for the cap, that in which emission passes it
    unit: str | None  # None for the balance, the reserve and the cap
    amount: float  # by which the constraint is missed: MW, or for the cap, emission
    message: str

    def __str__(self) -> str:
        return self.message


class Constraint(ABC):
    """Sees the whole schedule, so it may couple units, hours or both."""

    @abstractmethod
    def violations(self, schedule: Schedule, tolerance: float) -> Iterator[Violation]:
        """Wherever it is missed by more than `tolerance` MW."""


class PowerBalance(Constraint):
    def violations(self, schedule: Schedule, tolerance: float) -> Iterator[Violation]:
        system = schedule.system
        needed = "demand plus losses" if system.losses else "demand"
        is_met = np.abs(schedule.imbalance) <= tolerance  # false for NaN
        for hour in np.flatnonzero(~is_met).tolist():
            imbalance = float(schedule.imbalance[hour])
            side = "over" if imbalance > 0 else "under"
            message = f"{system.when(hour)}output is {abs(imbalance):.6g} MW {side} {needed}"
            yield Violation("balance", hour + 1, None, abs(imbalance), message)


class SpinningReserve(Constraint):
    def violations(self, schedule: Schedule, tolerance: float) -> Iterator[Violation]:
        system = schedule.system
        if system.reserve is None:
            return
        short = np.array(system.reserve) - schedule.reserve
        for hour in np.flatnonzero(short > tolerance * len(system.units)).tolist():
            words = f"{short[hour]:.6g} MW short of the {system.reserve[hour]:.10g} MW needed"
            message = f"{system.when(hour)}the reserve is {words}"
            yield Violation("reserve", hour + 1, None, float(short[hour]), message)


class EmissionCap(Constraint):
    def violations(self, schedule: Schedule, tolerance: float) -> Iterator[Violation]:
        cap = schedule.system.emission_cap
        if cap is None:
            return
        so_far = np.cumsum(schedule.emission)
        excess = float(so_far[-1] - cap)
        if excess > CAP_TOLERANCE * abs(cap) + self._rounding(schedule, tolerance):
            message = f"the emission is {excess:.6g} over its cap of {cap:.10g}"
            yield Violation("emission", int(np.argmax(so_far > cap)) + 1, None, excess, message)

    def _rounding(self, schedule: Schedule, tolerance: float) -> float:
        """The emission that a wider tolerance than the usual one can account for."""
        if tolerance <= TOLERANCE_MW:
            return 0.0
        emissions, outputs = schedule.fleet.emissions, schedule.outputs
        change = np.abs(emissions(outputs + tolerance) - emissions(outputs))
        return schedule.system.period_hours * float(change.sum())


class UnitViolation(NamedTuple):
    kind: str
    row: int  # of the block
    unit: int
    amount: float
    words: str  # that follow "unit 3 at 80 MW"


class UnitConstraint(Constraint):
    """Holds for each unit on its own."""

    @abstractmethod
    def check(self, fleet: Fleet, block: Block, tolerance: float) -> Iterator[UnitViolation]: ...

    def violations(self, schedule: Schedule, tolerance: float) -> Iterator[Violation]:
        system = schedule.system
        for block in schedule.blocks():
            for found in self.check(schedule.fleet, block, tolerance):
                hour, name = block.first_hour + found.row, system.units[found.unit].name
                mw = block.outputs[found.row, found.unit]
                message = f"{system.when(hour)}unit {name} at {mw:.10g} MW {found.words}"
                yield Violation(found.kind, hour + 1, name, float(found.amount), message)


class OutputLimits(UnitConstraint):
    def check(self, fleet: Fleet, block: Block, tolerance: float) -> Iterator[UnitViolation]:
        for kind, excess, limit, side in (
            ("pmin", fleet.pmin - block.outputs, fleet.pmin, "below its minimum"),
            ("pmax", block.outputs - fleet.pmax, fleet.pmax, "above its maximum"),
        ):
            for row, unit in _where(excess > tolerance):
                words = f"is {excess[row, unit]:.6g} MW {side} of {limit[unit]:.10g}"
                yield UnitViolation(kind, row, unit, excess[row, unit], words)


class Availability(UnitConstraint):
    def check(self, fleet: Fleet, block: Block, tolerance: float) -> Iterator[UnitViolation]:
        available = fleet.available[block.hours]
        excess = block.outputs[:, fleet.varying] - available
        for row, k in _where((excess > tolerance) & (available < fleet.pmax[fleet.varying])):
            words = f"is {excess[row, k]:.6g} MW above the {available[row, k]:.10g} available"
            yield UnitViolation("available", row, int(fleet.varying[k]), excess[row, k], words)


class RampLimits(UnitConstraint):
    def check(self, fleet: Fleet, block: Block, tolerance: float) -> Iterator[UnitViolation]:
        low, high = ramp_range(block.before, fleet.ramp_up, fleet.ramp_down)
        for kind, excess, limit, moves in (
            ("ramp_up", block.outputs - high, fleet.ramp_up, "rises"),
            ("ramp_down", low - block.outputs, fleet.ramp_down, "falls"),
        ):
            for row, unit in _where(excess > tolerance):
                amount = excess[row, unit]
                words = f"{moves} {amount:.6g} MW more than its ramp limit of {limit[unit]:.10g}"
                yield UnitViolation(kind, row, unit, amount, words)


class FuelRanges(UnitConstraint):
    def check(self, fleet: Fleet, block: Block, tolerance: float) -> Iterator[UnitViolation]:
        if len(fleet.fuels.unit) == len(fleet.pmin):
            return
        mw = block.outputs
        gap = fleet.fuels.least(fleet.fuels.distance(mw))
        for row, unit in _where((gap > tolerance) & (fleet.pmin < mw) & (mw < fleet.pmax)):
            words = f"is {gap[row, unit]:.6g} MW from the range of any fuel"
            yield UnitViolation("fuel", row, unit, gap[row, unit], words)


class ProhibitedZones(UnitConstraint):
    def check(self, fleet: Fleet, block: Block, tolerance: float) -> Iterator[UnitViolation]:
        zones = fleet.zones
        depth = -zones.distance(block.outputs)
        for row, zone in _where(depth > tolerance):
            span = f"{zones.low[zone]:.10g}-{zones.high[zone]:.10g}"
            words = f"is {depth[row, zone]:.6g} MW inside its prohibited zone {span}"
            yield UnitViolation("zone", row, int(zones.unit[zone]), depth[row, zone], words)


# An hour's violations are listed in this order.
CONSTRAINTS: tuple[Constraint, ...] = (
    PowerBalance(),
    OutputLimits(),
    Availability(),
    RampLimits(),
    FuelRanges(),
    ProhibitedZones(),
    SpinningReserve(),
    EmissionCap(),
)


def _where(broken: NDArray[np.bool_]) -> list[list[int]]:
    return np.argwhere(broken).tolist() if broken.any() else []
