"""The paper's objective: fuel cost plus a penalty on any shortfall, with no repair."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.balance import Network, build_network, delivered
from fuzzyctl.dispatch.solver.curves import Curves, build_curves, nearest_segment, segment_cost
from fuzzyctl.dispatch.solver.sine import ripple
from fuzzyctl.jit import inlined, kernel, reordered
from fuzzyctl.jit.vectors import aligned, use_widest_vectors
from fuzzyctl.search.running import Objective

Q = 100.0  # $/h for each MW short, inside a zone or beyond a ramp


class PlainFleet(NamedTuple):
    """The paper's own kind of problem, as one array for each coefficient so that it vectorises."""

    a: Floats
    b: Floats
    e: Floats
    rate: Floats
    origin: Floats
    fixed_cost: float
    demand: float


class AnyFleet(NamedTuple):
    fuels: Curves  # without the zones, so that there is a cost inside them
    allowed: Curves
    network: Network
    ramp_up: Floats
    ramp_down: Floats
    demand: Floats
    shares: Floats  # work space


class Penalty:
    def __init__(self, system: System) -> None:
        units, hours = system.units, range(len(system.demand))
        windows = [unit.window(hour) for hour in hours for unit in units]
        self.low, self.high = np.array(windows, float).T.copy()
        one_formula = all(len(unit.fuels) == 1 and not unit.zones for unit in units)
        plain = one_formula and len(hours) == 1 and system.losses is None
        self.fleet = _plain_fleet(system) if plain else _any_fleet(system)

    def objective(self) -> Objective:
        """With work space of its own, for one run."""
        if isinstance(self.fleet, PlainFleet):
            return Objective(self.low, self.high, score_plain, self.fleet)
        fleet = self.fleet._replace(shares=self.fleet.shares.copy())
        return Objective(self.low, self.high, score_any, fleet)


def _plain_fleet(system: System) -> PlainFleet:
    segments = build_curves(system.units).segments
    a, b, e, rate, origin = (aligned(segments[name]) for name in PlainFleet._fields[:5])
    return PlainFleet(a, b, e, rate, origin, float(segments["c"].sum()), float(system.demand[0]))


def _any_fleet(system: System) -> AnyFleet:
    units = system.units
    return AnyFleet(
        fuels=build_curves([replace(unit, zones=()) for unit in units]),
        allowed=build_curves(units),
        network=build_network(system),
        ramp_up=np.array([unit.ramp_up for unit in units], float),
        ramp_down=np.array([unit.ramp_down for unit in units], float),
        demand=np.array(system.demand, float),
        shares=np.empty(len(units)),
    )


@kernel
def score_plain(fleet: PlainFleet, members: Floats, trials: Floats, fitness: Floats) -> None:
    for i in range(len(trials)):
        cost, total = _cost_and_total(fleet, trials[i])
        fitness[i] = fleet.fixed_cost + cost + Q * max(0.0, fleet.demand - total)  # (6), (7)


@reordered
def _cost_and_total(fleet: PlainFleet, outputs: Floats) -> tuple[float, float]:
    use_widest_vectors()
    cost = total = 0.0
    for u in range(len(outputs)):
        mw = outputs[u]
        valves = fleet.e[u] * ripple((mw - fleet.origin[u]) * fleet.rate[u])
        cost += (fleet.a[u] * mw + fleet.b[u]) * mw + valves  # (3)
        total += mw
    return cost, total


@kernel
def score_any(fleet: AnyFleet, members: Floats, trials: Floats, fitness: Floats) -> None:
    count = len(fleet.shares)
    for i in range(len(trials)):
        cost = excess = 0.0
        for hour in range(len(fleet.demand)):
            outputs = trials[i, hour * count : (hour + 1) * count]
            excess += max(0.0, fleet.demand[hour] - delivered(fleet.network, outputs, fleet.shares))
            for u in range(count):
                mw = outputs[u]
                cost += segment_cost(fleet.fuels.segments[nearest_segment(fleet.fuels, u, mw)], mw)
                excess += _distance_to_allowed(fleet.allowed, u, mw)
                if hour > 0:
                    rise = mw - trials[i, (hour - 1) * count + u]
                    excess += max(0.0, rise - fleet.ramp_up[u], -rise - fleet.ramp_down[u])
        fitness[i] = cost + Q * excess


@inlined
def _distance_to_allowed(curves: Curves, unit: int, mw: float) -> float:
    segment = curves.segments[nearest_segment(curves, unit, mw)]
    return max(0.0, segment.low - mw, mw - segment.high)
