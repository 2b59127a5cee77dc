"""`minimize` with the general rules, beside SciPy's default DE and L-SHADE at equal evaluations."""

import contextlib
import math
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from statistics import median
from typing import NamedTuple

from scipy.optimize import differential_evolution

import fuzzyctl
from benchmarks.measuring import print_table
from benchmarks.standard_functions import REACH, SUITE, Function, instance
from fuzzyctl.arrays import Floats

DIMENSIONS = (10, 30)
EVALUATIONS_PER_DIMENSION = (1_000, 10_000)
SEEDS = range(5)
SOLVED = 1e-8
METHODS = {"fuzzyctl": "flc-de", "SciPy": None, "L-SHADE": "lshade"}


class Result(NamedTuple):
    """Sorts by error, and among solved runs by evaluations."""

    error: float
    evaluations: int

    def __str__(self) -> str:
        return f"{self.error:.2g}" if self.error else f"0 after {self.evaluations:,}"


class Ended(Exception):
    pass


class Meter:
    """Counts a search's evaluations, and ends it when they are spent or the function is solved."""

    def __init__(self, function: Function, budget: int) -> None:
        self.function, self.budget, self.least, self.spent = function, budget, math.inf, 0

    def __call__(self, x: Floats) -> float:
        value = self.function(x)
        self.least, self.spent = min(self.least, value), self.spent + 1
        if self.least < SOLVED or self.spent == self.budget:
            raise Ended
        return value


def search(method: str | None, number: int, dimensions: int, budget: int, seed: int) -> Result:
    meter = Meter(instance(number, dimensions, seed), budget)
    bounds = [(-REACH, REACH)] * dimensions
    with contextlib.suppress(Ended):
        if method:
            fuzzyctl.minimize(meter, bounds, method=method, maxfev=budget, seed=seed)
        else:  # with tol=0, so that it does not stop before its evaluations are spent
            differential_evolution(meter, bounds, tol=0, polish=False, rng=seed)
    return Result(meter.least, budget) if meter.least >= SOLVED else Result(0.0, meter.spent)


def medians(case: tuple[int, int, int]) -> list[Result]:
    return [median(search(method, *case, seed) for seed in SEEDS) for method in METHODS.values()]


def verdict(ours: Result, theirs: Result) -> str:
    if ours.error == theirs.error == 0.0:
        return "both solve, we sooner" if ours < theirs else "both solve, they sooner"
    if math.isclose(ours.error, theirs.error, rel_tol=1e-6):
        return "equal"
    return "we end lower" if ours < theirs else "they end lower"


def main() -> None:
    for each in EVALUATIONS_PER_DIMENSION:
        cases = [(n, d, each * d) for d, n in product(DIMENSIONS, range(len(SUITE)))]
        with ProcessPoolExecutor() as pool:
            results = list(pool.map(medians, cases))
        rows = [
            [SUITE[number][0].__name__ + ", rotated" * SUITE[number][1], dimensions, *result]
            for (number, dimensions, _), result in zip(cases, results, strict=True)
        ]
        title = f"Median error of {len(SEEDS)} runs, with {each:,} evaluations for each dimension"
        print_table(title, ["function", "dimensions", *METHODS], rows)
        for column, peer in list(enumerate(METHODS))[1:]:
            tally = Counter(verdict(result[0], result[column]) for result in results)
            print(f"\nAgainst {peer}: " + "; ".join(f"{v}: {n}" for v, n in tally.most_common()))


if __name__ == "__main__":
    main()
