"""One hour's dispatch as a search sees it: an objective with repair, and a polish."""

import math
import threading
from collections.abc import Iterator
from contextlib import nullcontext

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.fleet import fleet_of
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.balance import build_loss_coefficients
from fuzzyctl.dispatch.solver.curves import CostCurves, build_curves, curves_of
from fuzzyctl.dispatch.solver.hour.exchanges import MOST_CHANGES, exchanges, move_to_best_regions
from fuzzyctl.dispatch.solver.hour.incremental_cost import LocalOptimum, equalise_incremental_costs
from fuzzyctl.dispatch.solver.hour.regions import find_regions
from fuzzyctl.dispatch.solver.hour.repair import new_hour, score
from fuzzyctl.dispatch.solver.hour.supply import build_relaxation
from fuzzyctl.dispatch.solver.repairable import INFEASIBLE, Polished, RestartBudget
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.search.plan import Plan
from fuzzyctl.search.running import Objective

_POPULATION = 40
_CR = 0.24
_FULL_EFFORT_UNITS = 500  # a larger fleet gets fewer generations, and takes no longer
_RESTART_GENERATIONS = 300
_PATIENCE = 25
_LINEARISATIONS = 3
_WIDEST = 1000  # neighbours scored for each number of changes
_MOST_OUTPUTS = 2_000_000  # in those neighbours, which narrows them in a large fleet
_MOST_ROUNDS = 200
_GAIN = 1e-10  # relative; less is rounding
# A small fleet's polish is many short NumPy calls. Threads that made them side by side would pass
# the GIL back and forth at each, and be slower than one thread alone.
_ONE_AT_A_TIME = threading.Lock()
SMALL_FLEET = 300  # units


def first_period_curves(system: System) -> CostCurves:
    fleet = fleet_of(system)
    least, most = fleet.limits(hour=0)
    if np.array_equal((least, most), (fleet.pmin, fleet.pmax)):
        return curves_of(system)
    return build_curves(system.units, list(zip(least.tolist(), most.tolist(), strict=True)))


class HourProblem:
    generations = 1500  # in a run
    confirmations = 4
    refined_neighbours = 6  # that are taken to their local optimum, for each number of changes

    def __init__(self, system: System, curves: CostCurves | None = None) -> None:
        self.curves = curves or first_period_curves(system)
        self.loss = build_loss_coefficients(system)
        self.demand = float(system.demand[0])
        regions = find_regions(self.curves)
        self.low, self.high = regions.low[regions.first[:-1]], regions.high[regions.first[1:] - 1]

        near = self.low + 0.5 * (self.high - self.low)
        self.relaxation = build_relaxation(regions, self.loss, self.demand, near)
        for _ in range(_LINEARISATIONS if system.losses else 0):
            guess = move_to_best_regions(self.relaxation, self._regions_of(near))[None]
            if _repair(self._balancing(), guess)[0] < INFEASIBLE:
                near, _cost = equalise_incremental_costs(self.curves, self.loss, guess[0])
                self.relaxation = build_relaxation(regions, self.loss, self.demand, near)
        # Compiled here, so that no run has to.
        equalise_incremental_costs(self.curves, self.loss, self.low)

    @property
    def has_choices(self) -> bool:
        return len(self.relaxation.supply.unit) > len(self.low)

    def restart_budget(self, population: int | None, generations: int | None) -> RestartBudget:
        size = population or _POPULATION
        if not self.has_choices:  # one local optimum, which the polish finds from anywhere
            return RestartBudget(Plan(size, size, _CR), size, confirmations=1, near=0)
        tolerance = _GAIN * abs(self.relaxation.dual_bound)
        longest = size * (_RESTART_GENERATIONS + 1)
        restart = Plan(size, longest, _CR, _PATIENCE, tolerance, is_fixed=bool(population))
        usual = math.ceil(self.generations * min(1.0, _FULL_EFFORT_UNITS / len(self.low)))
        budget = size * ((generations or usual) + 1)
        return RestartBudget(restart, budget, self.confirmations, near=MOST_CHANGES)

    def objective(self, seed: int) -> Objective:
        return self._balancing()

    def _balancing(self) -> Objective:
        hour = new_hour(self.curves, self.loss, self.relaxation.supply, self.demand)
        return Objective(self.low, self.high, score, hour)

    def polish(self, outputs: Floats, monitor: Monitor) -> Polished:
        """Improve a feasible dispatch until no few changes of region do."""
        with _ONE_AT_A_TIME if len(outputs) <= SMALL_FLEET else nullcontext():
            return self._polish(outputs, monitor)

    def _polish(self, outputs: Floats, monitor: Monitor) -> Polished:
        start = self._regions_of(outputs)
        outputs, cost = self._local_optimum(np.clip(outputs, self.low, self.high))
        evaluations = 1
        for _ in range(_MOST_ROUNDS):
            better, lower, spent = self._better_neighbour(outputs, cost, monitor)
            evaluations += spent
            if not lower < cost:
                break
            outputs, cost = better, lower
            if monitor.expired():  # not before the first round, which is quick and gains most
                break
        changes = int((self._regions_of(outputs) != start).sum())
        return Polished(outputs, cost, evaluations, changes)

    def _better_neighbour(
        self, outputs: Floats, cost: float, monitor: Monitor
    ) -> tuple[Floats, float, int]:
        evaluations = 0
        for trials in self._neighbours(self._regions_of(outputs), cost):
            fitness = _repair(self.objective(0), trials)
            # The repair's price levels are coarse, so near misses may still end lower.
            _, distinct = np.unique(fitness, return_index=True)
            nearest = distinct[: self.refined_neighbours]
            feasible = trials[nearest[fitness[nearest] < INFEASIBLE]]
            optima = [self._local_optimum(trial) for trial in feasible]
            evaluations += len(trials) + len(optima)
            better, lower = min(
                optima, key=lambda optimum: optimum.cost, default=LocalOptimum(outputs, cost)
            )
            if lower < cost - _GAIN * abs(cost):
                return better, lower, evaluations
            if monitor.expired():
                break
        return outputs, cost, evaluations

    def _neighbours(self, region: Ints, cost: float) -> Iterator[Floats]:
        supply = self.relaxation.supply
        yield np.array([supply.base_point[region], move_to_best_regions(self.relaxation, region)])
        width = min(_WIDEST, _MOST_OUTPUTS // len(region))
        for changes in exchanges(self.relaxation, region, cost, width):
            trials = np.tile(supply.base_point[region], (len(changes), 1))
            np.put_along_axis(trials, supply.unit[changes], supply.base_point[changes], axis=1)
            yield trials

    def _local_optimum(self, outputs: Floats) -> LocalOptimum:
        return equalise_incremental_costs(self.curves, self.loss, outputs)

    def _regions_of(self, outputs: Floats) -> Ints:
        supply = self.relaxation.supply
        passed = supply.border < outputs[supply.unit]
        return supply.first[:-1] + np.add.reduceat(passed.astype(np.int64), supply.first[:-1])


def _repair(objective: Objective, trials: Floats) -> Floats:
    fitness = np.empty(len(trials))
    objective.score(objective.problem, trials, trials, fitness)
    return fitness
