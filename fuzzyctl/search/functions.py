"""The caller's own function as a problem for the search."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzyctl.arguments import optional_number
from fuzzyctl.arrays import Floats
from fuzzyctl.errors import InputError
from fuzzyctl.search.methods.registry import Method
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.search.running import Objective, Outcome, Plan, Search, check_size

USUAL_RULES = "general"
EVALUATIONS_PER_DIMENSION = 10_000
_CR = 0.9  # for rules that set none
_POPULATIONS = (10, 100)


@dataclass(frozen=True, eq=False)
class FunctionProblem:
    objective: Objective
    plan: Plan

    @property
    def budget(self) -> int:
        return self.plan.budget

    def prepare(self, method: Method) -> None:
        """Nothing: a search compiles what it needs before its clock starts."""

    def run(self, method: Method, seed: int, monitor: Monitor) -> Outcome:
        return Search(self.objective, method, self.plan, seed).run(monitor)


def function_problem(
    func: Callable[..., Any],
    bounds: Any,
    args: Any = (),
    vectorized: bool = False,
    maxfev: int | None = None,
    population: int | None = None,
) -> FunctionProblem:
    """The arguments are those of `minimize`."""
    if not callable(func):
        raise InputError(f"func must be a function, not {func!r:.60}")
    low, high = _read_bounds(bounds)
    call = (func, args if isinstance(args, tuple) else (args,))
    objective = Objective(low, high, _score_together if vectorized else _score_each, call)
    return FunctionProblem(objective, plan_for(len(low), maxfev, population))


def plan_for(dimensions: int, maxfev: int | None = None, population: int | None = None) -> Plan:
    budget = optional_number(maxfev, "maxfev") or EVALUATIONS_PER_DIMENSION * dimensions
    size = optional_number(population, "population", least=0)
    if size is None:  # about 20 generations for each member
        size = int(np.clip(round(math.sqrt(budget / 20)), *_POPULATIONS))
    check_size(size, dimensions)
    return Plan(size, budget, _CR)


def _read_bounds(bounds: Any) -> tuple[Floats, Floats]:
    try:
        if hasattr(bounds, "lb"):
            bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
        pairs = np.array(list(bounds), float)
    except (TypeError, ValueError):
        pairs = np.empty(0)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise InputError("bounds must be a (low, high) pair for each variable, or a SciPy Bounds")
    for index, (low, high) in enumerate(pairs.tolist()):
        if not 0.0 <= high - low < math.inf:
            cause = "low is above high" if low > high else "both must be finite"
            raise InputError(f"bounds[{index}] is ({low:g}, {high:g}): {cause}")
    return pairs[:, 0].copy(), pairs[:, 1].copy()


# The function gets copies, so it may keep or change what it is given.
def _score_each(call: Any, members: Floats, trials: Floats, fitness: Floats) -> None:
    func, args = call
    for i, point in enumerate(trials.copy()):
        value = func(point, *args)
        fitness[i] = value if isinstance(value, float) else _numbers(value, 1)[0]


def _score_together(call: Any, members: Floats, trials: Floats, fitness: Floats) -> None:
    func, args = call
    fitness[:] = _numbers(func(trials.T.copy(), *args), len(trials))


def _numbers(value: Any, count: int) -> Floats:
    values = np.asarray(value)
    if values.size == count and values.dtype.kind in "biuf":
        return values.reshape(count)
    if count == 1 and values.dtype.kind == "O" and hasattr(value, "__float__"):
        return np.array([float(value)])
    wanted = "one real number" if count == 1 else f"{count} real numbers, one for each column of x"
    got = f"an array of shape {values.shape}" if values.ndim else f"{value!r:.60}"
    raise InputError(f"func must return {wanted}, not {got}")
