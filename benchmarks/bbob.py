"""`minimize` beside the leading adaptive DEs and CMA-ES, on COCO's 24 noiseless BBOB functions.

The measure is COCO's: the share of 51 targets, from 1e2 to 1e-8 above the optimum, that a run
reaches. The functions are those of `ioh`, and the peers those of `minionpy`. Name any of the
methods to run only those.
"""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean

import ioh
import minionpy
import numpy as np

import fuzzyctl
from benchmarks.measuring import print_table
from fuzzyctl.arrays import Floats

SETTINGS = ((10, 1_000), (20, 1_000), (10, 10_000), (20, 10_000))  # dimensions, evaluations each
FUNCTIONS, INSTANCES = range(1, 25), (1, 2, 3)
TARGETS = np.logspace(2, -8, 51)
CONSTANTS = Path(__file__).with_name("constants") / "general.fcl"


class Ended(Exception):
    pass


class Meter:
    """Ends a search when its evaluations are spent, to the last one, or it has nothing to gain."""

    def __init__(self, number: int, instance: int, dimensions: int, budget: int) -> None:
        self.function = ioh.get_problem(number, instance, dimensions)
        self.bounds, self.budget, self.left = [(-5.0, 5.0)] * dimensions, budget, budget
        self.error = np.inf

    def __call__(self, points: Floats) -> list[float]:
        values = self.function(points[: self.left])
        self.left -= len(values)
        self.error = min(self.error, min(values) - self.function.optimum.y)
        if self.has_ended:
            raise Ended
        return values

    @property
    def has_ended(self) -> bool:
        return self.left == 0 or self.error <= TARGETS[-1]


def ours(meter: Meter, seed: int, **options: str) -> None:
    def func(x: Floats) -> list[float]:
        return meter(x.T.tolist())

    fuzzyctl.minimize(
        func, meter.bounds, vectorized=True, maxfev=meter.budget, seed=seed, **options
    )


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
}


def share_reached(method: str, dimensions: int, each: int, run: tuple[int, int]) -> float:
    number, instance = run
    meter = Meter(number, instance, dimensions, each * dimensions)
    try:
        METHODS[method](meter, 100 * number + instance)
    except (Ended, RuntimeError):  # as which it comes back from the peers' C++
        if not meter.has_ended:
            raise
    return float(np.mean(meter.error <= TARGETS))


def rows(methods: list[str]) -> Iterator[list[str]]:
    runs = list(product(FUNCTIONS, INSTANCES))
    with ProcessPoolExecutor() as pool:
        for method in methods:
            shares = [
                fmean(pool.map(partial(share_reached, method, *setting), runs))
                for setting in SETTINGS
            ]
            yield [method, *(f"{share:.3f}" for share in (*shares, fmean(shares)))]


def main() -> None:
    header = ["method", *(f"{n}, {each:,}" for n, each in SETTINGS), "mean"]
    title = "Share of BBOB targets reached, by dimensions and evaluations for each"
    print_table(title, header, rows(sys.argv[1:] or list(METHODS)))


if __name__ == "__main__":
    main()
