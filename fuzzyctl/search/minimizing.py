"""Rule-steered differential evolution on any function, with SciPy's habits."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from fuzzyctl.arguments import whole_number
from fuzzyctl.arrays import Floats
from fuzzyctl.errors import InputError
from fuzzyctl.search.functions import USUAL_RULES, function_problem
from fuzzyctl.search.methods.registry import RulesLike, choose_method
from fuzzyctl.search.running import Objective, Search
from fuzzyctl.seeds import draw_seed


def minimize(
    func: Callable[..., Any],
    bounds: Any,
    args: Any = (),
    *,
    rules: RulesLike | None = None,
    method: str = "flc-de",
    maxfev: int | None = None,
    population: int | None = None,
    x0: ArrayLike | None = None,
    callback: Callable[..., Any] | None = None,
    vectorized: bool = False,
    seed: int | np.random.Generator | None = None,
) -> OptimizeResult:
    """Find the least `func(x, *args)` within `bounds`: (low, high) pairs, or a SciPy `Bounds`.

    It makes `maxfev` evaluations, by default 10,000 for each variable. With `vectorized`, x has
    the shape (variables, points), and `func` returns a value for each point. NaN counts as worse
    than any number. `x0` joins the starting population.

    After each generation, `callback(intermediate_result)` gets the result so far, and a callback
    whose parameter has another name gets the best x. It stops the search by returning True or
    raising `StopIteration`.

    The result has `x`, `fun`, `nfev`, `nit`, `success`, `message` and `seed`.
    """
    problem = function_problem(func, bounds, args, vectorized, maxfev, population)
    notify = _listener(callback)
    if isinstance(seed, np.random.Generator):
        seed = int(seed.integers(2**63))
    seed = draw_seed() if seed is None else whole_number(seed, "seed", least=0)
    start = None if x0 is None else _read_start(x0, problem.objective)
    steering = choose_method(method, rules, USUAL_RULES)
    search = Search(problem.objective, steering, problem.plan, seed, start)

    def result(success: bool, message: str) -> OptimizeResult:
        status = search.status
        return OptimizeResult(
            x=search.population.best.copy(),
            fun=float(status.best_fitness),
            nfev=int(status.evaluations),
            nit=max(int(status.generation), 0),
            success=success,
            message=message,
            seed=seed,
        )

    while not search.finished:
        search.spend(int(search.status.alive) if notify else problem.budget)
        if notify and search.status.generation > 0 and notify(result(True, "In progress.")):
            return result(False, "The callback asked to stop.")
    if search.status.best_fitness == math.inf:
        return result(False, "func returned NaN or infinity at every point that was tried.")
    return result(True, "The budget of evaluations is spent.")


def _listener(callback: Callable[..., Any] | None) -> Callable[[OptimizeResult], bool] | None:
    """The callback as a function that says whether to stop."""
    if callback is None:
        return None
    if not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r:.60}")
    try:
        names = list(inspect.signature(callback).parameters)
    except ValueError:  # some built-in functions have no signature
        names = []

    def notify(so_far: OptimizeResult) -> bool:
        try:
            if names == ["intermediate_result"]:
                return bool(callback(intermediate_result=so_far))
            # SciPy's older form. Its `convergence` needs a tolerance, and there is none to reach.
            if names[1:2] == ["convergence"]:
                return bool(callback(so_far.x, 0.0))
            return bool(callback(so_far.x))
        except StopIteration:
            return True

    return notify


def _read_start(x0: ArrayLike, objective: Objective) -> Floats:
    try:
        start = np.array(x0, float).reshape(objective.low.shape)
    except (TypeError, ValueError):
        raise InputError(f"x0 must be {len(objective.low)} numbers, one a variable") from None
    for index in np.flatnonzero(~((objective.low <= start) & (start <= objective.high))):
        raise InputError(f"x0[{index}] is {start[index]:g}, which is outside its bounds")
    return start
