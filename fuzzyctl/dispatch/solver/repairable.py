"""What the search needs of a dispatch problem, be it one hour or many."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from fuzzyctl.arrays import Floats
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.search.plan import Plan
from fuzzyctl.search.running import Objective

INFEASIBLE = 1e15  # plus the imbalance in kW: worse than any dispatch, but not all alike


@dataclass(frozen=True)
class RestartBudget:
    restart: Plan  # of one search
    budget: int  # of evaluations; a polish that has begun may go beyond it
    confirmations: int  # restarts that have to reach the best cost before the run ends
    near: int  # changes by the polish up to which the search counts as having got there itself


class Polished(NamedTuple):
    outputs: Floats
    cost: float
    evaluations: int
    changes: int  # units that the polish moved to another region


class RepairableProblem(Protocol):
    def restart_budget(self, population: int | None, generations: int | None) -> RestartBudget:
        """How long to search. `generations` caps a whole run, over all of its restarts."""

    def objective(self, seed: int) -> Objective:
        """The cost of trials after repair, with work space for one run."""

    def polish(self, outputs: Floats, monitor: Monitor) -> Polished: ...
