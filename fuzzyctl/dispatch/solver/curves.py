"""Units' cost curves as flat arrays, for kernels.

A unit's allowed outputs are cut into segments that each follow one formula. Two segments touch
only where the cost is continuous, so every allowed output has exactly one cost.
"""

import math
import weakref
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.system import Fuel, Interval, System, Unit
from fuzzyctl.dispatch.solver.costs import (
    SEGMENT,
    Segment,
    new_segment,
    segment_cost,
    with_emission,
    with_surcharge,
)
from fuzzyctl.jit import inlined

_STEP_BACK_MW = 1e-8  # from a jump in cost, on its dearer side; far inside any check's tolerance
_CROSSING_SAMPLES = 512


class _FuelRange(NamedTuple):
    low: float
    high: float
    fuel: Fuel


class CostCurves(NamedTuple):
    first: Ints  # unit u has the segments first[u] to first[u + 1] − 1, in order of output
    segments: Any


_CURVES: weakref.WeakKeyDictionary[System, CostCurves] = weakref.WeakKeyDictionary()


def curves_of(system: System) -> CostCurves:
    """Over the units' whole ranges. Built once, for the search and for the price."""
    if system not in _CURVES:
        _CURVES[system] = build_curves(system.units)
    return _CURVES[system]


def build_curves(units: Sequence[Unit], windows: Sequence[Interval] | None = None) -> CostCurves:
    """The curves of units, each within its window of outputs if there are any."""
    rows, first = [], [0]
    for k, unit in enumerate(units):
        least, most = windows[k] if windows else (-math.inf, math.inf)
        allowed = unit.allowed(least, most)
        if len(unit.fuels) == 1:
            rows += [new_segment(unit.fuels[0], low, high) for low, high in allowed]
        else:
            ranges = _split_at_jumps(list(_fuel_ranges(unit, allowed)))
            rows += [new_segment(fuel, low, high) for low, high, fuel in ranges]
        first.append(len(rows))
    return CostCurves(np.array(first, np.int64), np.array(rows, SEGMENT))


def charged_for_emission(curves: CostCurves, emission: Any, price: float) -> CostCurves:
    """`emission` has a curve for each unit."""
    own = np.repeat(emission, np.diff(curves.first))
    return CostCurves(curves.first, with_emission(curves.segments, own, price))


def charged_for_reserve(curves: CostCurves, thresholds: Floats, price: float) -> CostCurves:
    """Each unit pays for its MW above a threshold, at which its curve is cut."""
    rows, first = [], [0]
    for unit, mw in enumerate(thresholds.tolist()):
        for row in curves.segments[curves.first[unit] : curves.first[unit + 1]].tolist():
            segment = Segment._make(row)
            if segment.low < mw:
                rows.append(segment._replace(high=min(segment.high, mw)))
            if segment.high > mw or segment.low >= mw:
                rows.append(with_surcharge(segment._replace(low=max(segment.low, mw)), mw, price))
        first.append(len(rows))
    return CostCurves(np.array(first, np.int64), np.array(rows, SEGMENT))


def _fuel_ranges(unit: Unit, allowed: list[Interval]) -> Iterator[_FuelRange]:
    """The allowed outputs in order, cut wherever the cheapest fuel changes."""
    cuts = sorted(set(_fuel_changes(unit.fuels)))
    for start, end in allowed:
        points = sorted({start, end, *(cut for cut in cuts if start < cut < end)})
        inner = [_FuelRange(a, b, _cheapest(unit, 0.5 * (a + b))) for a, b in pairwise(points)]
        for k, point in enumerate(points):
            # A fuel can be the cheapest at a single output, such as where a zone cuts it off.
            fuel = _cheapest(unit, point)
            if all(
                fuel.cost(point) < side.fuel.cost(point) for side in inner[max(k - 1, 0) : k + 1]
            ):
                yield _FuelRange(point, point, fuel)
            yield from inner[k : k + 1]


def _cheapest(unit: Unit, mw: float) -> Fuel:
    burning = [fuel for fuel in unit.fuels if fuel.pmin <= mw <= fuel.pmax]
    return min(burning, key=lambda fuel: fuel.cost(mw)) if len(burning) > 1 else burning[0]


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


def _split_at_jumps(ranges: list[_FuelRange]) -> Iterator[_FuelRange]:
    def dearer(fuel: Fuel, neighbour: _FuelRange, mw: float) -> bool:
        here, there = fuel.cost(mw), neighbour.fuel.cost(mw)
        touches = mw in (neighbour.low, neighbour.high)
        return touches and here > there and not math.isclose(here, there, rel_tol=1e-11)

    for k, (low, high, fuel) in enumerate(ranges):
        if k > 0 and dearer(fuel, ranges[k - 1], low):
            low += _STEP_BACK_MW
        if k + 1 < len(ranges) and dearer(fuel, ranges[k + 1], high):
            high -= _STEP_BACK_MW
        if low <= high:
            yield _FuelRange(low, high, fuel)


@inlined
def nearest_segment(curves: CostCurves, unit: int, mw: float) -> int:
    k, last = curves.first[unit], curves.first[unit + 1] - 1
    while k < last and mw - curves.segments[k].high > curves.segments[k + 1].low - mw:
        k += 1
    return k


@inlined
def unit_cost(curves: CostCurves, unit: int, mw: float) -> float:
    """Infinite where the unit may not run."""
    segment = curves.segments[nearest_segment(curves, unit, mw)]
    return segment_cost(segment, mw) if segment.low <= mw <= segment.high else math.inf
