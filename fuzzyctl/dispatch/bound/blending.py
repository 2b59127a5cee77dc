"""The cheapest blend of each unit's points whose three effects sum to zero, by the dual simplex.

A basis has one key point for each unit and three further points, so its matrix is 3 × 3 however
many units there are. The bound is the Lagrangian at the basis's prices, summed afresh, so it holds
even where rounding has misled the pivots.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.jit import inlined, record, subroutine

ROWS = 3
_MOST_PIVOTS = 2_000
_ZERO = 1e-9  # of a weight
_LEAST_GAIN = 1e-7
_TIE = 1e-11  # of a unit's cost
_FAR = 1e3  # times the way to the target, along a direction in which the bound rises without end

OFFER = record(ratio=float, gain=float, point=np.int64)


class Points(NamedTuple):
    unit: Ints
    cost: Floats
    effects: Floats  # a row for each point
    # Work space.
    reduced_cost: Floats  # above that of the unit's best point
    inverse: Floats  # of the basis's matrix
    prices: Floats
    weights: Floats  # of the three further points
    offers: Any  # for each unit, its point that would enter the basis first


class Node(NamedTuple):
    low: Ints  # each unit may use its points from `low` to `high`, both included
    high: Ints
    key: Ints
    further: Ints


@subroutine
def relax(points: Points, node: Node, target: float) -> tuple[float, int]:
    """A bound for the node, which stops rising at the target; and the points looked at."""
    bound, work, size = -math.inf, 0, 0
    for unit in range(len(node.key)):
        size += node.high[unit] - node.low[unit] + 1
    for _ in range(_MOST_PIVOTS):
        _price_basis(points, node)
        bound, work = _lagrangian(points, node), work + size
        if not bound < target:
            break
        leaving = _leaving(points, node)
        if leaving < 0:
            break
        if leaving < ROWS and not _pivot(points, node, leaving):
            step = _FAR * (target - bound) / points.weights[leaving]
            for row in range(ROWS):
                points.prices[row] += step * points.inverse[leaving, row]
            return _lagrangian(points, node), work
    return bound, work


@inlined
def key_weight(points: Points, node: Node, unit: int) -> float:
    weight = 1.0
    for k in range(ROWS):
        weight -= points.weights[k] if points.unit[node.further[k]] == unit else 0.0
    return weight


@inlined
def _beyond_key(points: Points, node: Node, point: int, row: int) -> float:
    return float(points.effects[point, row] - points.effects[node.key[points.unit[point]], row])


@inlined
def _price_basis(points: Points, node: Node) -> None:
    """Invert the matrix by its cofactors, and find the prices at which the basis costs nothing."""
    inverse, further = points.inverse, node.further
    for k in range(ROWS):
        one, other = further[(k + 1) % ROWS], further[(k + 2) % ROWS]
        determinant = 0.0
        for row in range(ROWS):
            a, b = (row + 1) % ROWS, (row + 2) % ROWS
            inverse[k, row] = _beyond_key(points, node, one, a) * _beyond_key(
                points, node, other, b
            )
            inverse[k, row] -= _beyond_key(points, node, one, b) * _beyond_key(
                points, node, other, a
            )
            determinant += inverse[k, row] * _beyond_key(points, node, further[k], row)
        for row in range(ROWS):
            inverse[k, row] /= determinant
    for row in range(ROWS):
        points.prices[row] = 0.0
        for k in range(ROWS):
            extra = points.cost[further[k]] - points.cost[node.key[points.unit[further[k]]]]
            points.prices[row] += extra * inverse[k, row]


@subroutine
def _lagrangian(points: Points, node: Node) -> float:
    """Also fills in the reduced costs, and makes a unit's best point its key if it has no other."""
    total, effects, reduced_cost = 0.0, points.effects, points.reduced_cost
    first, second, third = points.prices[0], points.prices[1], points.prices[2]
    for unit in range(len(node.key)):
        best, least = node.low[unit], math.inf
        for k in range(node.low[unit], node.high[unit] + 1):
            earned = first * effects[k, 0] + second * effects[k, 1] + third * effects[k, 2]
            reduced_cost[k] = points.cost[k] - earned
            if reduced_cost[k] < least:
                best, least = k, reduced_cost[k]
        for k in range(node.low[unit], node.high[unit] + 1):
            reduced_cost[k] -= least
        total += least if least < math.inf else math.nan
        if _is_alone(points, node, unit) and _is_outside(points, node, node.key[unit]):
            node.key[unit] = best
    return total


@inlined
def _is_outside(points: Points, node: Node, point: int) -> bool:
    return not node.low[points.unit[point]] <= point <= node.high[points.unit[point]]


@inlined
def _is_wrong(points: Points, node: Node, point: int, weight: float) -> bool:
    return weight < -_ZERO or (weight > _ZERO and _is_outside(points, node, point))


@inlined
def _leaving(points: Points, node: Node) -> int:
    """The further point with the worst weight; ROWS after a change of key; −1 at the optimum."""
    weights, leaving, worst = points.weights, -1, 0.0
    for k in range(ROWS):
        weights[k] = 0.0
        for key in node.key:
            for row in range(ROWS):
                weights[k] -= points.inverse[k, row] * points.effects[key, row]
        if _is_wrong(points, node, node.further[k], weights[k]) and abs(weights[k]) > worst:
            leaving, worst = k, abs(weights[k])
    for k in range(ROWS if leaving < 0 else 0):
        unit = points.unit[node.further[k]]
        if _is_wrong(points, node, node.key[unit], key_weight(points, node, unit)):
            node.key[unit], node.further[k] = node.further[k], node.key[unit]
            return ROWS
    return leaving


@inlined
def _pivot(points: Points, node: Node, leaving: int) -> bool:
    """Bring in the point that takes the leaving weight to zero most cheaply, if any does.

    On the way, a unit with only a key changes it, if that is not yet enough.
    """
    offers, left = points.offers, abs(points.weights[leaving])
    for unit in range(len(node.key)):
        _make_offer(points, node, leaving, unit)
    while True:
        best = 0
        for unit in range(len(node.key)):
            best = unit if offers[unit].ratio < offers[best].ratio else best
        offer = offers[best]
        if not offer.ratio < math.inf:
            return False
        if offer.gain >= left or not _is_alone(points, node, best):
            node.further[leaving] = offer.point
            return True
        node.key[best], left = offer.point, left - offer.gain
        _make_offer(points, node, leaving, best)


@subroutine
def _make_offer(points: Points, node: Node, leaving: int, unit: int) -> None:
    """Of points that cost the same, the one that gains most keeps the basis far from singular."""
    sign, effects = math.copysign(1.0, points.weights[leaving]), points.effects
    row, key, start = points.inverse[leaving], node.key[unit], node.low[unit]
    first, second, third = sign * row[0], sign * row[1], sign * row[2]
    own = first * effects[key, 0] + second * effects[key, 1] + third * effects[key, 2]
    # The key may be outside the run, where reduced costs are not kept up.
    shift = points.cost[start] - points.cost[key] - points.reduced_cost[start]
    for r in range(ROWS):
        shift -= points.prices[r] * (effects[start, r] - effects[key, r])
    tie, offer = _TIE * (1.0 + abs(points.cost[key])), points.offers[unit]
    offer.ratio = math.inf
    for k in range(start, node.high[unit] + 1):
        gain = first * effects[k, 0] + second * effects[k, 1] + third * effects[k, 2] - own
        cost = max(points.reduced_cost[k] + shift, 0.0) + tie
        if gain > _LEAST_GAIN and cost < offer.ratio * gain:
            offer.ratio, offer.gain, offer.point = cost / gain, gain, k


@inlined
def _is_alone(points: Points, node: Node, unit: int) -> bool:
    is_alone = True
    for k in range(ROWS):
        is_alone &= points.unit[node.further[k]] != unit
    return is_alone
