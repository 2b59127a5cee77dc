"""A system, and the way and the budget with which it is to be searched."""

import threading
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from fuzzyctl.arguments import one_of, optional_number
from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.feasibility.reach import feasible_schedule
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.day.problem import DayProblem
from fuzzyctl.dispatch.solver.hour.problem import HourProblem
from fuzzyctl.dispatch.solver.penalty import Penalty
from fuzzyctl.dispatch.solver.repairable import RepairableProblem, RestartBudget
from fuzzyctl.dispatch.solver.restarts import run_restarts
from fuzzyctl.search.methods.registry import Method
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.search.plan import Plan
from fuzzyctl.search.running import Objective, Outcome, Search, check_size

PRESETS = ("paper",)
PAPER_POPULATION = 70
PAPER_SETTINGS = {"generations": 2500, "cr": 0.24}  # a system's file may give its own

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

    @property
    @abstractmethod
    def plan(self) -> Plan:
        """Of one search; a run may hold several."""

    @property
    def budget(self) -> int:
        return self.plan.budget

    def prepare(self, method: Method) -> None:
        with _PREPARING:
            if method.name not in self._prepared:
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
        return Penalty(self.system)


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

    def run(self, method: Method, seed: int, monitor: Monitor) -> Outcome:
        return run_restarts(
            self._repairable, method, self._restart_budget, seed, monitor, self.feasible_start
        )

    def _objective(self) -> Objective:
        return self._repairable.objective(seed=0)

    @cached_property
    def _restart_budget(self) -> RestartBudget:
        return self._repairable.restart_budget(self.population, self.generations)

    @cached_property
    def _repairable(self) -> RepairableProblem:
        if len(self.system.demand) == 1:
            return HourProblem(self.system)
        return DayProblem(self.system, self.feasible_start)


def dispatch_problem(
    system: System,
    preset: str | None = None,
    population: int | None = None,
    generations: int | None = None,
) -> DispatchProblem:
    """Raises `InputError` for settings that cannot work and for demand that cannot be met."""
    system.refuse_unsupported()
    if preset is not None:
        one_of(preset, PRESETS, "preset")
    population = optional_number(population, "population", least=0)
    generations = optional_number(generations, "generations")
    dimensions = len(system.units) * len(system.demand)
    size = f"{len(system.units):,} units × {len(system.demand):,} hours" * (len(system.demand) > 1)
    check_size(PAPER_POPULATION if population is None else population, dimensions, size=size)
    feasible_start = feasible_schedule(system)
    kind: type[DispatchProblem] = PenaltyProblem if preset else RepairProblem
    if not preset and feasible_start is None and len(system.demand) > 1:
        kind = UnrepairedProblem
    return kind(
        system, population, generations, np.empty(0) if feasible_start is None else feasible_start
    )
