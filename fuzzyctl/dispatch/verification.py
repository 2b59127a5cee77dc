"""The true cost of anyone's dispatch, and every constraint that it breaks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.fleet import Fleet, fleet_of
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, System

# Outputs are costed a block of hours at a time, so that a year of a large fleet needs little room.
_BLOCK_CELLS = 1_000_000


@dataclass(frozen=True)
class Violation:
    kind: str  # balance, pmin, pmax, fuel, zone, ramp_up or ramp_down
    hour: int  # counted from 1
    unit: str | None  # None for the balance
    amount: float  # MW by which the constraint is missed
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True, eq=False)
class Verdict:
    cost: float
    loss: float  # summed over the hours
    imbalance: float  # output less loss less demand, in the hour where that is furthest from 0
    feasible: bool
    violations: tuple[Violation, ...]
    hourly_cost: Floats
    hourly_loss: Floats
    hourly_imbalance: Floats


# Kind, hour and unit (both from 0), MW missed by, and the words after the unit's output.
_Fault = tuple[str, int, int, float, str]


def verify(system: System, outputs: ArrayLike, tolerance: float = TOLERANCE_MW) -> Verdict:
    """Judge outputs shaped (hours, units). A constraint may be missed by `tolerance` MW."""
    fleet = fleet_of(system)
    schedule = np.asarray(outputs, dtype=float).reshape(len(system.demand), len(system.units))
    loss = system.losses.at(schedule) if system.losses else np.zeros(len(schedule))
    imbalance = schedule.sum(axis=1) - loss - system.demand
    violations = [
        _off_balance(system, hour, float(imbalance[hour]))
        for hour in np.flatnonzero(~(np.abs(imbalance) <= tolerance)).tolist()  # NaN fails too
    ]
    cost = hourly_costs(system, schedule)
    step = _hours_at_once(fleet)
    for start in range(0, len(schedule), step):
        block = schedule[start : start + step]
        before = np.vstack([schedule[start - 1] if start else fleet.p0, block[:-1]])
        for kind, row, unit, amount, words in _faults(fleet, block, before, tolerance):
            hour, name = start + row, system.units[unit].name
            message = f"{_when(system, hour)}unit {name} at {block[row, unit]:.10g} MW {words}"
            violations.append(Violation(kind, hour + 1, name, float(amount), message))
    return Verdict(
        cost=float(cost.sum()),
        loss=float(loss.sum()),
        imbalance=float(imbalance[np.abs(imbalance).argmax()]),
        feasible=not violations,
        violations=tuple(sorted(violations, key=lambda violation: violation.hour)),
        hourly_cost=cost,
        hourly_loss=loss,
        hourly_imbalance=imbalance,
    )


def hourly_costs(system: System, schedule: Floats) -> Floats:
    fleet = fleet_of(system)
    step = _hours_at_once(fleet)
    blocks = (schedule[start : start + step] for start in range(0, len(schedule), step))
    return np.concatenate([fleet.costs(block).sum(axis=1) for block in blocks])


def _hours_at_once(fleet: Fleet) -> int:
    return max(1, _BLOCK_CELLS // len(fleet.fuels.unit))


def _faults(fleet: Fleet, mw: Floats, before: Floats, tolerance: float) -> Iterator[_Fault]:
    limits = (
        ("pmin", fleet.pmin - mw, fleet.pmin, "is {:.6g} MW below its minimum of {:.10g}"),
        ("pmax", mw - fleet.pmax, fleet.pmax, "is {:.6g} MW above its maximum of {:.10g}"),
        (
            "ramp_up",
            mw - before - fleet.ramp_up,
            fleet.ramp_up,
            "rises {:.6g} MW more than its ramp limit of {:.10g}",
        ),
        (
            "ramp_down",
            before - mw - fleet.ramp_down,
            fleet.ramp_down,
            "falls {:.6g} MW more than its ramp limit of {:.10g}",
        ),
    )
    for kind, excess, limit, words in limits:
        for hour, unit in _where(excess > tolerance):
            amount = excess[hour, unit]
            yield kind, hour, unit, amount, words.format(amount, limit[unit])
    if len(fleet.fuels.unit) > len(fleet.pmin):
        gap = fleet.fuels.least(fleet.fuels.distance(mw))
        for hour, unit in _where((gap > tolerance) & (fleet.pmin < mw) & (mw < fleet.pmax)):
            amount = gap[hour, unit]
            yield "fuel", hour, unit, amount, f"is {amount:.6g} MW from the range of any fuel"
    if len(fleet.zones.unit):
        depth = -fleet.zones.distance(mw)
        for hour, zone in _where(depth > tolerance):
            span = f"{fleet.zones.low[zone]:.10g}-{fleet.zones.high[zone]:.10g}"
            words = f"is {depth[hour, zone]:.6g} MW inside its prohibited zone {span}"
            yield "zone", hour, int(fleet.zones.unit[zone]), depth[hour, zone], words


def _where(broken: np.ndarray) -> list[list[int]]:
    return np.argwhere(broken).tolist() if broken.any() else []


def _off_balance(system: System, hour: int, imbalance: float) -> Violation:
    side = "over" if imbalance > 0 else "under"
    needed = "demand plus losses" if system.losses else "demand"
    message = f"{_when(system, hour)}output is {abs(imbalance):.6g} MW {side} {needed}"
    return Violation("balance", hour + 1, None, abs(imbalance), message)


def _when(system: System, hour: int) -> str:
    return f"{system.hour_name(hour)}: " if len(system.demand) > 1 else ""
