"""Units' cost curves as flat arrays, for kernels.

A unit's allowed outputs are cut into segments that each follow one formula. Two segments touch
only where the cost is continuous, so every allowed output has exactly one cost.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Ints
from fuzzyctl.dispatch.model.system import Fuel, Interval, Unit
from fuzzyctl.dispatch.solver.sine import ripple
from fuzzyctl.jit import inlined

# The ripple is e |sin(π rate (P − origin))|, so valve points lie at whole numbers of half turns.
SEGMENT = np.dtype([(name, "f8") for name in ("low", "high", "a", "b", "c", "e", "rate", "origin")])
_STEP_BACK_MW = 1e-8  # from a jump in cost, on its dearer side; far inside any check's tolerance
_CROSSING_SAMPLES = 512

Stretch = tuple[float, float, Fuel]


class Curves(NamedTuple):
    first: Ints  # unit u has the segments first[u] to first[u + 1] − 1, in order of output
    segments: Any


def build_curves(units: Sequence[Unit], windows: Sequence[Interval] | None = None) -> Curves:
    """The curves of units, each within its window of outputs if there are any."""
    rows, first = [], [0]
    for k, unit in enumerate(units):
        allowed = unit.allowed(*windows[k]) if windows else unit.allowed()
        for low, high, fuel in _parted_at_jumps(list(_stretches(unit, allowed))):
            e, rate = (abs(fuel.e), abs(fuel.f) / math.pi) if fuel.e and fuel.f else (0.0, 0.0)
            rows.append((low, high, fuel.a, fuel.b, fuel.c, e, rate, fuel.pmin))
        first.append(len(rows))
    return Curves(np.array(first, np.int64), np.array(rows, SEGMENT))


def _stretches(unit: Unit, allowed: list[Interval]) -> Iterator[Stretch]:
    """The allowed outputs in order, cut wherever the cheapest fuel changes."""
    cuts = sorted({*_fuel_changes(unit.fuels)})
    for start, end in allowed:
        points = sorted({start, end, *(cut for cut in cuts if start < cut < end)})
        inner = [(a, b, _cheapest(unit, 0.5 * (a + b))) for a, b in pairwise(points)]
        for k, point in enumerate(points):
            # A fuel can be the cheapest at a single output, such as where a zone cuts it off.
            fuel = _cheapest(unit, point)
            if all(fuel.cost(point) < side[2].cost(point) for side in inner[max(k - 1, 0) : k + 1]):
                yield point, point, fuel
            yield from inner[k : k + 1]


def _cheapest(unit: Unit, mw: float) -> Fuel:
    burning = (fuel for fuel in unit.fuels if fuel.pmin <= mw <= fuel.pmax)
    return min(burning, key=lambda fuel: fuel.cost(mw))


def _fuel_changes(fuels: Sequence[Fuel]) -> Iterator[float]:
    for fuel in fuels:
        yield from (fuel.pmin, fuel.pmax)
    for one, other in combinations(fuels, 2):
        low, high = max(one.pmin, other.pmin), min(one.pmax, other.pmax)
        if low < high:
            yield from _crossings(one, other, low, high)


def _crossings(one: Fuel, other: Fuel, low: float, high: float) -> Iterator[float]:
    def cheaper(mw: float) -> bool:
        return one.cost(mw) < other.cost(mw)

    for left, right in pairwise(np.linspace(low, high, _CROSSING_SAMPLES).tolist()):
        if cheaper(left) != cheaper(right):
            while left < (middle := 0.5 * (left + right)) < right:
                left, right = (
                    (middle, right) if cheaper(middle) == cheaper(left) else (left, middle)
                )
            yield left


def _parted_at_jumps(stretches: list[Stretch]) -> Iterator[Stretch]:
    def dearer(fuel: Fuel, neighbour: Stretch, mw: float) -> bool:
        here, there = fuel.cost(mw), neighbour[2].cost(mw)
        return mw in neighbour[:2] and here > there and not math.isclose(here, there, rel_tol=1e-11)

    for k, (low, high, fuel) in enumerate(stretches):
        if k > 0 and dearer(fuel, stretches[k - 1], low):
            low += _STEP_BACK_MW
        if k + 1 < len(stretches) and dearer(fuel, stretches[k + 1], high):
            high -= _STEP_BACK_MW
        if low <= high:
            yield low, high, fuel


@inlined
def segment_cost(segment: Any, mw: float) -> float:
    smooth = (segment.a * mw + segment.b) * mw + segment.c
    return smooth + segment.e * ripple((mw - segment.origin) * segment.rate)


@inlined
def marginal_cost(segment: Any, mw: float, arch: float) -> float:
    """The slope on one arch of the ripple, counted from `origin`: at a valve point two differ."""
    angle = math.pi * ((mw - segment.origin) * segment.rate - arch)
    return 2.0 * segment.a * mw + segment.b + segment.e * segment.rate * math.pi * math.cos(angle)


@inlined
def nearest_segment(curves: Curves, unit: int, mw: float) -> int:
    k, last = curves.first[unit], curves.first[unit + 1] - 1
    while k < last and mw - curves.segments[k].high > curves.segments[k + 1].low - mw:
        k += 1
    return k


@inlined
def unit_cost(curves: Curves, unit: int, mw: float) -> float:
    """Infinite where the unit may not run."""
    segment = curves.segments[nearest_segment(curves, unit, mw)]
    return segment_cost(segment, mw) if segment.low <= mw <= segment.high else math.inf
