"""A bound on each hour's cost, as if no ramp tied it to the others."""

from collections.abc import Iterator

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.bound.corners import corner_bound, least_work
from fuzzyctl.dispatch.bound.envelope import Envelope
from fuzzyctl.dispatch.bound.relaxation import Relaxation

_POINTS_PER_UNIT = 2_000
_FEWEST_PER_UNIT = 40  # with less room than this, hours share their curves
_POINTS_AT_ONCE = 600_000
_POINTS_IN_ALL = 1_500_000
_MOST_GROUPS = 400
_CORNER_WORK = 25_000_000
_CLOSE_ENOUGH = 1e-7  # of the cost


def hourly_bounds(relaxation: Relaxation) -> tuple[Floats, Floats]:
    """Each hour's bound, and its price of a MW."""
    units, demand = len(relaxation.fleet.pmin), relaxation.demand
    bounds, prices = np.empty((2, len(demand)))
    groups = list(_groups(relaxation))
    points = min(_POINTS_PER_UNIT * units, _POINTS_AT_ONCE, _POINTS_IN_ALL // len(groups))
    work = _CORNER_WORK
    left = sum(len(np.unique(demand[hours])) for hours in groups)
    for hours in groups:
        low, high = relaxation.shared_limits(hours)
        reserve_price = float(np.median(relaxation.reserve_prices[hours]))
        curves = relaxation.curves(hours, points, reserve_price)
        costs = relaxation.costs(reserve_price)
        typical = relaxation.schedule[hours[len(hours) // 2]]
        tangent = relaxation.balance.tangent(typical, low, high, curves)
        supply = relaxation.balance.supply(curves, tangent)
        least, most = demand[hours] + tangent.least, demand[hours] + tangent.most
        bounds[hours], prices[hours] = Envelope(curves, supply).bound(least, most)
        for mw in np.unique(demand[hours]):
            allowance, left = work // left, left - 1
            if allowance < least_work(units) + 2 * len(supply):
                continue
            alike = hours[demand[hours] == mw]
            known, dual_bound = costs[alike].min(), bounds[alike[0]]
            if known - dual_bound > _CLOSE_ENOUGH * abs(known):
                needed = mw + float(tangent.least), mw + float(tangent.most)
                found, spent = corner_bound(
                    curves, supply, needed, prices[alike[0]], known, allowance
                )
                bounds[alike], work = max(dual_bound, found), work - spent
        bounds[hours] += reserve_price * relaxation.reserve[hours]
    return bounds, prices


def _groups(relaxation: Relaxation) -> Iterator[Ints]:
    """Hours that share their limits, their price of reserve and their tangent to the losses."""
    fleet, count = relaxation.fleet, len(relaxation.demand)
    each = _FEWEST_PER_UNIT * len(fleet.pmin) + 2 * len(relaxation.ranges.low)
    room = min(max(_POINTS_IN_ALL // each, 1), _MOST_GROUPS)
    widest, hour = relaxation.limits(count - 1), 0
    # The first hours are narrowed by the ramps from p0, each in its own way.
    while hour < min(count - 1, room // 2) and not np.array_equal(relaxation.limits(hour), widest):
        yield np.array([hour])
        hour += 1
    net_demand = relaxation.demand - fleet.available.sum(axis=1)
    rest = hour + np.argsort(net_demand[hour:], kind="stable")
    differ = relaxation.balance.losses or len(fleet.varying) or relaxation.reserve_prices.any()
    yield from np.array_split(rest, min(room - hour, len(rest)) if differ else 1)
