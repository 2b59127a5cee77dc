"""The paper's objective: fuel cost plus a penalty on any shortfall, with no repair."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.constraints import has_cap_or_reserve
from fuzzyctl.dispatch.model.fleet import fleet_of
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.balance import LossCoefficients, build_loss_coefficients, delivered
from fuzzyctl.dispatch.solver.costs import (
    SegmentColumns,
    as_columns,
    has_columns,
    segment_cost,
    variable_cost,
)
from fuzzyctl.dispatch.solver.curves import CostCurves, build_curves, nearest_segment
from fuzzyctl.dispatch.solver.emission import EmissionCap, build_cap, emission_per_mw, emitted
from fuzzyctl.dispatch.solver.ramps import Ramps, build_ramps, ramp_excess
from fuzzyctl.dispatch.solver.reserve import Reserve, build_reserve, spare_reserve
from fuzzyctl.jit import inlined, kernel, reordered
from fuzzyctl.jit.vectors import use_widest_vectors
from fuzzyctl.search.running import Objective

Q = 100.0  # $/h for each MW by which a constraint is missed


class PlainFleet(NamedTuple):
    """The paper's own kind of problem: one hour, one segment for each unit, and no losses."""

    columns: SegmentColumns
    demand: float


class AnyFleet(NamedTuple):
    fuels: CostCurves  # without the zones, so that there is a cost inside them
    allowed: CostCurves
    loss: LossCoefficients
    ramps: Ramps
    reserve: Reserve
    cap: EmissionCap
    emission_per_mw: float
    demand: Floats
    delivery_factors: Floats  # work space


class Penalty:
    def __init__(self, system: System) -> None:
        units, hours = system.units, range(len(system.demand))
        self.low, self.high = np.hstack([fleet_of(system).limits(hour) for hour in hours])
        one_formula = all(len(unit.fuels) == 1 and not unit.zones for unit in units)
        plain = one_formula and len(hours) == 1 and system.losses is None
        is_limited = has_cap_or_reserve(system)
        self.fleet = (plain and not is_limited and _plain_fleet(system)) or _any_fleet(system)

    def objective(self) -> Objective:
        """With work space of its own, for one run."""
        if isinstance(self.fleet, PlainFleet):
            return Objective(self.low, self.high, score_plain, self.fleet)
        fleet = self.fleet._replace(delivery_factors=self.fleet.delivery_factors.copy())
        return Objective(self.low, self.high, score_any, fleet)


def _plain_fleet(system: System) -> PlainFleet | None:
    segments = build_curves(system.units).segments
    return (
        PlainFleet(as_columns(segments), float(system.demand[0])) if has_columns(segments) else None
    )


def _any_fleet(system: System) -> AnyFleet:
    units = system.units
    return AnyFleet(
        fuels=build_curves([replace(unit, zones=()) for unit in units]),
        allowed=build_curves(units),
        loss=build_loss_coefficients(system),
        ramps=build_ramps(fleet_of(system)),
        reserve=build_reserve(system),
        cap=build_cap(system),
        emission_per_mw=emission_per_mw(system),
        demand=np.array(system.demand, float),
        delivery_factors=np.empty(len(units)),
    )


@kernel
def score_plain(fleet: PlainFleet, members: Floats, trials: Floats, fitness: Floats) -> None:
    for i in range(len(trials)):
        cost, total = _cost_and_total(fleet, trials[i])
        fitness[i] = (
            fleet.columns.fixed_cost + cost + Q * max(0.0, fleet.demand - total)
        )  # (6), (7)


@reordered
def _cost_and_total(fleet: PlainFleet, outputs: Floats) -> tuple[float, float]:
    use_widest_vectors()
    cost = total = 0.0
    for u in range(len(outputs)):
        mw = outputs[u]
        cost += variable_cost(fleet.columns, u, mw)  # (3)
        total += mw
    return cost, total


@kernel
def score_any(fleet: AnyFleet, members: Floats, trials: Floats, fitness: Floats) -> None:
    count = len(fleet.delivery_factors)
    for i in range(len(trials)):
        cost = excess = emission = 0.0
        for hour in range(len(fleet.demand)):
            outputs = trials[i, hour * count : (hour + 1) * count]
            excess += max(
                0.0, fleet.demand[hour] - delivered(fleet.loss, outputs, fleet.delivery_factors)
            )
            excess += max(0.0, -spare_reserve(fleet.reserve, hour, outputs))
            emission += emitted(fleet.cap, outputs)
            for u in range(count):
                mw = outputs[u]
                cost += segment_cost(fleet.fuels.segments[nearest_segment(fleet.fuels, u, mw)], mw)
                excess += _distance_to_allowed(fleet.allowed, u, mw)
                if hour > 0:
                    before = trials[i, (hour - 1) * count + u]
                    excess += max(0.0, ramp_excess(fleet.ramps, u, before, mw))
        excess += max(0.0, emission - fleet.cap.limit) / fleet.emission_per_mw
        fitness[i] = cost + Q * excess


@inlined
def _distance_to_allowed(curves: CostCurves, unit: int, mw: float) -> float:
    segment = curves.segments[nearest_segment(curves, unit, mw)]
    return max(0.0, segment.low - mw, mw - segment.high)
