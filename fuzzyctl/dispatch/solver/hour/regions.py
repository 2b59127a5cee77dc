"""Convex regions: the ranges of output on which a unit's cost is convex.

A smooth unit has one. Prohibited zones, fuel changes and valve points split a unit's range into
several, and under strong ripple each valve point is a narrow one. At an optimum at most about one
unit is outside its regions. Once every unit's region is chosen, equal incremental cost decides the
outputs, so the search has only to choose regions.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.solver.costs import (
    SEGMENT,
    Segment,
    convex_half_turns,
    half_turns,
    has_ripple,
    is_convex,
    marginal_cost,
    output_at_half_turns,
    output_at_price,
    segment_cost,
)
from fuzzyctl.dispatch.solver.curves import CostCurves
from fuzzyctl.jit import kernel

_MOST_VALVE_POINTS = 100_000  # in a fleet; beyond that only every so many becomes a region


class ConvexRegions(NamedTuple):
    first: Ints  # unit u has the regions first[u] to first[u + 1] − 1, in order of output
    unit: Ints
    low: Floats
    high: Floats
    first_arc: Ints
    arcs: Any  # parts of segments, each on one arch, along which the marginal cost rises
    arch: Floats  # of each arc


def find_regions(curves: CostCurves) -> ConvexRegions:
    most_valves = max(16, _MOST_VALVE_POINTS // len(curves.segments))
    segments = [Segment._make(row) for row in curves.segments.tolist()]
    arcs: list[Segment] = []
    first_arc, units, arches = [], [], []
    for unit in range(len(curves.first) - 1):
        for k in range(curves.first[unit], curves.first[unit + 1]):
            segment = segments[k]
            joins = k > curves.first[unit] and _convex_joint(segments[k - 1], segment)
            for low, high, arch in _convex_arcs(segment, most_valves):
                if not joins or low > arcs[-1].high:
                    first_arc.append(len(arcs))
                    units.append(unit)
                arcs.append(segment._replace(low=low, high=high))
                arches.append(arch)
                joins = True
    table, starts = np.array(arcs, SEGMENT), np.array([*first_arc, len(arcs)], np.int64)
    return ConvexRegions(
        first=np.searchsorted(units, np.arange(len(curves.first))).astype(np.int64),
        unit=np.array(units, np.int64),
        low=table["low"][starts[:-1]],
        high=table["high"][starts[1:] - 1],
        first_arc=starts,
        arcs=table,
        arch=np.array(arches, float),
    )


def _convex_joint(left: Segment, right: Segment) -> bool:
    below = marginal_cost(left, left.high, math.ceil(half_turns(left, left.high)) - 1)
    above = marginal_cost(right, right.low, math.floor(half_turns(right, right.low)))
    return above >= below or math.isclose(above, below)


def _convex_arcs(segment: Segment, most_valves: int) -> Iterator[tuple[float, float, float]]:
    """(low, high, arch) in order. The segment's two ends always count, if only as points."""
    low, high = segment.low, segment.high
    if is_convex(segment):
        yield low, high, 0.0
        return
    start, end = math.floor(half_turns(segment, low)), math.ceil(half_turns(segment, high))
    yield low, low, start
    if has_ripple(segment):
        reach = convex_half_turns(segment, start)
        for valve in range(start, end + 1, (end - start) // most_valves + 1):
            reach = convex_half_turns(segment, valve) if segment.eta else reach
            left, middle, right = (
                output_at_half_turns(segment, valve + offset) for offset in (-reach, 0.0, reach)
            )
            for arc_low, arc_high, arch in ((left, middle, valve - 1), (middle, right, valve)):
                if arc_low <= high and arc_high >= low:
                    yield max(arc_low, low), min(arc_high, high), arch
    yield high, high, end - 1


@kernel
def price_response(
    regions: ConvexRegions,
    slope: Floats,
    offset: Floats,
    prices: Floats,
    outputs: Floats,
    costs: Floats,
) -> None:
    """For each region and each of the rising prices, the output at which its unit earns most.

    That is where marginal cost + slope[unit] × output = price[unit, level] + offset[unit]; the
    slope and offset carry the unit's own effect on losses.
    """
    for region in range(len(regions.unit)):
        unit, k = regions.unit[region], regions.first_arc[region]
        for level in range(prices.shape[1]):
            price = prices[unit, level] + offset[unit]
            mw = output_at_price(regions.arcs[k], regions.arch[k], slope[unit], price)
            while mw == regions.arcs[k].high and k + 1 < regions.first_arc[region + 1]:
                k += 1
                mw = output_at_price(regions.arcs[k], regions.arch[k], slope[unit], price)
            outputs[region, level] = mw
            costs[region, level] = segment_cost(regions.arcs[k], mw)
