"""How to search, as `solve`, `front` and `compare` are told."""

from dataclasses import dataclass

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.problem import DispatchProblem, dispatch_problem
from fuzzyctl.search.methods.registry import Method, RulesLike, choose_method
from fuzzyctl.search.repeats import Repeats, repeats
from fuzzyctl.search.vocabulary import METHODS


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    """The fields are the flags, as the caller gave them. None leaves one at its default."""

    method: str | None
    rules: RulesLike | None
    preset: str | None = None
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

    def problem(self, system: System, feasible_start: Floats | None = None) -> DispatchProblem:
        budget = self.population, self.generations
        return dispatch_problem(system, self.preset, *budget, feasible_start)

    def chosen_method(self, problem: DispatchProblem) -> Method:
        return choose_method(self.method or METHODS[0], self.rules, problem.usual_rules)

    @property
    def asks_for_search(self) -> bool:
        """Whoever says how to search is studying the search, even where none is needed."""
        given = self.rules, self.preset, self.population, self.generations
        return self.method not in (None, METHODS[0]) or any(value is not None for value in given)
