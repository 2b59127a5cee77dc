"""One run for one point of a front, as a task for an executor."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.fleet import fleet_of
from fuzzyctl.dispatch.model.objective import restated
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.convex.descent import descend
from fuzzyctl.dispatch.solver.convex.model import ConvexModel
from fuzzyctl.dispatch.solver.direct import solve_directly
from fuzzyctl.dispatch.solver.emission import emission_per_mw
from fuzzyctl.dispatch.solver.problem import dispatch_problem
from fuzzyctl.execution.tasks import Flag, Progress, Task
from fuzzyctl.search.methods.registry import Method
from fuzzyctl.search.monitoring import Monitor

# At each end, the other objective counts this much: enough to break ties, and no more.
_TIE_BREAK = 1e-5
# A point between the ends also starts from its neighbours, so a short search will do.
_HOUR_GENERATIONS, _DAY_GENERATIONS = 150, 10


@dataclass(frozen=True, eq=False)
class Approach:
    """How every point is to be found."""

    system: System
    method: Method
    population: int | None
    generations: int | None
    time_limit: float | None
    always_search: bool


def cheapest_end(system: System) -> System:
    price = system.emission_price or _TIE_BREAK * _typical_price(system)
    return restated(system, emission=price)


def cleanest_end(system: System) -> System:
    clean = restated(system, fuel=_TIE_BREAK / _typical_price(system), emission=1.0)
    return replace(clean, emission_cap=None)


def _typical_price(system: System) -> float:
    """The price of emission at which it weighs as much as fuel."""
    fleet = fleet_of(system)
    rise = np.abs(fleet.costs(fleet.pmax) - fleet.costs(fleet.pmin)).sum()
    per_mw = system.period_hours * float(rise / (fleet.pmax - fleet.pmin).sum()) if rise else 1.0
    return per_mw / emission_per_mw(system)


@dataclass(frozen=True, eq=False)
class PointRun(Task[Floats]):
    """Gives the best schedule that it finds for `goal`, a variant of the approach's system."""

    problem: Approach
    goal: System
    seed: int
    start: Floats  # a feasible schedule, or empty if none is known
    neighbours: tuple[Floats, ...] = ()  # for a point between the ends

    def run(self, stop: Flag, progress: Progress | None = None) -> Floats | None:
        approach, model = self.problem, ConvexModel(restated(self.goal))
        if not approach.always_search and (direct := solve_directly(model, self.start)):
            return direct.outcome.x
        short = _HOUR_GENERATIONS if len(self.goal.demand) == 1 else _DAY_GENERATIONS
        generations = approach.generations or (short if self.neighbours else None)
        problem = dispatch_problem(self.goal, None, approach.population, generations, self.start)
        problem.prepare(approach.method)
        monitor = Monitor(stop, time.perf_counter() + (approach.time_limit or math.inf))
        found = problem.run(approach.method, self.seed, monitor)
        best, least = found.x, found.fitness
        for neighbour in () if stop.is_set() else self.neighbours:
            if (descent := descend(model, neighbour, monitor)).cost < least:
                best, least = descent.outputs, descent.cost
        return best
