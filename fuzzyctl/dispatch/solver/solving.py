"""Solve a dispatch problem: make the runs, pick the best, and bound it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from fuzzyctl.dispatch.bound import lower_bound
from fuzzyctl.dispatch.readers.dispatch_file import time_labels
from fuzzyctl.dispatch.solver.problem import DispatchProblem
from fuzzyctl.dispatch.solver.solution import SolutionFields, run_result
from fuzzyctl.dispatch.verification import DispatchCheck, verify
from fuzzyctl.execution.opening import open_executor
from fuzzyctl.execution.tasks import Interrupted, Progress
from fuzzyctl.search.methods.registry import Method
from fuzzyctl.search.repeats import Repeats
from fuzzyctl.search.running import Outcome


@dataclass(frozen=True, eq=False)
class Solved:
    """A solution, with all that went into it, for reports."""

    solution: SolutionFields
    problem: DispatchProblem
    method: Method
    outcomes: list[Outcome]
    check: DispatchCheck
    effort: Repeats

    @property
    def inputs(self) -> list[str]:
        """The files that no output may replace."""
        return [*self.problem.system.files, *rule_files([self.method])]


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
    runs = [run_result(system, outcome) for outcome in outcomes]
    # With repair a feasible run beats any other; the paper goes by fitness alone.
    ranks = [(not (run.feasible or problem.preset), run.fitness) for run in runs]
    schedule = outcomes[ranks.index(min(ranks))].x.reshape(len(system.demand), -1)
    check = verify(system, schedule)
    solution = SolutionFields(
        system=system.name,
        method=method.name,
        rules=method.rules.name if method.rules else None,
        preset=problem.preset,
        seed=effort.seed,
        cost=check.cost,
        lower_bound=None if interrupted else lower_bound(system, schedule),
        feasible=check.feasible,
        imbalance=check.imbalance,
        loss=check.loss,
        units=[unit.name for unit in system.units],
        dispatch=schedule.tolist() if len(schedule) > 1 else schedule[0].tolist(),
        runs=runs,
        interrupted=interrupted,
        times=time_labels(system),
    )
    return Solved(solution, problem, method, outcomes, check, replace(effort, scheduler=None))


def with_trace(solved: Solved) -> Solved:
    """A report shows the rules at work in the first run. If that was not traced, repeat it."""
    first, *others = solved.outcomes
    if solved.method.rules is None or first.trace is not None or solved.solution.interrupted:
        return solved
    runs = replace(solved.effort, runs=1).of(solved.problem, solved.method, traced=True)
    with open_executor(1, None) as executor:
        (again,) = executor.run(runs, None)
    return replace(solved, outcomes=[replace(first, trace=again.trace), *others])


def rule_files(methods: Iterable[Method]) -> list[str]:
    return [method.rules.name for method in methods if method.rules]
