"""A system, and the way and the budget with which it is to be searched."""

import threading
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from fuzzyctl.arguments import one_of, optional_number
from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.feasibility.reach import feasible_schedule
from fuzzyctl.dispatch.model.constraints import has_cap_or_reserve
from fuzzyctl.dispatch.model.objective import restated
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.cleanest import under_the_cap
from fuzzyctl.dispatch.solver.day.problem import DayProblem
from fuzzyctl.dispatch.solver.hour.limited_problem import LimitedHourProblem
from fuzzyctl.dispatch.solver.hour.problem import SMALL_FLEET, HourProblem
from fuzzyctl.dispatch.solver.penalty import Penalty
from fuzzyctl.dispatch.solver.repairable import RepairableProblem, RestartBudget
from fuzzyctl.dispatch.solver.restarts import run_restarts
from fuzzyctl.dispatch.solver.unlinked import alike_periods, is_unlinked, one_period, run_singly
from fuzzyctl.search.methods.registry import Method, baseline
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.search.plan import Plan
from fuzzyctl.search.running import Objective, Outcome, Search, check_size, start_compiling

PRESETS = ("paper",)
PAPER_POPULATION = 70
PAPER_SETTINGS = {"generations": 2500, "cr": 0.24}  # a system's file may give its own

_MOST_KEPT_UNITS = 10_000  # over the periods whose tables are kept for the next run
_CLEANEST_GENERATIONS = 100
_PREPARING = threading.Lock()


@dataclass(frozen=True, eq=False)
class DispatchProblem(ABC):
    """Use `dispatch_problem` to make one."""

    preset: ClassVar[str | None]
    usual_rules: ClassVar[str]  # the bundled file for a caller who names none
    way: ClassVar[str]  # for reports

    system: System
    population: int | None
    generations: int | None
    feasible_start: Floats  # some feasible schedule, or empty if none is known

    def __reduce__(self) -> tuple[Any, ...]:
        # What `prepare` built stays behind: a cluster's worker builds its own.
        return type(self), (self.system, self.population, self.generations, self.feasible_start)

    @cached_property
    def restated(self) -> System:
        """What is searched: its costs are the whole objective."""
        return restated(self.system)

    @property
    def searched_first(self) -> System:
        """Its outputs are the dimensions of a run's first search."""
        return self.system

    @property
    @abstractmethod
    def plan(self) -> Plan:
        """Of one search; a run may hold several."""

    @property
    def budget(self) -> int:
        return self.plan.budget

    @property
    def is_mostly_python(self) -> bool:
        """As is the polish of a small fleet's single period."""
        return False

    def prepare(self, method: Method) -> None:
        with _PREPARING:
            if method.name not in self._prepared:
                start_compiling(method)
                Search(self._objective(), method, self.plan, seed=0)
                self._prepared.add(method.name)

    @abstractmethod
    def run(self, method: Method, seed: int, monitor: Monitor) -> Outcome: ...

    @abstractmethod
    def _objective(self) -> Objective: ...

    @cached_property
    def _prepared(self) -> set[str]:
        return set()


class PenaltyProblem(DispatchProblem):
    """As the paper has it: one search of a fixed length, with no repair and no polish."""

    preset: ClassVar[str | None] = "paper"
    usual_rules = "paper"
    way = "as in the paper"

    @property
    def plan(self) -> Plan:
        settings = {**PAPER_SETTINGS, **self.system.paper_settings}
        size = self.population or PAPER_POPULATION
        generations = self.generations or int(settings["generations"])
        return Plan(size, size * (generations + 1), settings["cr"], is_fixed=bool(self.population))

    def run(self, method: Method, seed: int, monitor: Monitor) -> Outcome:
        return Search(self._objective(), method, self.plan, seed).run(monitor)

    def _objective(self) -> Objective:
        return self._penalty.objective()

    @cached_property
    def _penalty(self) -> Penalty:
        return Penalty(self.restated)


class UnrepairedProblem(PenaltyProblem):
    """The last resort for many hours, whose repair needs a feasible schedule to start from."""

    preset, usual_rules = None, "default"
    way = "with a penalty, as no feasible schedule was found to start from"


class RepairProblem(DispatchProblem):
    """The default: searches among balanced dispatches, each followed by a polish."""

    preset, usual_rules = None, "default"
    way = "with repair and polish"

    @property
    def plan(self) -> Plan:
        return self._restart_budget.restart

    @property
    def budget(self) -> int:
        return self._restart_budget.budget

    @property
    def is_mostly_python(self) -> bool:
        return len(self.system.demand) == 1 and len(self.system.units) <= SMALL_FLEET

    def run(self, method: Method, seed: int, monitor: Monitor) -> Outcome:
        started, repairable = time.perf_counter(), self._repairable
        if isinstance(repairable, DayProblem):
            repairable = repairable.started(seed, self.generations, monitor)
        found = run_restarts(
            repairable, method, self._restart_budget, seed, monitor, self.feasible_start
        )
        return replace(found, seconds=time.perf_counter() - started)

    def _objective(self) -> Objective:
        return self._repairable.objective(seed=0)

    @cached_property
    def _restart_budget(self) -> RestartBudget:
        return self._repairable.restart_budget(self.population, self.generations)

    @cached_property
    def _repairable(self) -> RepairableProblem:
        system = self.restated
        if len(system.demand) > 1:
            return DayProblem(system, self.feasible_start)
        if not has_cap_or_reserve(system):
            return HourProblem(system)
        return LimitedHourProblem(system, self.feasible_start)


class UnlinkedProblem(DispatchProblem):
    """Each period gets the search, and the seed, that it would get alone."""

    preset, usual_rules = None, "default"
    way = "with repair and polish, one period at a time as nothing links them"

    @property
    def plan(self) -> Plan:
        return self._period(0).plan

    @property
    def searched_first(self) -> System:
        return self._period(0).system

    @property
    def is_mostly_python(self) -> bool:
        return len(self.system.units) <= SMALL_FLEET

    @cached_property
    def budget(self) -> int:
        return self._period(0).budget * len(alike_periods(self.restated))

    def run(self, method: Method, seed: int, monitor: Monitor) -> Outcome:
        def run_period(period: int, own: Monitor) -> Outcome:
            return self._period(period).run(method, seed, own)

        budget = self._period(0).budget
        return run_singly(self.restated, self.feasible_start, monitor, run_period, budget)

    def _objective(self) -> Objective:
        return self._period(0)._objective()

    def _period(self, period: int) -> RepairProblem:
        if period in self._kept:
            return self._kept[period]
        system, start = one_period(self.restated, period), self.feasible_start[period, None]
        problem = RepairProblem(system, self.population, self.generations, start)
        if not self._kept or len(self._kept) * len(system.units) < _MOST_KEPT_UNITS:
            self._kept[period] = problem
        return problem

    @cached_property
    def _kept(self) -> dict[int, RepairProblem]:
        return {}


def dispatch_problem(
    system: System,
    preset: str | None = None,
    population: int | None = None,
    generations: int | None = None,
    feasible_start: Floats | None = None,
) -> DispatchProblem:
    """Raises `InputError` for settings that cannot work and for constraints that cannot be met.

    `feasible_start` is what `find_start` gave, or any feasible schedule, if the caller has one.
    """
    if preset is not None:
        one_of(preset, PRESETS, "preset")
    population = optional_number(population, "population", least=0)
    generations = optional_number(generations, "generations")
    dimensions = len(system.units) * len(system.demand)
    size = f"{len(system.units):,} units × {system.span}" * (len(system.demand) > 1)
    check_size(PAPER_POPULATION if population is None else population, dimensions, size=size)
    start = find_start(system) if feasible_start is None else feasible_start
    kind: type[DispatchProblem] = UnlinkedProblem if is_unlinked(system) else RepairProblem
    if preset:
        kind = PenaltyProblem
    elif not start.size and len(system.demand) > 1:
        kind = UnrepairedProblem
    return kind(system, population, generations, start)


def find_start(system: System) -> Floats:
    """A feasible schedule. It is empty if none is found, and none is proved impossible."""
    start = feasible_schedule(system)
    if start is None:
        return np.empty(0)
    if system.emission_cap is None:
        return start

    def search(clean: System) -> Floats:
        problem = dispatch_problem(clean, generations=_CLEANEST_GENERATIONS, feasible_start=start)
        return problem.run(baseline("de"), 0, Monitor()).x

    return under_the_cap(system, start, search)
