"""Closing the gap that prices on the cap and the reserve leave in an hour, by branch and bound.

A node lets each unit use a run of its points. Its bound is the cheapest blend of those that meets
the balance, the cap and the reserve. Where a blend cuts across a hump or a gap, the run is split.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.bound.blending import OFFER, ROWS, Node, Points, key_weight, relax
from fuzzyctl.dispatch.bound.relaxation import Relaxation
from fuzzyctl.dispatch.bound.underestimator import starts
from fuzzyctl.dispatch.model.constraints import CAP_TOLERANCE, has_cap_or_reserve
from fuzzyctl.dispatch.model.costs import emission_chord_error, total_emission
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, System
from fuzzyctl.jit import inlined, kernel

_POINTS_PER_UNIT = 200
_MOST_UNITS = 200  # beyond these, the gap is a small share of the cost
_MOST_OUTPUTS = 2_000
_WORK = 300_000_000  # points looked at
_DEPTH_PER_UNIT = 12
# To the known cost; wide ones are far quicker to prove.
_GAPS = (1e-2, 1e-3, 3e-4, 1e-4, 1e-5, 1e-6)
_FLAT = 1e-8  # of the cost: a hump that is not worth a split


class _Tree(NamedTuple):
    points: Points
    chain: Ints
    # The nodes that wait, a row for each.
    low: Ints
    high: Ints
    key: Ints
    further: Ints


def branching_bound(system: System, outputs: Floats) -> float:
    """For a restated system, with its ramps between periods left out.

    Minus infinity where it has no cap or reserve, is too large, or has a cap on several periods.
    """
    periods, units = outputs.shape
    applies = has_cap_or_reserve(system) and (system.emission_cap is None or periods == 1)
    if not applies or units > _MOST_UNITS or outputs.size > _MOST_OUTPUTS:
        return -math.inf
    relaxation, total, work = Relaxation(system, outputs, None), 0.0, _WORK
    for period, known in enumerate(relaxation.costs(0.0).tolist()):
        allowance = work // (periods - period)
        bound, left = _one_period(*_points(system, relaxation, period), known, allowance)
        total, work = total + bound, work - allowance + max(left, 0)
    return total


def _one_period(points: Points, chain: Ints, known: float, work: int) -> tuple[float, int]:
    """A bound that looks no further than the `known` cost, and the work left."""
    first, proven = starts(points.unit), -math.inf
    shape = (_DEPTH_PER_UNIT * len(first), len(first) - 1)
    low, high, key = np.empty((3, *shape), np.int64)
    tree = _Tree(points, chain, low, high, key, np.empty((shape[0], ROWS), np.int64))
    cheapest = np.lexsort((points.cost, points.unit))[first[:-1]]
    for gap in _GAPS:
        # At prices of zero, each unit's cheapest point and the three slacks make a basis.
        low[0], high[0], key[0] = first[:-1], first[1:] - 1, cheapest
        tree.further[0] = first[-ROWS:] - 1
        target = known - gap * abs(known)
        found, work = _explore(tree, target, _FLAT * abs(known), work)
        proven = max(proven, found)
        if not found >= target:
            break
    return proven, work


def _points(system: System, relaxation: Relaxation, period: int) -> tuple[Points, Ints]:
    """The units' points, and for each limit one more unit, whose two points span what it allows."""
    fleet, units = relaxation.fleet, len(system.units)
    low, high = relaxation.shared_limits(np.array([period]))
    ceilings, most = fleet.ceilings(period), fleet.reserve_max
    curves = relaxation.ranges.sample(low, high, _POINTS_PER_UNIT * units, True, ceilings - most)
    tangent = relaxation.balance.tangent(relaxation.schedule[period], low, high, curves)
    unit, mw, reach = curves.unit, curves.mw, curves.step[curves.unit]

    effects, allowed = np.zeros((len(mw), ROWS)), np.array([[-1.0, 1.0]] * ROWS)
    effects[:, 0] = relaxation.balance.supply(curves, tangent)
    allowed[0] = system.demand[period] + np.array([tangent.least, tangent.most])
    if (cap := system.emission_cap) is not None:
        own = fleet.emission[unit]
        error = np.maximum(*(emission_chord_error(own, mw + way, mw) for way in (reach, -reach)))
        effects[:, 1] = total_emission(own, mw) - error
        allowed[1] = _below(effects[:, 1], unit, cap + CAP_TOLERANCE * abs(cap))
    if system.reserve is not None:
        effects[:, 2] = -np.minimum(ceilings[unit] - mw, most[unit])
        allowed[2] = _below(effects[:, 2], unit, TOLERANCE_MW * units - system.reserve[period])

    slacks, row = np.zeros((2 * ROWS, ROWS)), np.repeat(np.arange(ROWS), 2)
    slacks[np.arange(2 * ROWS), row] = -allowed[:, ::-1].ravel()
    points = Points(
        unit=np.append(unit, units + row),
        cost=np.append(curves.cost, np.zeros(2 * ROWS)),
        effects=np.vstack([effects, slacks]),
        reduced_cost=np.empty(len(mw) + 2 * ROWS),
        inverse=np.empty((ROWS, ROWS)),
        prices=np.empty(ROWS),
        weights=np.empty(ROWS),
        offers=np.empty(units + ROWS, OFFER),
    )
    return points, np.append(curves.chain, curves.chain[-1] + 1 + row)


def _below(effects: Floats, unit: Ints, limit: float) -> tuple[float, float]:
    """A range that holds every sum of effects up to the limit."""
    least = min(float(np.minimum.reduceat(effects, starts(unit)[:-1]).sum()), limit)
    return least - 1e-3 * (abs(least) + abs(limit)) - 1e-9, limit


@kernel
def _explore(tree: _Tree, target: float, flat: float, work: int) -> tuple[float, int]:
    """A bound of at most the target, or minus infinity if the work runs out; and the work left."""
    points, proven, top = tree.points, target, 0
    while top >= 0:
        node = Node(tree.low[top], tree.high[top], tree.key[top], tree.further[top])
        bound, spent = relax(points, node, proven)
        work -= spent
        if work < 0 or math.isnan(bound):
            return -math.inf, work
        unit, last, first = _split(tree, node, flat) if bound < proven else (-1, 0, 0)
        if unit < 0 or top + 1 == len(tree.low):
            proven, top = min(proven, bound), top - 1
            continue
        _drop_dear_ends(points, node, proven - bound)
        for u in range(len(node.key)):
            tree.low[top + 1, u], tree.high[top + 1, u] = node.low[u], node.high[u]
            tree.key[top + 1, u] = node.key[u]
        for k in range(ROWS):
            tree.further[top + 1, k] = node.further[k]
        tree.high[top, unit], tree.low[top + 1, unit] = last, first
        top += 1
    return proven, work


@inlined
def _split(tree: _Tree, node: Node, flat: float) -> tuple[int, int, int]:
    """The unit whose blend gains most from a hump or a gap, and its two runs' inner ends."""
    points, most, unit, last, first = tree.points, flat, -1, 0, 0
    for k in range(ROWS):
        u = points.unit[node.further[k]]
        start, end = min(node.key[u], node.further[k]), max(node.key[u], node.further[k])
        if start < node.low[u] or end > node.high[u]:
            continue
        share = max(min(points.weights[k], max(key_weight(points, node, u), 0.01)), 0.0)
        for point in range(start, end):
            height = points.reduced_cost[point]
            is_gap = tree.chain[point] != tree.chain[point + 1]
            if is_gap:
                height = max(height, points.reduced_cost[point + 1]) + 1e3 * flat
            if share * height > most and (is_gap or point > start):
                most, unit, last, first = share * height, u, point, point + is_gap
    return unit, last, first


@inlined
def _drop_dear_ends(points: Points, node: Node, room: float) -> None:
    """A line whose two ends both cost more than the room left is of no use below this node."""
    cost = points.reduced_cost
    for u in range(len(node.key)):
        while node.low[u] < node.high[u] and min(cost[node.low[u]], cost[node.low[u] + 1]) > room:
            node.low[u] += 1
        while node.low[u] < node.high[u] and min(cost[node.high[u]], cost[node.high[u] - 1]) > room:
            node.high[u] -= 1
