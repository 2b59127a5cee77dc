"""How to search, as `solve` and `compare` are both told."""

from dataclasses import dataclass

from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.problem import DispatchProblem, dispatch_problem
from fuzzyctl.search.methods.registry import RulesLike
from fuzzyctl.search.repeats import Repeats, repeats


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    """The fields are the flags, as the caller gave them. None leaves one at its default."""

    method: str | None
    rules: RulesLike | None
    preset: str | None
    runs: int | None
    seed: int | None
    population: int | None
    generations: int | None
    time_limit: float | None
    jobs: int | None
    scheduler: str | None

    def repeats(self, usual_runs: int = 1) -> Repeats:
        runs = usual_runs if self.runs is None else self.runs
        return repeats(runs, self.seed, self.time_limit, self.jobs, self.scheduler)

    def problem(self, system: System) -> DispatchProblem:
        return dispatch_problem(system, self.preset, self.population, self.generations)
