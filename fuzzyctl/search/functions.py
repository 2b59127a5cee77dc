"""The caller's own function as a problem for the search."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fuzzyctl.arguments import optional_number
from fuzzyctl.arrays import Floats
from fuzzyctl.errors import InputError
from fuzzyctl.search.constraints import (
    Constraint,
    Integers,
    penalties,
    read_constraints,
    read_integrality,
)
from fuzzyctl.search.methods.registry import Method
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.search.plan import Plan
from fuzzyctl.search.running import Objective, Outcome, Search, check_size

USUAL_RULES = "general"
EVALUATIONS_PER_DIMENSION = 10_000
_CR = 0.9  # for rules that set none
_POPULATIONS = (10, 100)


Map = Callable[[Callable[[Floats], Any], Iterable[Floats]], Iterable[Any]]


class _Call:
    """`func` with its `args`, which gives checked numbers.

    SciPy unpacks a list and takes None for no arguments. fuzzyctl 1.0 passed either as one
    argument, so that form is kept for a function that works with it.
    """

    def __init__(self, func: Callable[..., Any], args: Any) -> None:
        self.func, self.args = func, args if isinstance(args, tuple) else (args,)
        self.fallback = tuple(args or ()) if isinstance(args, list | None) else None

    def __call__(self, x: Floats) -> Any:
        if (fallback := self.fallback) is not None:
            try:
                value = self._checked(x.copy())
            except Exception:
                self.args, self.fallback = fallback, None
            else:
                self.fallback = None
                return value
        return self._checked(x)

    def _checked(self, x: Floats) -> Any:
        value = self.func(x, *self.args)
        if x.ndim > 1:
            return _numbers(value, x.shape[1])
        return value if isinstance(value, float) else _numbers(value, 1)[0]


@dataclass(eq=False)
class Function:
    call: _Call
    is_vectorized: bool
    constraints: list[Constraint]
    integers: Integers | None
    map: Map | None = None  # that shares the points out among workers
    skipped: int = 0  # infeasible points, at which `func` was not called

    def argument(self, points: Floats) -> Floats:
        """What `func` is given for these points: a copy, which it may keep or change."""
        return self.integers.rounded(points) if self.integers else points.copy()

    def values(self, points: Floats) -> Any:
        if self.is_vectorized:
            return self.call(points.T.copy())
        if self.map is None:
            return [self.call(point) for point in points]
        if len(values := list(self.map(self.call, points))) != len(points):
            raise InputError("workers must be like map, and give one value for each point")
        return values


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
    constraints: Any = (),
    integrality: ArrayLike | None = None,
) -> FunctionProblem:
    """The arguments are those of `minimize`."""
    if not callable(func):
        raise InputError(f"func must be a function, not {func!r:.60}")
    low, high = _read_bounds(bounds)
    integers = None if integrality is None else read_integrality(integrality, low, high)
    if integers:
        low, high = integers.widened(low, high)
    limits = read_constraints(constraints, len(low), vectorized)
    function = Function(_Call(func, args), vectorized, limits, integers)
    return FunctionProblem(
        Objective(low, high, _score, function), plan_for(len(low), maxfev, population)
    )


def plan_for(dimensions: int, maxfev: int | None = None, population: int | None = None) -> Plan:
    budget = optional_number(maxfev, "maxfev") or EVALUATIONS_PER_DIMENSION * dimensions
    size = optional_number(population, "population", least=0)
    if size is None:  # about 20 generations for each member
        size = int(np.clip(round(math.sqrt(budget / 20)), *_POPULATIONS))
    check_size(size, dimensions)
    return Plan(size, budget, _CR, is_fixed=population is not None)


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


def _score(function: Function, members: Floats, trials: Floats, fitness: Floats) -> None:
    points = function.argument(trials)
    if not function.constraints:
        fitness[:] = function.values(points)
        return
    fitness[:] = penalties(function.constraints, points)
    feasible = fitness == 0.0
    function.skipped += len(points) - int(feasible.sum())
    if feasible.any():
        fitness[feasible] = function.values(points[feasible])


def _numbers(value: Any, count: int) -> Floats:
    values = np.asarray(value)
    if values.size == count and values.dtype.kind in "biuf":
        return values.reshape(count)
    if count == 1 and values.dtype.kind == "O" and hasattr(value, "__float__"):
        return np.array([float(value)])
    wanted = "one real number" if count == 1 else f"{count} real numbers, one for each column of x"
    got = f"an array of shape {values.shape}" if values.ndim else f"{value!r:.60}"
    raise InputError(f"func must return {wanted}, not {got}")
