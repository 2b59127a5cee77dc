"""What `tune --data` and `tune --objective` gain, on generated controllers and plants.

`python -m benchmarks.fitting 1` is a quick pass with one seed for each row.
"""

import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from statistics import fmean, median

import numpy as np

import fuzzyctl
from benchmarks.measuring import print_table
from fuzzyctl.cores import usable_cores
from tests.fitting.controllers import design, error, samples, spoilt
from tests.fitting.plants import TASKS, first_guess, plant

_CONTROLLERS = {
    "Mamdani, a table of triangles": {},
    "Mamdani, a list of trapezoids": {"shape": "trapezoids", "as_table": False},
    "Mamdani, Gaussians": {"shape": "gaussians"},
    "Mamdani, mean of maxima": {"method": "MM"},
    "Mamdani, two outputs": {"outputs": 2},
    "Singletons, bells": {"shape": "bells", "kind": "singletons"},
    "Sugeno, 25 linear formulas": {"kind": "linear"},
}
_FIRST_GUESSES = (
    {},
    {"kind": "singletons", "shape": "triangles", "as_table": False},
    {"terms": 3, "shape": "trapezoids"},
    {"terms": 3, "kind": "linear"},
    {"terms": 7, "kind": "singletons", "shape": "gaussians"},
)
_SURFACES = {
    "sinc(2x) sinc(2y)": (2, 4, lambda x: np.sinc(2 * x[0]) * np.sinc(2 * x[1])),
    "sin(3xy) + z²": (3, 3, lambda x: np.sin(3 * x[0] * x[1]) + x[2] ** 2),
}
_FIRST_SEED = 100  # above those that the tests use


def recovery(seeds: range) -> Iterator[list[str]]:
    for name, options in _CONTROLLERS.items():
        shares, seconds = [], []
        for seed in seeds:
            made = design(seed, **options)
            truth, start = made.rules(), spoilt(made, seed).rules()
            table, started = samples(truth, 800, seed, noise=0.03), time.process_time()
            tuned = fuzzyctl.tune(start, data=table, seed=seed).rules
            seconds.append(time.process_time() - started)
            shares.append(error(tuned, truth) / error(start, truth))
        yield [name, f"{median(shares):.3f}", f"{max(shares):.3f}", f"{median(seconds):.1f}"]


def false_alarms(seeds: range) -> Iterator[list[str]]:
    for name in ("Pure noise", "Noisy samples of the start file itself"):
        kept = 0
        for seed in seeds:
            start = design(seed).rules()
            table = samples(start, 800, seed, noise=0.03)
            if name == "Pure noise":
                table["u"] = np.random.default_rng(seed).normal(0, 0.5, 800)
            kept += fuzzyctl.tune(start, data=table, seed=seed).rules.text == start.text
        yield [name, f"{kept} of {len(seeds)}"]


def beside_anfis(seeds: range) -> Iterator[list[str]]:
    """Both start from the same grid of Gaussians, with a linear formula for each rule."""
    from anfis_toolbox import ANFISRegressor

    def ours(x, y, grid):
        table = {**dict(zip(grid.inputs, x, strict=True)), "u": y}
        # With a test table, none of the 800 rows is set aside.
        rules = fuzzyctl.tune(grid.rules(), data=table, test=samples(grid.rules(), 2, 0), seed=1)
        return lambda new: rules.rules.evaluate(dict(zip(grid.inputs, new, strict=True)))["u"]

    def peers(x, y, grid):
        model = ANFISRegressor(n_mfs=len(grid.tops["e"]), epochs=100, random_state=1).fit(x.T, y)
        return lambda new: model.predict(new.T).ravel()

    for name, (inputs, terms, surface) in _SURFACES.items():
        grid = design(0, inputs, terms, kind="linear", shape="gaussians", operators="AND : PROD;")
        blank = np.tile([1e-9] * inputs + [0.5], (terms**inputs, 1))  # every formula is 0
        even = dict.fromkeys(grid.tops, np.linspace(0, 1, terms))
        grid, cells = replace(grid, tops=even, formulas={"u": blank}), []
        for fit in (ours, peers):
            runs = [_error_and_seconds(partial(fit, grid=grid), surface, inputs, s) for s in seeds]
            errors, seconds = zip(*runs, strict=True)
            cells += [f"{fmean(errors):.4f}", f"{median(seconds):.1f}"]
        yield [name, str(terms**inputs), *cells]


def _error_and_seconds(fit: Callable, surface: Callable, inputs: int, seed: int) -> list[float]:
    rng = np.random.default_rng(seed)
    x, new = rng.uniform(-1, 1, (inputs, 800)), rng.uniform(-1, 1, (inputs, 4000))
    started = time.process_time()
    predict = fit(x, surface(x) + rng.normal(0, 0.05, 800))
    seconds = time.process_time() - started
    return [float(np.sqrt(np.mean((predict(new) - surface(new)) ** 2))), seconds]


def plants(seeds: range) -> Iterator[list[str]]:
    for offset, task in enumerate(TASKS):
        shares = []
        for seed in seeds:
            cost = plant(len(TASKS) * seed + offset)
            start = first_guess(**_FIRST_GUESSES[seed % len(_FIRST_GUESSES)])
            tuned = fuzzyctl.tune(start, objective=cost, trials=600, runs=2, seed=seed).rules
            before, after = (
                sum(cost(rules, s) for s in range(10, 110)) for rules in (start, tuned)
            )
            shares.append(after / before)
        yield [task, f"{median(shares):.2f}", f"{max(shares):.2f}"]


def speed_up(trials: int) -> Iterator[list[str]]:
    cost, start = plant(0), first_guess()

    def longer(rules, seed):
        return sum(cost(rules, seed + repeat) for repeat in range(20))

    for name, objective in (("160 steps", cost), ("3,200 steps", longer)):
        seconds = []
        for jobs in (1, usable_cores()):
            started = time.perf_counter()
            fuzzyctl.tune(start, objective=objective, trials=trials, runs=2, seed=1, jobs=jobs)
            seconds.append(time.perf_counter() - started)
        yield [name, *(f"{each:.1f}" for each in seconds), f"{seconds[0] / seconds[1]:.2f}"]


def main(count: int = 5) -> None:
    seeds = range(_FIRST_SEED, _FIRST_SEED + count)
    header = ["controller", "error left, median", "worst", "CPU seconds"]
    print_table("A spoilt 5 × 5 controller, fitted to 800 noisy samples", header, recovery(seeds))
    many = range(_FIRST_SEED, _FIRST_SEED + 4 * count)
    print_table("Nothing to find", ["800 rows of", "start file kept"], false_alarms(many))
    header = ["surface", "rules", "RMSE", "CPU seconds", "anfis-toolbox: RMSE", "CPU seconds"]
    print_table("A blank Sugeno grid, fitted to 800 noisy samples", header, beside_anfis(seeds))
    header = ["task", "cost left, median", "worst"]
    print_table("Underdamped plants, 600 trials of 2 runs", header, plants(seeds))
    header = ["simulation", "seconds with 1 job", f"with {usable_cores()}", "speed-up"]
    print_table("Processes", header, speed_up(120 * count))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
