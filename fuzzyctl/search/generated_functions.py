"""Random functions to tune rules on. Each seed draws a new one, whose least value is 0.

None is a function of a benchmark suite. Each is put together from a shape, a spectrum of scales
and, in most, a rotation.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arguments import whole_number
from fuzzyctl.arrays import Floats
from fuzzyctl.errors import InputError
from fuzzyctl.jit import inlined, kernel
from fuzzyctl.search.functions import plan_for
from fuzzyctl.search.methods.covariance import dot
from fuzzyctl.search.methods.registry import Method
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.search.plan import Plan
from fuzzyctl.search.running import Objective, Outcome, Search
from fuzzyctl.search.training_functions import MOST_DIMENSIONS, REACH, SOLVED

BOWL, VALLEY, RIDGE, TERRACES, RIPPLES, ROUGH, FUNNELS = SHAPES = range(7)
_SHAPE_CHANCES = (0.2, 0.12, 0.07, 0.05, 0.3, 0.16, 0.1)
_WIDEST_SPREADS = {BOWL: 3000.0, RIPPLES: 6.0}  # of the axes' scales
_ROTATED_SHARE = 0.7
_BOUNDED_SHARE = 0.12
_MOST_FUNNELS = 40


class Generated(NamedTuple):
    shape: int
    axes: Floats  # a row for each, as long as its scale
    centre: Floats
    slopes: Floats  # for variables whose best value is a bound, how the function falls toward it
    skew: float  # how much steeper each axis is on its positive side
    power: float
    strength: float  # of the shape's own feature, such as the bend or the ripples
    frequency: float
    soft_axes: int  # along which a ridge runs
    funnels: Floats  # a row for each further minimum: its place along the axes
    floors: Floats  # and its value
    work: Floats


@dataclass(frozen=True)
class GeneratedProblem:
    """Each run also draws its size and its budget, evenly on a logarithmic scale."""

    dimensions: tuple[int, int]  # the least and the most
    maxfev_per_dimension: tuple[int, int]

    @property
    def budget(self) -> int:
        return self.dimensions[1] * self.maxfev_per_dimension[1]

    def prepare(self, method: Method) -> None:
        """Nothing: a search compiles what it needs before its clock starts."""

    def size_and_plan(self, seed: int) -> tuple[int, Plan]:
        rng = np.random.default_rng([seed, 3])
        count = round(_log_uniform(rng, *self.dimensions))
        plan = plan_for(count, count * round(_log_uniform(rng, *self.maxfev_per_dimension)))
        # What is left of a solved run's budget would only cost time.
        return count, replace(plan, target=math.nextafter(SOLVED, 1.0))

    def run(self, method: Method, seed: int, monitor: Monitor) -> Outcome:
        count, plan = self.size_and_plan(seed)
        low, high = np.full(count, -REACH), np.full(count, REACH)
        objective = Objective(low, high, score, generate(count, seed))
        return Search(objective, method, plan, seed).run(monitor)


def generated_problem(dimensions: Any, maxfev_per_dimension: Any) -> GeneratedProblem:
    """Each argument is one number, or the least and the most."""
    return GeneratedProblem(
        _read_range(dimensions, "dimensions", 2, MOST_DIMENSIONS),
        _read_range(maxfev_per_dimension, "maxfev_per_dimension", 1, math.inf),
    )


def _read_range(given: Any, name: str, least: int, most: float) -> tuple[int, int]:
    ends = given if isinstance(given, list | tuple) else [given, given]
    if len(ends) != 2:
        raise InputError(f"{name} must be a number, or the least and the most, not {given!r:.60}")
    low = whole_number(ends[0], name, least, most)
    return low, whole_number(ends[1], name, low, most)


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def generate(dimensions: int, seed: int) -> Generated:
    rng = np.random.default_rng([seed, 2])
    between = partial(_log_uniform, rng)
    shape = int(rng.choice(len(SHAPES), p=_SHAPE_CHANCES))
    spread = between(1.0, _WIDEST_SPREADS.get(shape, 30.0))
    scales = spread ** rng.permutation(np.linspace(0.0, 1.0, dimensions) ** between(0.15, 6.0))
    axes = np.eye(dimensions)
    if rng.random() < _ROTATED_SHARE:
        axes = np.linalg.qr(rng.normal(size=(dimensions, dimensions)))[0]
    axes = np.ascontiguousarray(scales[:, None] * axes)
    centre = rng.uniform(-0.8 * REACH, 0.8 * REACH, dimensions)
    slopes = np.zeros(dimensions)
    if rng.random() < _BOUNDED_SHARE:
        at_bound = rng.random(dimensions) < rng.uniform(0.1, 1.2)
        centre[at_bound] = REACH * np.sign(centre[at_bound])
        slopes[at_bound] = between(1.0, 1000.0)
    count = int(between(5, _MOST_FUNNELS)) if shape == FUNNELS else 0
    places = rng.uniform(-0.9 * REACH, 0.9 * REACH, (count, dimensions))
    return Generated(
        shape=shape,
        axes=axes,
        centre=centre,
        slopes=slopes,
        skew=between(1.0, 8.0) if rng.random() < 0.3 else 1.0,
        power=between(0.6, 1.5),
        strength=between(0.3, 3.0),
        frequency=between(0.5, 1.5),
        soft_axes=int(rng.integers(1, max(dimensions // 2, 1) + 1)),
        funnels=np.ascontiguousarray((places - centre) @ axes.T),
        floors=rng.uniform(0.5, 10.0, count),
        work=np.empty((2, dimensions)),
    )


@kernel
def score(function: Generated, members: Floats, trials: Floats, fitness: Floats) -> None:
    for i in range(len(trials)):
        fitness[i] = max(_value(function, trials[i]), SOLVED)


@inlined
def _value(function: Generated, x: Floats) -> float:
    offset, z, tilt = function.work[0], function.work[1], 0.0
    for j in range(len(z)):
        offset[j] = x[j] - function.centre[j]
        tilt += function.slopes[j] * abs(offset[j])
    for j in range(len(z)):
        z[j] = dot(function.axes[j], offset)
    return tilt + _shaped(function, z)


@inlined
def _shaped(function: Generated, z: Floats) -> float:
    if function.shape == FUNNELS:
        return _lowest_funnel(function, z)
    total = feature = before = 0.0
    for j in range(len(z)):
        here = z[j] * function.skew if z[j] > 0.0 else z[j]
        if function.shape == VALLEY:  # each axis bends away with the square of the one before
            bent = here - function.strength * before * before / (1.0 + 0.3 * abs(before))
            total += 30.0 * bent * bent if j % 3 else here * here
            before = here
        elif function.shape == RIDGE and j >= function.soft_axes:
            feature += here * here
        elif function.shape == TERRACES:
            total += 0.999 * (np.rint(here * function.frequency) / function.frequency) ** 2
            total += 1e-5 * here * here
        else:
            total += here * here
            if function.shape == RIPPLES:
                feature += _wave(z[j] * function.frequency)
            elif function.shape == ROUGH:
                feature += _wave(math.log(1e-30 + z[j] * z[j]) * function.frequency)
    if function.shape == RIDGE:
        return total + 30.0 * function.strength * feature ** (0.6 * function.power)
    if function.shape == ROUGH:  # as rough near the minimum as far from it
        return total ** (0.5 * function.power) * (1.0 + 20.0 * function.strength * feature / len(z))
    if function.shape == RIPPLES:
        return (0.3 * total + 5.0 * function.strength * feature) ** function.power
    return total**function.power


@inlined
def _lowest_funnel(function: Generated, z: Floats) -> float:
    lowest = 1.5 * dot(z, z) / len(z)  # a little narrower than the others
    for k in range(len(function.floors)):
        total = 0.0
        for j in range(len(z)):
            total += (z[j] - function.funnels[k, j]) ** 2
        lowest = min(lowest, function.floors[k] + total / len(z))
    return lowest


@inlined
def _wave(turns: float) -> float:
    """Smooth, from 0 at whole numbers to 1 between them."""
    part = turns - np.floor(turns)
    return 16.0 * (part * (1.0 - part)) ** 2
