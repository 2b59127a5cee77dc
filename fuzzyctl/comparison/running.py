"""Carry out a comparison's runs, so that it is fair wherever it is interrupted."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from fuzzyctl.comparison.methods import Methods
from fuzzyctl.comparison.results import ComparisonResults, MethodRuns, SystemComparison
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.problem import DispatchProblem
from fuzzyctl.dispatch.solver.solution import run_result
from fuzzyctl.execution.opening import open_executor
from fuzzyctl.execution.tasks import Executor, Flag, Interrupted, Progress
from fuzzyctl.search.repeats import Repeats
from fuzzyctl.search.running import Outcome
from fuzzyctl.search.runs import Run

_USUAL_RUNS = 30
_RUNS_OF_SCHEDULES = 5  # the fewest with which the test can tell five methods apart


@dataclass(frozen=True, eq=False)
class WholeRun(Run):
    """A run that Ctrl-C cuts short has not had its budget, so it has no outcome."""

    def run(self, stop: Flag, progress: Progress | None = None) -> Outcome | None:
        outcome = super().run(stop, progress)
        return None if stop.is_set() else outcome


def usual_runs(systems: Iterable[System]) -> int:
    return _RUNS_OF_SCHEDULES if any(len(s.demand) > 1 for s in systems) else _USUAL_RUNS


def compare(
    problems: Mapping[str, DispatchProblem], methods: Methods, effort: Repeats, progress: Progress
) -> ComparisonResults:
    """After Ctrl-C this gives the seeds that every method has finished, if there are any."""
    systems: list[SystemComparison] = []
    interrupted = False
    with open_executor(effort.jobs, effort.scheduler) as executor:
        try:
            for name, problem in problems.items():
                done = len(systems) * len(methods) * effort.runs
                rounds, interrupted = _rounds(executor, problem, methods, effort, progress, done)
                if rounds:
                    systems.append(_system_comparison(name, problem, methods, rounds))
                if interrupted:
                    break
        except KeyboardInterrupt:  # between two systems
            interrupted = True
    if not systems:
        raise KeyboardInterrupt
    return ComparisonResults(systems, effort.seed, effort.time_limit, interrupted)


def _rounds(
    executor: Executor,
    problem: DispatchProblem,
    methods: Methods,
    effort: Repeats,
    progress: Progress,
    done: int,
) -> tuple[list[list[Outcome]], bool]:
    """For each seed, every method's outcome; and whether Ctrl-C ended them early.

    Methods take turns, so that a busy spell of the machine slows them all alike.
    """
    by_seed = zip(*(effort.of(problem, method) for method in methods.values()), strict=True)
    runs = [WholeRun(**vars(run)) for run in itertools.chain.from_iterable(by_seed)]
    try:
        outcomes, interrupted = executor.run(runs, lambda more: progress(done + more)), False
    except Interrupted as interruption:
        # Nothing after the first gap counts, or quick runs would be favoured.
        outcomes = list(filter(None, itertools.takewhile(bool, interruption.results)))
        interrupted = True
    size = len(methods)
    return [outcomes[k * size : (k + 1) * size] for k in range(len(outcomes) // size)], interrupted


def _system_comparison(
    name: str, problem: DispatchProblem, methods: Methods, rounds: list[list[Outcome]]
) -> SystemComparison:
    entries = [
        MethodRuns(
            label, method, [run_result(problem.system, o) for o in own], [o.history for o in own]
        )
        for (label, method), own in zip(methods.items(), zip(*rounds, strict=True), strict=True)
    ]
    return SystemComparison(name, problem, entries)
