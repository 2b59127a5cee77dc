"""Bring a balanced dispatch onto its emission cap and its reserve, by trades between two units.

The cost curves here include the multipliers' charges for emission and for reserve used. So a trade
also pays if it takes up spare room in a constraint for less than that constraint's multiplier.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.solver.balance import LossCoefficients, delivered, move, offsetting_shift
from fuzzyctl.dispatch.solver.costs import marginal_cost, segment_cost
from fuzzyctl.dispatch.solver.curves import CostCurves, unit_cost
from fuzzyctl.dispatch.solver.emission import SOLVER_CAP_TOLERANCE, EmissionCap
from fuzzyctl.dispatch.solver.hour.incremental_cost import (
    Marginals,
    new_marginals,
    update_derivatives,
)
from fuzzyctl.dispatch.solver.reserve import RESERVE_TOLERANCE_MW, Reserve, is_needed, reserve_used
from fuzzyctl.jit import inlined, record, subroutine
from fuzzyctl.search.population import copy_into

EMISSION, RESERVE = range(2)
_MOST_TRADES = 24
_NEAR_MW = 1e-4  # spare room below this is not worth a trade
_ON_THRESHOLD_MW = 1e-9
_ALTERNATIONS = 4

# What a unit adds to the cost, and to each constraint, at its present output.
_SHARE = record(cost=float, emission=float, reserve=float)
# For a MW delivered: what it costs, and what it adds to the constraint that is being traded.
_OFFER = record(cost=float, effect=float, uses_reserve=np.bool_)


class Limits(NamedTuple):
    cap: EmissionCap
    reserve: Reserve
    emission_price: float
    reserve_price: float


class Trading(NamedTuple):
    curves: CostCurves
    loss: LossCoefficients
    limits: Limits
    # Work space.
    marginals: Marginals
    shares: np.ndarray
    emission_slopes: Floats
    offers: np.ndarray  # a row to rise and a row to fall


class Totals(NamedTuple):
    cost: float  # without the multipliers' charges
    spare_emission: float
    spare_reserve: float


def new_trading(curves: CostCurves, loss: LossCoefficients, limits: Limits) -> Trading:
    count = len(loss.b0)
    return Trading(
        curves,
        loss,
        limits,
        marginals=new_marginals(np.empty(count)),
        shares=np.zeros(count, _SHARE),
        emission_slopes=np.zeros(count),
        offers=np.empty((2, count), _OFFER),
    )


@subroutine
def start_trading(trading: Trading, outputs: Floats) -> None:
    work = trading.marginals
    copy_into(work.outputs, outputs)
    delivered(trading.loss, work.outputs, work.delivery_factors)
    for unit in range(len(outputs)):
        _update(trading, unit)


@subroutine
def trade(trading: Trading, result: Floats, best: float) -> float:
    """Write into `result` any feasible dispatch on the way that beats `best`. Returns the cost."""
    limits, may_emit_more, may_hold_less = trading.limits, True, True
    for _ in range(_MOST_TRADES):
        now = totals(trading)
        is_over = now.spare_emission < -SOLVER_CAP_TOLERANCE * abs(limits.cap.limit)
        is_short = now.spare_reserve < -RESERVE_TOLERANCE_MW
        if not (is_over or is_short) and now.cost < best:
            best = now.cost
            copy_into(result, trading.marginals.outputs)
        if is_short or is_over:
            which = RESERVE if is_short else EMISSION
        elif may_hold_less and limits.reserve_price > 0.0:
            which = RESERVE
        elif may_emit_more and limits.emission_price > 0.0:
            which = EMISSION
        else:
            break
        if not _trade_once(trading, which, now):
            if is_short or is_over:
                break
            may_hold_less = False
            may_emit_more = which == RESERVE
    return best


@subroutine
def totals(trading: Trading) -> Totals:
    limits, cost, emission, used = trading.limits, 0.0, 0.0, 0.0
    for unit in range(len(trading.shares)):
        share = trading.shares[unit]
        cost, emission, used = cost + share.cost, emission + share.emission, used + share.reserve
    room = limits.reserve.room[0] if is_needed(limits.reserve) else math.inf
    return Totals(cost, limits.cap.limit - emission, room - used)


@subroutine
def share_at(trading: Trading, unit: int, mw: float) -> tuple[float, float, float]:
    """A unit's cost without the charges, its emission, and the reserve that it uses."""
    limits = trading.limits
    emission = segment_cost(limits.cap.curves[unit], mw) if len(limits.cap.curves) else 0.0
    used = reserve_used(limits.reserve, 0, unit, mw) if is_needed(limits.reserve) else 0.0
    charges = limits.emission_price * emission + limits.reserve_price * used
    return unit_cost(trading.curves, unit, mw) - charges, emission, used


@subroutine
def _update(trading: Trading, unit: int) -> None:
    share, cap, mw = trading.shares[unit], trading.limits.cap, trading.marginals.outputs[unit]
    share.cost, share.emission, share.reserve = share_at(trading, unit, mw)
    if len(cap.curves):
        trading.emission_slopes[unit] = marginal_cost(cap.curves[unit], mw, 0.0)
    update_derivatives(trading.curves, trading.marginals, unit)


@inlined
def _trade_once(trading: Trading, which: int, now: Totals) -> bool:
    """Move power between two units, toward a constraint's limit, if any pair can and pays."""
    limits, work = trading.limits, trading.marginals
    spare = now.spare_reserve if which == RESERVE else now.spare_emission
    keeps_reserve = which == EMISSION and now.spare_reserve < _NEAR_MW
    rate, raised, lowered = cheapest_pair(trading, which, spare, keeps_reserve)
    if rate == math.inf:
        return False
    up, down = trading.offers[0, raised], trading.offers[1, lowered]
    mw = spare / (up.effect - down.effect)
    price = limits.reserve_price if which == RESERVE else limits.emission_price
    if spare > 0.0:
        if mw < _NEAR_MW or rate >= price:
            return False
        if which == RESERVE and len(limits.cap.curves):
            more = trading.emission_slopes[raised] - trading.emission_slopes[lowered]
            mw = min(mw, now.spare_emission / more) if more > 0.0 else mw
    if which == EMISSION and up.uses_reserve and not down.uses_reserve:
        mw = min(mw, now.spare_reserve)
    if mw < _NEAR_MW and spare > 0.0:
        return False

    outputs, factors, loss = work.outputs, work.delivery_factors, trading.loss
    high = min(outputs[raised] + mw / factors[raised], work.up[raised].limit)
    shift = offsetting_shift(loss, factors, raised, high - outputs[raised], lowered)
    low = outputs[lowered] + shift
    if not low >= work.down[lowered].limit:
        low = work.down[lowered].limit
        shift = offsetting_shift(loss, factors, lowered, low - outputs[lowered], raised)
        high = min(outputs[raised] + shift, work.up[raised].limit)
    for unit, output in ((raised, high), (lowered, low)):
        move(loss, outputs, factors, unit, output)
        _update(trading, unit)
    return True


@subroutine
def cheapest_pair(
    trading: Trading, which: int, spare: float, keeps_reserve: bool
) -> tuple[float, int, int]:
    """The least cost for each unit of progress toward a limit, and the units to raise and lower.

    The best partner of the best partner is found in turn, from each end of the effects.
    """
    offers, sign = trading.offers, 1.0 if spare > 0.0 else -1.0
    _make_offers(trading, which, abs(spare))
    least, raised, lowered = math.inf, 0, 0
    for first_side in range(2):
        side, unit, strongest = first_side, 0, -math.inf
        for u in range(offers.shape[1]):
            effect = sign * (1 - 2 * side) * offers[side, u].effect
            if math.isfinite(offers[side, u].cost) and effect > strongest:
                unit, strongest = u, effect
        for _ in range(_ALTERNATIONS):
            rate, partner = math.inf, unit
            for u in range(offers.shape[1]):
                up, down = offers[0, u if side else unit], offers[1, unit if side else u]
                progress = sign * (up.effect - down.effect)
                is_barred = u == unit or (keeps_reserve and up.uses_reserve > down.uses_reserve)
                if progress > 0.0 and up.cost - down.cost < rate * progress and not is_barred:
                    rate, partner = (up.cost - down.cost) / progress, u
            if rate < least:
                least, raised, lowered = rate, partner if side else unit, unit if side else partner
            side, unit = 1 - side, partner
    return least, raised, lowered


@inlined
def _make_offers(trading: Trading, which: int, amount: float) -> None:
    """Marginal costs count their curvature over the likely size of the trade."""
    work, reserve, slopes = trading.marginals, trading.limits.reserve, trading.emission_slopes
    least, most = math.inf, -math.inf
    for unit in range(len(slopes)):
        least, most = min(least, slopes[unit]), max(most, slopes[unit])
    size = amount if which == RESERVE else amount / max(most - least, 1e-300)
    for unit in range(len(slopes)):
        above = work.outputs[unit] - reserve.threshold[0, unit] if is_needed(reserve) else -1.0
        for side in range(2):
            own, sign = work.down[unit] if side else work.up[unit], 1 - 2 * side
            offer, factor = trading.offers[side, unit], work.delivery_factors[unit]
            bend = 0.5 * sign * size * own.curvature if own.curvature > 0.0 else 0.0
            offer.cost = (own.marginal + bend) / factor
            offer.uses_reserve = above > -sign * _ON_THRESHOLD_MW
            effect = 1.0 * offer.uses_reserve if which == RESERVE else slopes[unit]
            offer.effect = effect / factor
