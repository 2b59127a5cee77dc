"""Basins: the stretches of output on which a unit's cost is convex.

Between two basins lies a zone, a change of fuel or a hump of ripple. A smooth unit is one basin;
under strong ripple each valve point is a narrow one. At an optimum at most about one unit is
outside its basins, and once every unit's basin is chosen, equal marginal cost settles the rest.
So the search has only to choose basins.
"""

import math
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.solver.curves import SEGMENT, Curves, marginal_cost, segment_cost
from fuzzyctl.jit import inlined, kernel

# Part of a segment, on one arch of its ripple. The marginal cost rises along it.
ARC = np.dtype([*SEGMENT.descr, ("arch", "f8")])
_MOST_VALVE_POINTS = 100_000  # in a fleet; beyond that only every so many becomes a basin
_BISECTIONS = 40


class Basins(NamedTuple):
    first: Ints  # unit u has the basins first[u] to first[u + 1] − 1, in order of output
    unit: Ints
    low: Floats
    high: Floats
    first_arc: Ints
    arcs: Any


def find_basins(curves: Curves) -> Basins:
    most_valves = max(16, _MOST_VALVE_POINTS // len(curves.segments))
    segments = curves.segments.tolist()
    arcs: list[tuple[float, ...]] = []
    first_arc, units = [], []
    for unit in range(len(curves.first) - 1):
        for k in range(curves.first[unit], curves.first[unit + 1]):
            segment = _named(segments[k])
            joins = k > curves.first[unit] and _convex_joint(_named(segments[k - 1]), segment)
            for low, high, arch in _convex_arcs(segment, most_valves):
                if not joins or low > arcs[-1][1]:
                    first_arc.append(len(arcs))
                    units.append(unit)
                arcs.append((low, high, *segments[k][2:], arch))
                joins = True
    table, starts = np.array(arcs, ARC), np.array([*first_arc, len(arcs)], np.int64)
    return Basins(
        first=np.searchsorted(units, np.arange(len(curves.first))).astype(np.int64),
        unit=np.array(units, np.int64),
        low=table["low"][starts[:-1]],
        high=table["high"][starts[1:] - 1],
        first_arc=starts,
        arcs=table,
    )


def _named(segment: tuple[float, ...]) -> Any:
    return SimpleNamespace(**dict(zip(SEGMENT.fields or (), segment, strict=True)))


def _half_turns(segment: Any, mw: float) -> float:
    return (mw - segment.origin) * segment.rate


def _convex_joint(left: Any, right: Any) -> bool:
    below = marginal_cost(left, left.high, math.ceil(_half_turns(left, left.high)) - 1)
    above = marginal_cost(right, right.low, math.floor(_half_turns(right, right.low)))
    return above >= below or math.isclose(above, below)


def _convex_arcs(segment: Any, most_valves: int) -> Iterator[tuple[float, float, float]]:
    """(low, high, arch) in order. The segment's two ends always count, if only as points."""
    low, high = segment.low, segment.high
    if segment.e == 0.0 and segment.a >= 0.0:
        yield low, high, 0.0
        return
    start, end = math.floor(_half_turns(segment, low)), math.ceil(_half_turns(segment, high))
    yield low, low, start
    if segment.e > 0.0:
        # Convex where 2a > e f² |sin|, which is within `reach` half turns of a valve point.
        ratio = 2.0 * segment.a / (segment.e * (math.pi * segment.rate) ** 2)
        reach = math.asin(min(max(ratio, 0.0), 1.0)) / math.pi
        for valve in range(start, end + 1, (end - start) // most_valves + 1):
            left, middle, right = (
                segment.origin + (valve + offset) / segment.rate for offset in (-reach, 0.0, reach)
            )
            for arc_low, arc_high, arch in ((left, middle, valve - 1), (middle, right, valve)):
                if arc_low <= high and arc_high >= low:
                    yield max(arc_low, low), min(arc_high, high), arch
    yield high, high, end - 1


@kernel
def respond(
    basins: Basins, slope: Floats, offset: Floats, prices: Floats, outputs: Floats, costs: Floats
) -> None:
    """For each basin and each of the rising prices, the output at which its unit earns most.

    That is where marginal cost + slope[unit] × output = price[unit, level] + offset[unit]; the
    slope and offset carry the unit's own effect on losses.
    """
    for basin in range(len(basins.unit)):
        unit, k = basins.unit[basin], basins.first_arc[basin]
        for level in range(prices.shape[1]):
            price = prices[unit, level] + offset[unit]
            mw = _output_at(basins.arcs[k], slope[unit], price)
            while mw == basins.arcs[k].high and k + 1 < basins.first_arc[basin + 1]:
                k += 1
                mw = _output_at(basins.arcs[k], slope[unit], price)
            outputs[basin, level] = mw
            costs[basin, level] = segment_cost(basins.arcs[k], mw)


@inlined
def _output_at(arc: Any, slope: float, price: float) -> float:
    low, high = arc.low, arc.high
    if low == high or marginal_cost(arc, high, arc.arch) + slope * high <= price:
        return high
    if marginal_cost(arc, low, arc.arch) + slope * low >= price:
        return low
    if arc.e == 0.0:
        return min(max((price - arc.b) / (2.0 * arc.a + slope), low), high)
    for _ in range(_BISECTIONS):
        middle = 0.5 * (low + high)
        if marginal_cost(arc, middle, arc.arch) + slope * middle < price:
            low = middle
        else:
            high = middle
    return low
