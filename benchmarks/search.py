"""One `paper40` run beside SciPy, pygmo and pymoo: the same objective, population and length."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from statistics import fmean, median
from typing import Any

import numpy as np
import pygmo
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from scipy.optimize import differential_evolution

import fuzzyctl
from benchmarks.measuring import print_table
from fuzzyctl.arrays import Floats

POPULATION, GENERATIONS, F, CR, Q = 70, 2500, 0.3, 0.24, 100.0
SEEDS = range(1, 8)

SYSTEM = fuzzyctl.load_system("paper40")
LOW, HIGH, A, B, C, E, RATE = np.array(
    [(f.pmin, f.pmax, f.a, f.b, f.c, f.e, f.f) for unit in SYSTEM.units for f in unit.fuels]
).T


def fitness(outputs: Floats) -> Floats:
    """Of one dispatch, or of a row for each."""
    costs = (A * outputs + B) * outputs + C + abs(E * np.sin(RATE * (LOW - outputs)))
    return costs.sum(axis=-1) + Q * np.maximum(0.0, SYSTEM.demand[0] - outputs.sum(axis=-1))


def with_fuzzyctl(seed: int, **settings: Any) -> tuple[float, float]:
    """The means of many runs, since one is too short to even out the machine's noise."""
    runs = fuzzyctl.solve(SYSTEM, runs=50, seed=seed, jobs=1, **settings).runs
    return fmean(run.seconds for run in runs), fmean(run.fitness for run in runs)


def with_scipy(seed: int) -> tuple[float, float]:
    members = np.random.default_rng(seed).uniform(LOW, HIGH, (POPULATION, len(LOW)))
    search = partial(
        differential_evolution,
        lambda columns: fitness(columns.T),
        np.column_stack([LOW, HIGH]),
        strategy="rand1bin",
        mutation=F,
        recombination=CR,
        init=members,
        maxiter=GENERATIONS,
        tol=0,
        polish=False,
        rng=seed,
        vectorized=True,
        updating="deferred",
    )
    return _timed(lambda: search().fun)


class _ForPygmo:
    def fitness(self, outputs: Floats) -> list[Floats]:
        return [fitness(outputs)]

    def get_bounds(self) -> tuple[Floats, Floats]:
        return LOW, HIGH


def with_pygmo(seed: int) -> tuple[float, float]:
    rand_1_bin = pygmo.de(GENERATIONS, F, CR, variant=7, ftol=0, xtol=0, seed=seed)
    members = pygmo.population(_ForPygmo(), POPULATION, seed=seed)
    return _timed(lambda: pygmo.algorithm(rand_1_bin).evolve(members).champion_f[0])


class _ForPymoo(Problem):
    def _evaluate(self, outputs: Floats, out: dict[str, Floats], *_: Any, **__: Any) -> None:
        out["F"] = fitness(outputs)


def with_pymoo(seed: int) -> tuple[float, float]:
    problem = _ForPymoo(n_var=len(LOW), xl=LOW, xu=HIGH)
    method = DE(pop_size=POPULATION, variant="DE/rand/1/bin", F=F, CR=CR, prob_mut=0.0)
    return _timed(lambda: minimize(problem, method, ("n_gen", GENERATIONS + 1), seed=seed).F[0])


def _timed(search: Callable[[], float]) -> tuple[float, float]:
    started = time.perf_counter()
    least = search()
    return time.perf_counter() - started, least


def rows() -> Iterator[list[str]]:
    searches: dict[str, Callable[[int], tuple[float, float]]] = {
        "SciPy, vectorised": with_scipy,
        "pygmo": with_pygmo,
        "pymoo": with_pymoo,
        "fuzzyctl `--preset paper --method de`": partial(
            with_fuzzyctl, preset="paper", method="de"
        ),
        "fuzzyctl `--preset paper`": partial(with_fuzzyctl, preset="paper"),
        "fuzzyctl, with repair and polish": with_fuzzyctl,
    }
    # They take turns, so that a busy spell of the machine slows them all alike.
    rounds = [[search(seed) for search in searches.values()] for seed in SEEDS]
    scipy_seconds = median(results[0][0] for results in rounds)
    for name, results in zip(searches, zip(*rounds, strict=True), strict=True):
        seconds, least = median(s for s, _ in results), fmean(f for _, f in results)
        yield [name, f"{seconds:.4f}", f"{scipy_seconds / seconds:.3g}", f"{least:.2f}"]


def main() -> None:
    header = ["search", "seconds", "speed, SciPy = 1", "mean fitness, $/h"]
    print_table(f"A paper40 run on one core, over {len(SEEDS)} seeds", header, rows())


if __name__ == "__main__":
    main()
