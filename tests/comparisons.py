"""Comparisons with made-up runs, whose every figure can be worked out by hand."""

import math
from dataclasses import replace

import numpy as np

from fuzzyctl import load_system
from fuzzyctl.comparison.results import ComparisonResults, MethodRuns, SystemComparison
from fuzzyctl.dispatch.solver.problem import dispatch_problem
from fuzzyctl.dispatch.solver.repairable import INFEASIBLE
from fuzzyctl.dispatch.solver.solution import RunResult
from fuzzyctl.search.methods.registry import baseline

FAILED = math.inf
AWKWARD_NAMES = ["<script>alert(1)</script>", "=1+1", "$x^$", "[bold]", "电厂", "_a|b\\&%*"]


def entry(name, costs):
    """Run k reaches its cost after 100 (k + 1) of its 1,000 evaluations."""
    runs, histories = [], []
    for k, cost in enumerate(costs):
        feasible = cost != FAILED
        runs.append(RunResult(*[cost if feasible else 1.0] * 2, feasible, 1000, 0.5))
        ends = min(cost, INFEASIBLE)
        histories.append(np.array([[10, 2 * ends], [100 * (k + 1), ends]]))
    return MethodRuns(name, baseline("de"), runs, histories)


def on_system(costs, best_known=None, name="plant"):
    system = replace(load_system("valve3"), best_known=best_known)
    return SystemComparison(
        name, dispatch_problem(system), [entry(*pair) for pair in costs.items()]
    )


def comparison(*arguments, **options):
    return ComparisonResults(
        [on_system(*arguments, **options)], 7, time_limit=None, interrupted=False
    )
