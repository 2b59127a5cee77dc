"""Move a balanced dispatch to its local optimum, where incremental costs are equal.

Power moves from the unit whose last MW is dearest to the one whose next MW is cheapest, a Newton
step at a time, with the exact losses. No step crosses a valve point, a zone or a jump in cost.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.solver.balance import (
    LossCoefficients,
    coupling,
    delivered,
    move,
    offsetting_shift,
)
from fuzzyctl.dispatch.solver.costs import (
    curvature,
    half_turns,
    has_ripple,
    marginal_cost,
    output_at_half_turns,
)
from fuzzyctl.dispatch.solver.curves import CostCurves, nearest_segment, unit_cost
from fuzzyctl.jit import inlined, kernel, record, subroutine

_ON_POINT = 1e-10  # MW or half turns within which a unit counts as being on a breakpoint
_EQUAL_MARGINALS = 1e-7  # relative
_ROUNDING = 1e-13  # relative rise in cost that is no rise
_HALVINGS = 30
_MOST_UNIT_VISITS = 200_000_000  # in all: a few tenths of a second

# A unit's one-sided derivatives, and the output up to which they hold. The marginal cost is
# infinite where it cannot move.
_DERIVATIVES = record(marginal=float, curvature=float, limit=float)


class Marginals(NamedTuple):
    outputs: Floats
    delivery_factors: Floats
    up: Any
    down: Any


class LocalOptimum(NamedTuple):
    outputs: Floats
    cost: float


def new_marginals(outputs: Floats) -> Marginals:
    up, down = np.zeros((2, len(outputs)), _DERIVATIVES)
    return Marginals(outputs.copy(), np.empty(len(outputs)), up, down)


def equalise_incremental_costs(
    curves: CostCurves, loss: LossCoefficients, outputs: Floats
) -> LocalOptimum:
    count, work = len(outputs), new_marginals(outputs)
    steps = min(200 + 40 * count, _MOST_UNIT_VISITS // count)
    return LocalOptimum(work.outputs, _equalise(curves, loss, work, steps))


@kernel
def _equalise(curves: CostCurves, loss: LossCoefficients, work: Marginals, steps: int) -> float:
    count = len(work.outputs)
    delivered(loss, work.outputs, work.delivery_factors)
    for u in range(count):
        update_derivatives(curves, work, u)
    for _ in range(steps):
        raised, lowered, cheapest, dearest = 0, 0, math.inf, -math.inf
        for u in range(count):
            up = work.up[u].marginal / work.delivery_factors[u]
            down = work.down[u].marginal / work.delivery_factors[u]
            if up < cheapest:
                raised, cheapest = u, up
            if down > dearest:
                lowered, dearest = u, down
        if raised == lowered or not dearest - cheapest > _EQUAL_MARGINALS * abs(dearest):
            break
        if not _transfer(curves, loss, work, raised, lowered, dearest - cheapest):
            break
        update_derivatives(curves, work, raised)
        update_derivatives(curves, work, lowered)
    cost = 0.0
    for u in range(count):
        cost += unit_cost(curves, u, work.outputs[u])
    return cost


@inlined
def _transfer(
    curves: CostCurves,
    loss: LossCoefficients,
    work: Marginals,
    raised: int,
    lowered: int,
    saving: float,
) -> bool:
    """Move power between two units if some amount of it lowers the cost."""
    outputs = work.outputs
    delivery_factors = work.delivery_factors
    up = work.up[raised]
    down = work.down[lowered]
    ratio = delivery_factors[raised] / delivery_factors[lowered]
    loss_term = loss.b_diagonal[raised] + ratio**2 * loss.b_diagonal[lowered]
    loss_term -= 2.0 * ratio * coupling(loss, raised, lowered)
    second_derivative = up.curvature + ratio**2 * down.curvature + 2.0 * loss_term * down.marginal
    rise = (
        saving * delivery_factors[raised] / second_derivative
        if second_derivative > 0.0
        else math.inf
    )
    before = unit_cost(curves, raised, outputs[raised]) + unit_cost(
        curves, lowered, outputs[lowered]
    )
    for _ in range(_HALVINGS):
        high = min(outputs[raised] + rise, up.limit)
        low = outputs[lowered] + offsetting_shift(
            loss, delivery_factors, raised, high - outputs[raised], lowered
        )
        if low < down.limit:
            low = down.limit
            shift = offsetting_shift(
                loss, delivery_factors, lowered, low - outputs[lowered], raised
            )
            high = min(outputs[raised] + shift, up.limit)
        after = unit_cost(curves, raised, high) + unit_cost(curves, lowered, low)
        if after <= before + _ROUNDING * abs(before):
            move(loss, outputs, delivery_factors, raised, high)
            move(loss, outputs, delivery_factors, lowered, low)
            return True
        rise = 0.5 * (high - outputs[raised])
    return False


@subroutine
def update_derivatives(curves: CostCurves, work: Marginals, unit: int) -> None:
    for side, derivatives in ((1, work.up[unit]), (-1, work.down[unit])):
        mw = work.outputs[unit]
        k = nearest_segment(curves, unit, mw)
        edge = curves.segments[k].high if side > 0 else curves.segments[k].low
        if side * (edge - mw) < _ON_POINT:
            k += side
            if not curves.first[unit] <= k < curves.first[unit + 1] or not (
                curves.segments[k].low <= edge <= curves.segments[k].high
            ):
                derivatives.marginal = side * math.inf
                continue
        _differentiate(curves.segments[k], mw, side, derivatives)


@inlined
def _differentiate(segment: Any, mw: float, side: int, derivatives: Any) -> None:
    arch = np.floor(half_turns(segment, mw) + side * _ON_POINT)
    derivatives.marginal = marginal_cost(segment, mw, arch)
    derivatives.curvature = curvature(segment, mw)
    derivatives.limit = segment.high if side > 0 else segment.low
    if has_ripple(segment):
        valve = output_at_half_turns(segment, arch + (side > 0))
        if side * valve < side * derivatives.limit:
            derivatives.limit = valve
