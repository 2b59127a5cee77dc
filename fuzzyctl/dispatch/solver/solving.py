"""Solve a dispatch problem: make the runs, pick the best, and price and bound it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.bound import lower_bound
from fuzzyctl.dispatch.model.constraints import has_cap_or_reserve
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.readers.dispatch_file import time_labels
from fuzzyctl.dispatch.solver import direct
from fuzzyctl.dispatch.solver.convex.descent import Descent
from fuzzyctl.dispatch.solver.convex.hull import hull_multipliers
from fuzzyctl.dispatch.solver.convex.model import ConvexModel
from fuzzyctl.dispatch.solver.convex.prices import prices_at
from fuzzyctl.dispatch.solver.problem import DispatchProblem
from fuzzyctl.dispatch.solver.solution import SolutionFields, run_result
from fuzzyctl.dispatch.verification import DispatchCheck, by_period, verify
from fuzzyctl.execution.opening import open_executor
from fuzzyctl.execution.tasks import Interrupted, Progress
from fuzzyctl.search.methods.registry import Method
from fuzzyctl.search.repeats import Repeats
from fuzzyctl.search.running import Outcome


@dataclass(frozen=True, eq=False)
class Searched:
    problem: DispatchProblem
    method: Method


@dataclass(frozen=True, eq=False)
class Solved:
    """A solution, with all that went into it, for reports."""

    solution: SolutionFields
    system: System
    search: Searched | None  # None if it was solved directly
    outcomes: list[Outcome]
    check: DispatchCheck
    effort: Repeats

    @property
    def inputs(self) -> list[str]:
        """The files that no output may replace."""
        return [*self.system.files, *rule_files([self.search.method] if self.search else [])]


def solve_convex(
    system: System, model: ConvexModel, start: Floats, effort: Repeats
) -> Solved | None:
    """Every run would give the same, so it is made once. None if it takes a search."""
    if (found := direct.solve_directly(model, start)) is None:
        return None
    return _solved(
        system, model, None, [found.outcome] * effort.runs, effort, descent=found.descent
    )


def solve_problem(
    problem: DispatchProblem,
    method: Method,
    effort: Repeats,
    progress: Progress | None = None,
    traced: bool = False,
    model: ConvexModel | None = None,
) -> Solved:
    """After Ctrl-C this gives the best so far, if there is any, with no price and no bound."""
    interrupted = False
    with open_executor(effort.jobs, effort.scheduler) as executor:
        try:
            outcomes = executor.run(effort.of(problem, method, traced), progress)
        except Interrupted as interruption:
            outcomes, interrupted = [o for o in interruption.results if o is not None], True
            if not outcomes:
                raise
    model = None if interrupted else model or ConvexModel(problem.restated)
    return _solved(problem.system, model, Searched(problem, method), outcomes, effort)


def _solved(
    system: System,
    model: ConvexModel | None,
    search: Searched | None,
    outcomes: list[Outcome],
    effort: Repeats,
    descent: Descent | None = None,
) -> Solved:
    """There is no `model` after an interruption."""
    preset = search.problem.preset if search else None
    runs = [run_result(system, outcome) for outcome in (outcomes if search else outcomes[:1])]
    # With repair a feasible run beats any other; the paper goes by fitness alone.
    ranks = [(not (run.feasible or preset), run.fitness) for run in runs]
    schedule = outcomes[ranks.index(min(ranks))].x.reshape(len(system.demand), -1)
    if search and len(schedule) > 1 and not preset:
        schedule = _twins_in_order(system, schedule)
    check = verify(system, schedule)
    price, bound = _price_and_bound(model, schedule, descent) if model else (None, None)
    solution = SolutionFields(
        system=system.name,
        method=search.method.name if search else direct.METHOD,
        rules=search.method.rules.name if search and search.method.rules else None,
        preset=preset,
        seed=effort.seed,
        cost=check.cost,
        lower_bound=bound,
        feasible=check.feasible,
        imbalance=check.imbalance,
        loss=check.loss,
        units=[unit.name for unit in system.units],
        dispatch=by_period(schedule),
        runs=runs if search else runs * len(outcomes),
        interrupted=model is None,
        times=time_labels(system),
        price=by_period(None if price is None else price / system.period_hours),
        reserve=by_period(check.reserve),
        curtailment=by_period(check.curtailment),
        emission=check.emission,
    )
    return Solved(solution, system, search, outcomes, check, replace(effort, scheduler=None))


def _price_and_bound(
    model: ConvexModel, schedule: Floats, descent: Descent | None
) -> tuple[Floats | None, float | None]:
    price, local = prices_at(model, schedule, descent)
    is_limited = has_cap_or_reserve(model.system)
    blended = hull_multipliers(model, schedule) if is_limited and not model.is_convex else None
    return price, lower_bound(model.system, schedule, list(filter(None, [local, blended])))


def _twins_in_order(system: System, schedule: Floats) -> Floats:
    """Identical units keep one order of output, which breaks no ramp and stops them swapping."""
    twins: dict[object, list[int]] = {}
    for index, unit in enumerate(system.units if system.losses is None else ()):
        key = replace(unit, name=""), system.available.get(unit.name)
        twins.setdefault(key, []).append(index)
    ordered = schedule.copy()
    for units in twins.values():
        ordered[:, units] = np.sort(schedule[:, units], axis=1)[:, ::-1]
    return ordered


def with_trace(solved: Solved) -> Solved:
    """A report shows the rules at work in the first run. If that was not traced, repeat it."""
    (first, *others), search = solved.outcomes, solved.search
    if not (search and search.method.rules) or first.trace or solved.solution.interrupted:
        return solved
    runs = replace(solved.effort, runs=1).of(search.problem, search.method, traced=True)
    with open_executor(1, None) as executor:
        (again,) = executor.run(runs, None)
    return replace(solved, outcomes=[replace(first, trace=again.trace), *others])


def rule_files(methods: Iterable[Method]) -> list[str]:
    return [method.rules.name for method in methods if method.rules]
