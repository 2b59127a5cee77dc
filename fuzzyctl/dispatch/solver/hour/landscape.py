"""One hour's dispatch as a search sees it: an objective with repair, and a polish."""

import math
import threading
from collections.abc import Iterator
from contextlib import nullcontext

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.balance import build_network
from fuzzyctl.dispatch.solver.curves import build_curves
from fuzzyctl.dispatch.solver.hour.basins import find_basins
from fuzzyctl.dispatch.solver.hour.exchanges import MOST_CHANGES, exchanges, trade
from fuzzyctl.dispatch.solver.hour.repair import new_hour, score
from fuzzyctl.dispatch.solver.hour.settling import settle
from fuzzyctl.dispatch.solver.hour.supply import build_market
from fuzzyctl.dispatch.solver.landscape import INFEASIBLE, Campaign, Polished
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.search.running import Objective, Plan

_POPULATION = 40
_CR = 0.24
_GENERATIONS = 1500  # in a run
_FULL_EFFORT_UNITS = 500  # a larger fleet gets fewer generations, and takes no longer
_EPISODE_GENERATIONS = 300
_PATIENCE = 25
_CONFIRMATIONS = 4
_LINEARISATIONS = 3
_WIDEST = 1000  # neighbours scored for each number of changes
_MOST_OUTPUTS = 2_000_000  # in those neighbours, which narrows them in a large fleet
_SETTLED_NEIGHBOURS = 6
_MOST_ROUNDS = 200
_GAIN = 1e-10  # relative; less is rounding
# A small fleet's polish is many short NumPy calls. Threads that made them side by side would pass
# the GIL back and forth at each, and be slower than one thread alone.
_ONE_AT_A_TIME = threading.Lock()
_MOST_TAKING_TURNS = 300  # units


class HourLandscape:
    def __init__(self, system: System) -> None:
        windows = [unit.window() for unit in system.units]
        self.curves = build_curves(system.units, windows)
        self.network = build_network(system)
        self.demand = float(system.demand[0])
        basins = find_basins(self.curves)
        self.low, self.high = basins.low[basins.first[:-1]], basins.high[basins.first[1:] - 1]
        self.has_choices = len(basins.unit) > len(system.units)

        near = self.low + 0.5 * (self.high - self.low)
        self.market = build_market(basins, self.network, self.demand, near)
        for _ in range(_LINEARISATIONS if system.losses else 0):
            guess = trade(self.market, self._basins_of(near))[None]
            if self._repair(guess)[0] < INFEASIBLE:
                near, _cost = settle(self.curves, self.network, guess[0])
                self.market = build_market(basins, self.network, self.demand, near)
        settle(self.curves, self.network, self.low)  # compiles it, so that no run has to

    def campaign(self, population: int | None, generations: int | None) -> Campaign:
        size = population or _POPULATION
        if not self.has_choices:  # one local optimum, which the polish finds from anywhere
            return Campaign(Plan(size, size, _CR), size, confirmations=1, near=0)
        tolerance = _GAIN * abs(self.market.floor)
        episode = Plan(size, size * (_EPISODE_GENERATIONS + 1), _CR, _PATIENCE, tolerance)
        usual = math.ceil(_GENERATIONS * min(1.0, _FULL_EFFORT_UNITS / len(self.low)))
        budget = size * ((generations or usual) + 1)
        return Campaign(episode, budget, _CONFIRMATIONS, near=MOST_CHANGES)

    def objective(self, seed: int) -> Objective:
        hour = new_hour(self.curves, self.network, self.market.supply, self.demand)
        return Objective(self.low, self.high, score, hour)

    def polish(self, outputs: Floats, monitor: Monitor) -> Polished:
        """Improve a feasible dispatch until no few changes of basin do."""
        with _ONE_AT_A_TIME if len(outputs) <= _MOST_TAKING_TURNS else nullcontext():
            return self._polish(outputs, monitor)

    def _polish(self, outputs: Floats, monitor: Monitor) -> Polished:
        start = self._basins_of(outputs)
        outputs, cost = settle(self.curves, self.network, np.clip(outputs, self.low, self.high))
        evaluations = 1
        for _ in range(_MOST_ROUNDS):
            better, lower, spent = self._better_neighbour(outputs, cost, monitor)
            evaluations += spent
            if not lower < cost:
                break
            outputs, cost = better, lower
            if monitor.expired():  # not before the first trade, which is quick and gains most
                break
        changes = int((self._basins_of(outputs) != start).sum())
        return Polished(outputs, cost, evaluations, changes)

    def _better_neighbour(
        self, outputs: Floats, cost: float, monitor: Monitor
    ) -> tuple[Floats, float, int]:
        evaluations = 0
        for trials in self._neighbours(self._basins_of(outputs), cost):
            fitness = self._repair(trials)
            # The repair's price levels are coarse, so near misses may still settle lower.
            nearest = np.unique(fitness, return_index=True)[1][:_SETTLED_NEIGHBOURS]
            feasible = trials[nearest[fitness[nearest] < INFEASIBLE]]
            settled = [settle(self.curves, self.network, trial) for trial in feasible]
            evaluations += len(trials) + len(settled)
            better, lower = min(settled, key=lambda pair: pair[1], default=(outputs, cost))
            if lower < cost - _GAIN * abs(cost):
                return better, lower, evaluations
            if monitor.expired():
                break
        return outputs, cost, evaluations

    def _neighbours(self, basin: Ints, cost: float) -> Iterator[Floats]:
        supply = self.market.supply
        yield np.array([supply.anchor[basin], trade(self.market, basin)])
        width = min(_WIDEST, _MOST_OUTPUTS // len(basin))
        for changes in exchanges(self.market, basin, cost, width):
            trials = np.tile(supply.anchor[basin], (len(changes), 1))
            np.put_along_axis(trials, supply.unit[changes], supply.anchor[changes], axis=1)
            yield trials

    def _repair(self, trials: Floats) -> Floats:
        fitness = np.empty(len(trials))
        score(self.objective(0).problem, trials, trials, fitness)
        return fitness

    def _basins_of(self, outputs: Floats) -> Ints:
        supply = self.market.supply
        passed = supply.border < outputs[supply.unit]
        return supply.first[:-1] + np.add.reduceat(passed.astype(np.int64), supply.first[:-1])
