"""Rule-steered differential evolution on any function, with SciPy's habits."""

import inspect
import math
import numbers
import pickle
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from fuzzyctl.arguments import whole_number
from fuzzyctl.arrays import Floats
from fuzzyctl.cores import usable_cores
from fuzzyctl.errors import InputError
from fuzzyctl.search.constraints import INFEASIBLE, Bounded
from fuzzyctl.search.functions import USUAL_RULES, Function, Map, function_problem
from fuzzyctl.search.methods.registry import RulesLike, choose_method
from fuzzyctl.search.running import Objective, Search
from fuzzyctl.seeds import given_or_drawn

Seed = int | np.integer[Any] | np.random.Generator | np.random.RandomState
Listener = Callable[[OptimizeResult, float], bool]  # also given the convergence; True stops

if TYPE_CHECKING:

    class Minimum(OptimizeResult):  # type: ignore[misc]
        """SciPy's result has no types, so this tells editors what ours holds."""

        x: Floats
        fun: float
        nfev: int
        nit: int
        success: bool
        message: str
        seed: int

else:
    Minimum = OptimizeResult


def minimize(
    func: Callable[..., Any],
    bounds: ArrayLike | Sequence[Sequence[float]] | Bounded,
    args: Any = (),
    *,
    rules: RulesLike | None = None,
    method: str = "flc-de",
    maxfev: int | None = None,
    population: int | None = None,
    x0: ArrayLike | None = None,
    callback: Callable[..., Any] | None = None,
    vectorized: bool = False,
    seed: Seed | None = None,
    rng: Seed | None = None,
    constraints: Bounded | Sequence[Bounded] = (),
    integrality: ArrayLike | None = None,
    workers: int | Map = 1,
    tol: float | None = None,
    atol: float | None = None,
) -> Minimum:
    """Find the least value of a function within bounds, as SciPy's `differential_evolution` does.

    Args:
        func: Called as `func(x, *args)`. NaN counts as worse than any number.
        bounds: A finite (low, high) pair for each variable, or a SciPy `Bounds`.
        args: Further arguments of `func`.
        rules: The rule file that steers the search; by default `general`.
        method: "flc-de", or a baseline that reads no rules: "de", "lshade", "pso" or "rga".
        maxfev: The points to try; by default 10,000 for each variable.
        population: The members, in place of the number that the rules choose.
        x0: A point that joins the starting population.
        callback: Called after each generation, as `callback(intermediate_result)`,
            `callback(x)` or `callback(x, convergence)`. It stops the search by returning True or
            raising `StopIteration`.
        vectorized: x has the shape (variables, points), and `func` returns a value for each point.
        seed: A whole number, or a NumPy `Generator` or `RandomState` to draw one from.
        rng: SciPy's name for `seed`.
        constraints: SciPy's `NonlinearConstraint`, `LinearConstraint` or `Bounds`, or several.
            `func` is called only where all are met.
        integrality: For each variable, whether it takes whole numbers only.
        workers: Processes that share each generation's points, −1 for one a core, or a function
            like `map`. It overrules `vectorized`, and changes no result.
        tol: Stop once the members' values have a standard deviation of at most
            `atol + tol * abs(mean)`. With neither given, all of `maxfev` is spent.
        atol: See `tol`.

    Returns:
        A result with `x`, `fun`, `nfev`, `nit`, `success`, `message` and `seed`. With constraints
        it also has `constr`, each one's violations at `x`, and `maxcv`, the largest of them.

    Example:
        >>> import fuzzyctl
        >>> result = fuzzyctl.minimize(lambda x: (x[0] - 1) ** 2, [(-5, 5)], maxfev=2000, seed=1)
        >>> round(float(result.x[0]), 6)
        1.0
    """
    vectorized = vectorized and workers == 1
    problem = function_problem(
        func, bounds, args, vectorized, maxfev, population, constraints, integrality
    )
    function, notify = problem.objective.problem, _listener(callback)
    tolerances = _tolerance(atol, "atol"), _tolerance(tol, "tol")
    has_tolerance = tol is not None or atol is not None
    chosen_seed = _read_seed(seed, rng)
    start = None if x0 is None else _read_start(x0, problem.objective)
    steering = choose_method(method, rules, USUAL_RULES)
    search = Search(problem.objective, steering, problem.plan, chosen_seed, start)

    def result(success: bool, message: str) -> Minimum:
        return _result(search, function, success, message, chosen_seed)

    with _shared_out(function, workers):
        while not search.finished:
            before = int(search.status.generations)
            search.spend(problem.budget, generations=1 if notify or has_tolerance else None)
            if search.status.generations == before:  # it has scored only starting members
                continue
            convergence = _convergence(search, *tolerances) if has_tolerance else 0.0
            if notify and notify(result(True, "In progress."), convergence):
                return result(False, "The callback asked to stop.")
            if convergence >= 1.0:
                return result(True, "The population has converged.")
    if search.status.best_fitness == math.inf:
        return result(False, "func returned NaN or infinity at every point that was tried.")
    if has_tolerance:
        return result(False, "The budget of evaluations was spent before the population converged.")
    return result(True, "The budget of evaluations is spent.")


def _result(search: Search, function: Function, success: bool, message: str, seed: int) -> Minimum:
    status, x = search.status, function.argument(search.population.best)
    result = Minimum(
        x=x,
        fun=float(status.best_fitness),
        nfev=int(status.evaluations) - function.skipped,
        nit=int(status.generations),
        success=success,
        message=message,
        seed=seed,
    )
    if function.constraints:
        result.constr = [each.violations(x[None])[0] for each in function.constraints]
        result.maxcv = result.constr_violation = float(np.concatenate(result.constr).max())
        if result.maxcv > 0.0:
            cause = f"No point met the constraints; x misses one by {result.maxcv:.3g}."
            result.update(fun=math.inf, success=False, message=cause)
    return result


def _convergence(search: Search, atol: float, tol: float) -> float:
    """The spread that is asked for, over the members' spread: converged from 1 on."""
    values = search.population.fitness[: search.status.alive]
    if not (np.abs(values) < INFEASIBLE).all():
        return 0.0
    spread = float(values.std())
    return (atol + tol * abs(float(values.mean()))) / spread if spread else math.inf


def _tolerance(value: Any, name: str) -> float:
    if value is not None and not (isinstance(value, numbers.Real) and float(value) >= 0.0):
        raise InputError(f"{name} must be a number of at least 0, not {value!r:.60}")
    return float(value or 0.0)


def _read_seed(seed: Seed | None, rng: Seed | None) -> int:
    if seed is not None and rng is not None:
        raise InputError("seed and rng mean the same, so give only one")
    given = rng if seed is None else seed
    if isinstance(given, np.random.Generator):
        return int(given.integers(2**63))
    if isinstance(given, np.random.RandomState):
        return int(given.randint(2**63, dtype=np.uint64))
    return given_or_drawn(given)


@contextmanager
def _shared_out(function: Function, workers: int | Map) -> Iterator[None]:
    if callable(workers) or workers == 1:
        function.map = workers if callable(workers) else None
        yield
        return
    count = usable_cores() if workers == -1 else whole_number(workers, "workers")
    try:
        pickle.dumps(function.call)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(f"with workers, func and its args must pickle: {error}") from None
    with ProcessPoolExecutor(count) as pool:

        def in_chunks(call: Callable[[Floats], Any], points: Any) -> Iterator[Any]:
            return pool.map(call, points, chunksize=math.ceil(len(points) / (2 * count)))

        function.map = in_chunks
        yield


def _listener(callback: Callable[..., Any] | None) -> Listener | None:
    if callback is None:
        return None
    if not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r:.60}")
    try:
        parameters = list(inspect.signature(callback).parameters.values())
    except ValueError:  # some built-in functions have no signature
        parameters = []
    names = [parameter.name for parameter in parameters]
    needed = [p for p in parameters if p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD]

    def notify(so_far: OptimizeResult, convergence: float) -> bool:
        try:
            if names == ["intermediate_result"]:
                return bool(callback(intermediate_result=so_far))
            if len(needed) == 2:
                return bool(callback(so_far.x, convergence))
            if names[1:2] == ["convergence"]:
                return bool(callback(so_far.x, convergence=convergence))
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
