"""Settle a balanced dispatch into its local optimum, where marginal costs are equal.

Power moves from the unit whose last MW is dearest to the one whose next MW is cheapest, a Newton
step at a time, with the exact losses. No step crosses a valve point, a zone or a jump in cost.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.solver.balance import Network, coupling, delivered, move, offsetting_shift
from fuzzyctl.dispatch.solver.curves import Curves, marginal_cost, nearest_segment, unit_cost
from fuzzyctl.dispatch.solver.sine import ripple
from fuzzyctl.jit import inlined, kernel, subroutine

_ON_POINT = 1e-10  # MW or half turns within which a unit counts as being on a breakpoint
_EQUAL_MARGINALS = 1e-7  # relative
_ROUNDING = 1e-13  # relative rise in cost that is no rise
_HALVINGS = 30
_MOST_LOOKS = 200_000_000  # at units, in all: a few tenths of a second

# What lies ahead of a unit in one direction. A unit that cannot move has an infinite marginal.
_OUTLOOK = np.dtype([("marginal", "f8"), ("curvature", "f8"), ("limit", "f8")])


class _Work(NamedTuple):
    outputs: Floats
    shares: Floats
    up: Any
    down: Any


def settle(curves: Curves, network: Network, outputs: Floats) -> tuple[Floats, float]:
    """The settled dispatch and its cost."""
    count = len(outputs)
    work = _Work(outputs.copy(), np.empty(count), *np.empty((2, count), _OUTLOOK))
    steps = min(200 + 40 * count, _MOST_LOOKS // count)
    return work.outputs, _settle(curves, network, work, steps)


@kernel
def _settle(curves: Curves, network: Network, work: _Work, steps: int) -> float:
    count = len(work.outputs)
    delivered(network, work.outputs, work.shares)
    for u in range(count):
        _look_around(curves, work, u)
    for _ in range(steps):
        riser, faller, cheapest, dearest = 0, 0, math.inf, -math.inf
        for u in range(count):
            up, down = work.up[u].marginal / work.shares[u], work.down[u].marginal / work.shares[u]
            if up < cheapest:
                riser, cheapest = u, up
            if down > dearest:
                faller, dearest = u, down
        if riser == faller or not dearest - cheapest > _EQUAL_MARGINALS * abs(dearest):
            break
        if not _transfer(curves, network, work, riser, faller, dearest - cheapest):
            break
        _look_around(curves, work, riser)
        _look_around(curves, work, faller)
    cost = 0.0
    for u in range(count):
        cost += unit_cost(curves, u, work.outputs[u])
    return cost


@inlined
def _transfer(
    curves: Curves, network: Network, work: _Work, riser: int, faller: int, saving: float
) -> bool:
    """Move power between two units if some amount of it lowers the cost."""
    outputs, shares, up, down = work.outputs, work.shares, work.up[riser], work.down[faller]
    ratio = shares[riser] / shares[faller]
    losses = network.b_diagonal[riser] + ratio**2 * network.b_diagonal[faller]
    losses -= 2.0 * ratio * coupling(network, riser, faller)
    curvature = up.curvature + ratio**2 * down.curvature + 2.0 * losses * down.marginal
    rise = saving * shares[riser] / curvature if curvature > 0.0 else math.inf
    before = unit_cost(curves, riser, outputs[riser]) + unit_cost(curves, faller, outputs[faller])
    for _ in range(_HALVINGS):
        high = min(outputs[riser] + rise, up.limit)
        low = outputs[faller] + offsetting_shift(
            network, shares, riser, high - outputs[riser], faller
        )
        if low < down.limit:
            low = down.limit
            shift = offsetting_shift(network, shares, faller, low - outputs[faller], riser)
            high = min(outputs[riser] + shift, up.limit)
        after = unit_cost(curves, riser, high) + unit_cost(curves, faller, low)
        if after <= before + _ROUNDING * abs(before):
            move(network, outputs, shares, riser, high)
            move(network, outputs, shares, faller, low)
            return True
        rise = 0.5 * (high - outputs[riser])
    return False


@subroutine
def _look_around(curves: Curves, work: _Work, unit: int) -> None:
    for side, outlook in ((1, work.up[unit]), (-1, work.down[unit])):
        mw = work.outputs[unit]
        k = nearest_segment(curves, unit, mw)
        edge = curves.segments[k].high if side > 0 else curves.segments[k].low
        if side * (edge - mw) < _ON_POINT:
            k += side
            if not curves.first[unit] <= k < curves.first[unit + 1] or not (
                curves.segments[k].low <= edge <= curves.segments[k].high
            ):
                outlook.marginal = side * math.inf
                continue
        _look_along(curves.segments[k], mw, side, outlook)


@inlined
def _look_along(segment: Any, mw: float, side: int, outlook: Any) -> None:
    half_turns = (mw - segment.origin) * segment.rate
    arch = np.floor(half_turns + side * _ON_POINT)
    outlook.marginal = marginal_cost(segment, mw, arch)
    outlook.curvature = 2.0 * segment.a
    outlook.limit = segment.high if side > 0 else segment.low
    if segment.e > 0.0:
        outlook.curvature -= segment.e * (math.pi * segment.rate) ** 2 * ripple(half_turns)
        valve = segment.origin + (arch + (side > 0)) / segment.rate
        if side * valve < side * outlook.limit:
            outlook.limit = valve
