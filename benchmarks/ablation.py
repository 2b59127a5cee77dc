"""What each part of the default search is worth, on systems that its study never saw."""

import math
from collections.abc import Iterable, Mapping, Sequence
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
from tests.fleets import FEATURES, generate, generate_limited
from tests.steering_rules import constant_rules

DAY_GENERATIONS = 60
GRID = {"F": (0.1, 0.3, 0.5, 0.8), "CR": (0.25, 0.5, 0.7, 0.9), "PULL": (0, 0.5, 1)}
FURTHER_GRID = {"SHRINK": (0, 0.4, 0.8), "ARCHIVE": (0, 2.6), "RESTART": (0, 0.4)}
GRID_RUNS, FINAL_RUNS, LIMITED_RUNS = (6, 2), (60, 20), (12, 12)  # of an hour, and of a day
CENT = 0.01
PENALISED = "no repair or polish"

Constants = dict[str, float]
Runs = list[list[Outcome]]  # a row for each system


def unseen_problems() -> dict[str, DispatchProblem]:
    fleets = [("strong ripple", 40), ("strong ripple", 80), ("fuels", 50), ("mixed", 60)]
    hours = {f"{kind}, {units} units": generate(kind, units, 7) for kind, units in fleets}
    days = {f"{kind}, 12 units, a day": generate(kind, 12, 7, hours=24) for kind, _ in fleets[1::2]}
    hours["`gaing15`"], days["`day5`"] = map(fuzzyctl.load_system, ("gaing15", "day5"))
    return {name: dispatch_problem(system) for name, system in hours.items()} | {
        name: dispatch_problem(system, generations=DAY_GENERATIONS) for name, system in days.items()
    }


def limited_problems() -> dict[str, DispatchProblem]:
    limits = {"a reserve": ("reserve",), "a cap": ("cap",), "all limits": FEATURES}
    hours = {
        f"16 units, {name}": generate_limited("strong ripple", 16, 7, features=features)[0]
        for name, features in limits.items()
    }
    day, _ = generate_limited("strong ripple", 8, 7, hours=12)
    problems = {name: dispatch_problem(system) for name, system in hours.items()}
    return problems | {
        "8 units, 12 periods, all limits": dispatch_problem(day, generations=DAY_GENERATIONS)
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


def ranked(problems: list[DispatchProblem], choices: list[Constants]) -> list[Constants]:
    """Best first. Chosen on these very systems, which favours constants, though on other seeds."""
    runs = [play(problems, steered_by(constant_rules(**c)), GRID_RUNS, seed=1) for c in choices]
    targets = targets_of(runs)

    def effort(own: Runs) -> float:
        # With so few runs, missing every time may be bad luck, so it is not held to be infinite.
        return geometric_mean(
            min(expected_evaluations(row, target), 2 * sum(o.evaluations for o in row))
            for row, target in zip(own, targets, strict=True)
        )

    return [choices[k] for k in sorted(range(len(runs)), key=lambda k: effort(runs[k]))]


def grid(values: Mapping[str, Sequence[float]]) -> list[Constants]:
    return [dict(zip(values, point, strict=True)) for point in product(*values.values())]


def best_constants(problems: list[DispatchProblem]) -> list[Constants]:
    """The best F and CR; the best with PULL; and that with the default's other controls."""
    triples = ranked(problems, grid(GRID))
    plain = next(triple for triple in triples if not triple["PULL"])
    every = ranked(problems, [triples[0] | further for further in grid(FURTHER_GRID)])
    return [plain, triples[0], every[0]]


def label(constants: Constants) -> str:
    return ", ".join(f"{name} {value}" for name, value in constants.items() if value)


def print_efforts(systems: Iterable[str], runs: dict[str, Runs], yardstick: str) -> None:
    targets = targets_of([runs[yardstick]])
    efforts = {name: list(map(expected_evaluations, own, targets)) for name, own in runs.items()}
    rows = [[s, *(_count(own[k]) for own in efforts.values())] for k, s in enumerate(systems)]
    means = [geometric_mean(own) / geometric_mean(efforts[yardstick]) for own in efforts.values()]
    rows.append(
        ["geometric mean, as a share", *(f"{m:.2f}" if m < math.inf else "" for m in means)]
    )
    print_table(f"Evaluations to reach the median cost of {yardstick}", ["system", *runs], rows)


def print_costs(systems: Iterable[str], runs: dict[str, Runs]) -> None:
    rows = []
    for k, system in enumerate(systems):
        costs = {name: [outcome.fitness for outcome in own[k]] for name, own in runs.items()}
        # A penalised run need not be feasible.
        least = min(min(own) for name, own in costs.items() if name != PENALISED)
        rows.append([system, *(f"{fmean(own) - least:,.2f}" for own in costs.values())])
    print_table("Mean final fitness above the least that any run found", ["system", *runs], rows)


def main() -> None:
    named = unseen_problems()
    problems = list(named.values())
    default, constants = choose_method("flc-de", None, "default"), best_constants(problems)
    methods = {"default": default, "paper": choose_method("flc-de", None, "paper")}
    methods |= {label(own): steered_by(constant_rules(**own)) for own in constants}
    methods["L-SHADE"] = baseline("lshade")
    yardstick = label(constants[1])

    runs = {name: play(problems, method, FINAL_RUNS, seed=2) for name, method in methods.items()}
    unpolished = (UnpolishedProblem(**_fields(problem)) for problem in problems)
    runs["no polish"] = play(unpolished, default, FINAL_RUNS, seed=2)
    runs[PENALISED] = play(map(without_repair, problems), default, FINAL_RUNS, seed=2)
    print_efforts(named, runs, yardstick)
    print_costs(named, runs)

    limited = limited_problems()
    runs = {name: play(limited.values(), m, LIMITED_RUNS, seed=2) for name, m in methods.items()}
    print_efforts(limited, runs, yardstick)
    print_costs(limited, runs)


def _count(evaluations: float) -> str:
    return f"{evaluations:,.0f}" if evaluations < float("inf") else "never"


if __name__ == "__main__":
    main()
