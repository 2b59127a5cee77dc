"""What each part of the default search is worth, on systems that its study never saw."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product
from statistics import fmean, geometric_mean, median
from typing import Any

import fuzzyctl
from benchmarks.measuring import print_table
from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.solver.problem import (
    DispatchProblem,
    RepairProblem,
    UnrepairedProblem,
    dispatch_problem,
)
from fuzzyctl.dispatch.solver.repairable import Polished, RepairableProblem
from fuzzyctl.execution.opening import open_executor
from fuzzyctl.search.methods.registry import Method, baseline, choose_method, steered_by
from fuzzyctl.search.repeats import repeats
from fuzzyctl.search.running import Outcome
from tests.fleets import generate
from tests.steering_rules import constant_rules

DAY_GENERATIONS = 60
GRID = list(product((0.1, 0.3, 0.5, 0.8), (0.25, 0.5, 0.7, 0.9), (0.0, 0.5, 1.0)))  # F, CR, PULL
GRID_RUNS, FINAL_RUNS = (6, 2), (60, 20)  # of an hour, and of a day
CENT = 0.01

Runs = list[list[Outcome]]  # a row for each system


def unseen_problems() -> dict[str, DispatchProblem]:
    fleets = [("strong ripple", 40), ("strong ripple", 80), ("fuels", 50), ("mixed", 60)]
    hours = {f"{kind}, {units} units": generate(kind, units, 7) for kind, units in fleets}
    days = {f"{kind}, 12 units, a day": generate(kind, 12, 7, hours=24) for kind, _ in fleets[1::2]}
    hours["`gaing15`"], days["`day5`"] = map(fuzzyctl.load_system, ("gaing15", "day5"))
    return {name: dispatch_problem(system) for name, system in hours.items()} | {
        name: dispatch_problem(system, generations=DAY_GENERATIONS) for name, system in days.items()
    }


class _Unpolished:
    def __init__(self, repairable: RepairableProblem) -> None:
        self.restart_budget, self.objective = repairable.restart_budget, repairable.objective

    def polish(self, outputs: Floats, monitor: Any) -> Polished:
        objective, trial, cost = self.objective(0), outputs[None].copy(), outputs[:1].copy()
        objective.score(objective.problem, trial.copy(), trial, cost)
        return Polished(trial[0], cost[0], evaluations=1, changes=0)


class UnpolishedProblem(RepairProblem):
    @cached_property
    def _repairable(self) -> RepairableProblem:
        return _Unpolished(RepairProblem(**_fields(self))._repairable)


def _fields(problem: DispatchProblem) -> dict[str, Any]:
    return {
        key: getattr(problem, key)
        for key in ("system", "population", "generations", "feasible_start")
    }


def without_repair(problem: DispatchProblem) -> DispatchProblem:
    size = problem.plan.population
    unrepaired = UnrepairedProblem(**_fields(problem))
    return replace(unrepaired, population=size, generations=problem.budget // size - 1)


def play(
    problems: Iterable[DispatchProblem], method: Method, counts: Sequence[int], seed: int
) -> Runs:
    with open_executor() as executor:
        return [
            executor.run(repeats(counts[len(p.system.demand) > 1], seed).of(p, method))
            for p in problems
        ]


def expected_evaluations(outcomes: list[Outcome], target: float) -> float:
    """To reach the target if a run that misses is followed by another; infinite if all miss."""
    firsts = [o.history[o.history[:, 1] <= target, 0][:1] for o in outcomes]
    spent = sum(f[0] if len(f) else o.evaluations for f, o in zip(firsts, outcomes, strict=True))
    hits = sum(map(len, firsts))
    return spent / hits if hits else float("inf")


def targets_of(contestants: Iterable[Runs]) -> list[float]:
    """For each system, a cent above the median of these runs' final costs."""
    by_system = zip(*contestants, strict=True)
    return [median(o.fitness for row in rows for o in row) + CENT for rows in by_system]


def best_constants(problems: list[DispatchProblem]) -> dict[str, Method]:
    """Chosen on these very systems, which favours the constants, though on other seeds."""
    methods = {key: steered_by(constant_rules(F=key[0], CR=key[1], PULL=key[2])) for key in GRID}
    runs = {key: play(problems, method, GRID_RUNS, seed=1) for key, method in methods.items()}
    targets = targets_of(runs.values())

    def effort(key: tuple[float, float, float]) -> float:
        # With so few runs, missing every time may be bad luck, so it is not held to be infinite.
        return geometric_mean(
            min(expected_evaluations(row, target), 2 * sum(o.evaluations for o in row))
            for row, target in zip(runs[key], targets, strict=True)
        )

    plain, any_pull = min((key for key in GRID if not key[2]), key=effort), min(GRID, key=effort)
    return {
        "F {}, CR {}".format(*plain): methods[plain],
        "F {}, CR {}, PULL {}".format(*any_pull): methods[any_pull],
    }


def main() -> None:
    named = unseen_problems()
    problems = list(named.values())
    default = choose_method("flc-de", None, "default")
    constants = best_constants(problems)
    methods = {"default": default, "paper": choose_method("flc-de", None, "paper")}
    methods |= {**constants, "L-SHADE": baseline("lshade")}
    runs = {name: play(problems, method, FINAL_RUNS, seed=2) for name, method in methods.items()}
    unpolished = (UnpolishedProblem(**_fields(problem)) for problem in problems)
    runs["no polish"] = play(unpolished, default, FINAL_RUNS, seed=2)
    runs["no repair or polish"] = play(map(without_repair, problems), default, FINAL_RUNS, seed=2)

    yardstick = next(iter(constants))
    targets = targets_of([runs[yardstick]])
    efforts = {name: list(map(expected_evaluations, own, targets)) for name, own in runs.items()}
    rows = [[s, *(_count(own[k]) for own in efforts.values())] for k, s in enumerate(named)]
    means = [geometric_mean(own) / geometric_mean(efforts[yardstick]) for own in efforts.values()]
    rows.append(["geometric mean, as a share", *(f"{mean:.2f}" for mean in means)])
    print_table(f"Evaluations to reach the median cost of {yardstick}", ["system", *runs], rows)

    rows = []
    for k, system in enumerate(named):
        costs = [[outcome.fitness for outcome in own[k]] for own in runs.values()]
        least = min(map(min, costs[:-1]))  # a penalised run need not be feasible
        rows.append([system, *(f"{fmean(own) - least:,.2f}" for own in costs)])
    print_table("Mean final fitness above the least that any run found", ["system", *runs], rows)


def _count(evaluations: float) -> str:
    return f"{evaluations:,.0f}" if evaluations < float("inf") else "never"


if __name__ == "__main__":
    main()
