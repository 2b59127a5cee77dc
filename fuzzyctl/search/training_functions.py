"""Compiled test functions, on which a study can tune rules for general use.

Each run meets the function anew: its minimum lies somewhere else, and in half of the runs its
axes are rotated. The functions of the benchmark for `minimize` are deliberately not among them.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzyctl.arguments import one_of, whole_number
from fuzzyctl.arrays import Floats
from fuzzyctl.jit import inlined, kernel, reordered
from fuzzyctl.search.functions import plan_for
from fuzzyctl.search.methods.registry import Method
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.search.plan import Plan
from fuzzyctl.search.running import Objective, Outcome, Search

TRAINING_FUNCTIONS = (
    "sum-squares",
    "tablet",
    "white-holst",
    "sharp-ridge",
    "alpine",
    "styblinski-tang",
    "salomon",
    "bohachevsky",
)
(
    _SUM_SQUARES,
    _TABLET,
    _WHITE_HOLST,
    _SHARP_RIDGE,
    _ALPINE,
    _STYBLINSKI_TANG,
    _SALOMON,
    _BOHACHEVSKY,
) = range(len(TRAINING_FUNCTIONS))

REACH = 5.0  # every variable lies within ± this
MOST_DIMENSIONS = 1000
SOLVED = 1e-8  # lower values count as this, so that rules gain nothing from further digits
_TANG_BEST = -2.903534027771177


class Instance(NamedTuple):
    function: int
    centre: Floats
    axes: Floats
    point: Floats  # work space


@dataclass(frozen=True)
class TrainingProblem:
    function: int
    dimensions: int
    plan: Plan

    @property
    def budget(self) -> int:
        return self.plan.budget

    def prepare(self, method: Method) -> None:
        """Nothing: a search compiles what it needs before its clock starts."""

    def objective(self, seed: int) -> Objective:
        rng, count = np.random.default_rng([seed, 1]), self.dimensions
        rotated = rng.random() < 0.5
        axes = np.linalg.qr(rng.normal(size=(count, count)))[0] if rotated else np.eye(count)
        centre = rng.uniform(-0.8 * REACH, 0.8 * REACH, count)
        instance = Instance(self.function, centre, np.ascontiguousarray(axes), np.empty(count))
        return Objective(np.full(count, -REACH), np.full(count, REACH), score, instance)

    def run(self, method: Method, seed: int, monitor: Monitor) -> Outcome:
        return Search(self.objective(seed), method, self.plan, seed).run(monitor)


def training_problem(name: str, dimensions: int, maxfev: int | None = None) -> TrainingProblem:
    function = TRAINING_FUNCTIONS.index(one_of(name, TRAINING_FUNCTIONS, "test function"))
    dimensions = whole_number(dimensions, "dimensions", least=2, most=MOST_DIMENSIONS)
    return TrainingProblem(function, dimensions, plan_for(dimensions, maxfev))


@kernel
def score(instance: Instance, members: Floats, trials: Floats, fitness: Floats) -> None:
    for i in range(len(trials)):
        _turn(instance, trials[i])
        fitness[i] = max(_value(instance.function, instance.point), SOLVED)


@reordered
def _turn(instance: Instance, x: Floats) -> None:
    for row in range(len(x)):
        total = 0.0
        for j in range(len(x)):
            total += instance.axes[row, j] * (x[j] - instance.centre[j])
        instance.point[row] = total


@inlined
def _value(function: int, z: Floats) -> float:
    """Each is 0 at the origin, and above that elsewhere."""
    total = squares = 0.0
    for j in range(len(z)):
        squares += z[j] ** 2
        if function == _SUM_SQUARES:
            total += (j + 1) * z[j] ** 2
        elif function == _WHITE_HOLST and j > 0:
            before, here = 1.0 + 0.2 * z[j - 1], 1.0 + 0.2 * z[j]
            total += 100.0 * (here - before**3) ** 2 + (1.0 - before) ** 2
        elif function == _ALPINE:
            total += abs(2.0 * z[j] * math.sin(2.0 * z[j]) + 0.2 * z[j])
        elif function == _STYBLINSKI_TANG:
            total += _tang(z[j] + _TANG_BEST) - _tang(_TANG_BEST)
        elif function == _BOHACHEVSKY:
            total += z[j] ** 2 + 1.4 * math.sin(2.0 * math.pi * z[j]) ** 2
    if function == _TABLET:
        return 1e4 * z[0] ** 2 + squares
    if function == _SHARP_RIDGE:
        return z[0] ** 2 + 100.0 * math.sqrt(max(squares - z[0] ** 2, 0.0))
    if function == _SALOMON:
        radius = 20.0 * math.sqrt(squares)
        return 1.0 - math.cos(2.0 * math.pi * radius) + 0.1 * radius
    return total


@inlined
def _tang(x: float) -> float:
    return 0.5 * (x**4 - 16.0 * x**2 + 5.0 * x)
