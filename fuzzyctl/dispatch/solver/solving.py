"""Solve a dispatch problem: make the runs, pick the best, and bound it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fuzzyctl.dispatch.bound import lower_bound
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.readers.loading import load_system
from fuzzyctl.dispatch.solver.problem import DispatchProblem, dispatch_problem
from fuzzyctl.dispatch.solver.solution import Solution, judge
from fuzzyctl.dispatch.verification import Verdict, verify
from fuzzyctl.errors import InputError
from fuzzyctl.execution.opening import open_executor
from fuzzyctl.execution.tasks import Interrupted, Progress
from fuzzyctl.files import PathLike
from fuzzyctl.search.methods.registry import Method, RulesLike, choose_method
from fuzzyctl.search.repeats import Repeats, repeats
from fuzzyctl.search.running import Outcome


def solve(
    system: PathLike | System,
    *,
    rules: RulesLike | None = None,
    method: str = "flc-de",
    preset: str | None = None,
    demand: float | Sequence[float] | PathLike | None = None,
    losses: PathLike | None = None,
    columns: str | Mapping[str, str] | None = None,
    runs: int = 1,
    seed: int | None = None,
    population: int | None = None,
    generations: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Solution:
    """Find the cheapest dispatch. The arguments are the flags of `fuzzyctl solve`.

    `system` is a path, a bundled name or what `load_system` returned, and `rules` likewise.
    """
    if not isinstance(system, System):
        system = load_system(system, demand, losses, columns)
    elif not (demand is None and losses is None and columns is None):
        raise InputError("give demand, losses and columns to load_system, which read this system")
    effort = repeats(runs, seed, time_limit, jobs, scheduler)
    problem = dispatch_problem(system, preset, population, generations)
    solved = solve_problem(problem, choose_method(method, rules, problem.usual_rules), effort)
    if solved.solution.interrupted:
        raise KeyboardInterrupt
    return solved.solution


@dataclass(frozen=True, eq=False)
class Solved:
    """A solution, with all that went into it, for reports."""

    solution: Solution
    problem: DispatchProblem
    method: Method
    outcomes: list[Outcome]
    verdict: Verdict


def solve_problem(
    problem: DispatchProblem,
    method: Method,
    effort: Repeats,
    progress: Progress | None = None,
    traced: bool = False,
) -> Solved:
    """After Ctrl-C this gives the best so far, if there is any, and looks for no bound."""
    system, interrupted = problem.system, False
    with open_executor(effort.jobs, effort.scheduler) as executor:
        try:
            outcomes = executor.run(effort.of(problem, method, traced), progress)
        except Interrupted as interruption:
            outcomes, interrupted = [o for o in interruption.results if o is not None], True
            if not outcomes:
                raise
    runs = [judge(system, outcome) for outcome in outcomes]
    # With repair a feasible run beats any other; the paper goes by fitness alone.
    ranks = [(not (run.feasible or problem.preset), run.fitness) for run in runs]
    schedule = outcomes[ranks.index(min(ranks))].x.reshape(len(system.demand), -1)
    verdict = verify(system, schedule)
    solution = Solution(
        system=system.name,
        method=method.name,
        rules=method.rules.name if method.rules else None,
        preset=problem.preset,
        seed=effort.seed,
        cost=verdict.cost,
        lower_bound=None if interrupted else lower_bound(system, schedule),
        feasible=verdict.feasible,
        imbalance=verdict.imbalance,
        loss=verdict.loss,
        units=[unit.name for unit in system.units],
        dispatch=schedule.tolist() if len(schedule) > 1 else schedule[0].tolist(),
        runs=runs,
        interrupted=interrupted,
    )
    return Solved(solution, problem, method, outcomes, verdict)
