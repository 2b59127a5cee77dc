"""`minimize` beside the leading adaptive DEs and CMA-ES, on two public suites of functions.

The measure is COCO's: the share of 51 targets, from 1e2 to 1e-8 above the optimum, that a run
reaches. BBOB's functions are those of `ioh`; CEC's and the peers are those of `minionpy`. Name any
of the suites or methods to run only those.
"""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import ioh
import minionpy
import numpy as np
from scipy.optimize import differential_evolution

import fuzzyctl
from benchmarks.measuring import print_table
from fuzzyctl.arrays import Floats

SETTINGS = ((10, 1_000), (20, 1_000), (10, 10_000), (20, 10_000))  # dimensions, evaluations each
INSTANCES = (1, 2, 3)
TARGETS = np.logspace(2, -8, 51)
CONSTANTS = Path(__file__).with_name("constants") / "general.fcl"


class Problem(NamedTuple):
    function: Callable[[list[list[float]]], list[float]]
    optimum: float
    reach: float  # every variable lies within ± this


def bbob(number: int, instance: int, dimensions: int) -> Problem:
    function = ioh.get_problem(number, instance, dimensions)
    return Problem(function, function.optimum.y, 5.0)


def cec2022(number: int, instance: int, dimensions: int) -> Problem:
    """It has one instance of each function, so only the seeds differ."""
    function = minionpy.CEC2022Functions(number, dimensions)
    return Problem(function, function.get_f_opt(), 100.0)


SUITES = {"BBOB": (bbob, 24), "CEC-2022": (cec2022, 12)}  # and their numbers of functions


class Ended(Exception):
    pass


class Meter:
    """Ends a search when its evaluations are spent, to the last one, or it has nothing to gain."""

    def __init__(self, problem: Problem, dimensions: int, budget: int) -> None:
        self.problem, self.budget, self.left = problem, budget, budget
        self.bounds = [(-problem.reach, problem.reach)] * dimensions
        self.error = np.inf

    def __call__(self, points: list[list[float]]) -> list[float]:
        values = self.problem.function(points[: self.left])
        self.left -= len(values)
        self.error = min(self.error, min(values) - self.problem.optimum)
        if self.has_ended:
            raise Ended
        return values

    def of_columns(self, x: Floats) -> list[float]:
        return self(x.T.tolist())

    @property
    def has_ended(self) -> bool:
        return self.left == 0 or self.error <= TARGETS[-1]


def ours(meter: Meter, seed: int, **options: str) -> None:
    fuzzyctl.minimize(
        meter.of_columns, meter.bounds, vectorized=True, maxfev=meter.budget, seed=seed, **options
    )


def scipy(meter: Meter, seed: int) -> None:
    """With tol=0, so that it does not stop before its evaluations are spent."""
    options = {"vectorized": True, "updating": "deferred", "tol": 0, "polish": False}
    differential_evolution(meter.of_columns, meter.bounds, rng=seed, **options)


def peer(meter: Meter, seed: int, algorithm: str) -> None:
    minionpy.Minimizer(meter, meter.bounds, None, algorithm, meter.budget, seed=seed).optimize()


METHODS: dict[str, Callable[[Meter, int], None]] = {
    "general": ours,
    "constants": partial(ours, rules=str(CONSTANTS)),
    "method-lshade": partial(ours, method="lshade"),
    "rules-lshade": partial(ours, rules="lshade"),
    "rules-jade": partial(ours, rules="jade"),
    "rules-lsrtde": partial(ours, rules="lsrtde"),
    "L-SHADE": partial(peer, algorithm="LSHADE"),
    "jSO": partial(peer, algorithm="jSO"),
    "L-SRTDE": partial(peer, algorithm="LSRTDE"),
    "ARRDE": partial(peer, algorithm="ARRDE"),
    "BIPOP-aCMA-ES": partial(peer, algorithm="BIPOP_aCMAES"),
    "SciPy": scipy,
}


def share_reached(
    suite: str, method: str, dimensions: int, each: int, run: tuple[int, int]
) -> float:
    number, instance = run
    meter = Meter(SUITES[suite][0](number, instance, dimensions), dimensions, each * dimensions)
    try:
        METHODS[method](meter, 100 * number + instance)
    except (Ended, RuntimeError):  # the peers' C++ turns Ended into RuntimeError
        if not meter.has_ended:
            raise
    return float(np.mean(meter.error <= TARGETS))


def rows(suite: str, methods: list[str]) -> Iterator[list[str]]:
    runs = list(product(range(1, SUITES[suite][1] + 1), INSTANCES))
    with ProcessPoolExecutor() as pool:
        for method in methods:
            shares = [
                fmean(pool.map(partial(share_reached, suite, method, *setting), runs))
                for setting in SETTINGS
            ]
            yield [method, *(f"{share:.3f}" for share in (*shares, fmean(shares)))]


def main() -> None:
    header = ["method", *(f"{n}-D, {each:,}·D" for n, each in SETTINGS), "mean"]
    if unknown := set(sys.argv[1:]) - {*SUITES, *METHODS}:
        sys.exit(f"There is no {unknown.pop()}. Choose from: {' '.join([*SUITES, *METHODS])}")
    suites = [name for name in sys.argv[1:] if name in SUITES] or list(SUITES)
    methods = [name for name in sys.argv[1:] if name in METHODS] or list(METHODS)
    for suite in suites:
        title = f"Share of {suite} targets reached, by dimensions D and evaluations"
        print_table(title, header, rows(suite, methods))


if __name__ == "__main__":
    main()
