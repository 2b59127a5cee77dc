"""The bound at given multipliers for every constraint, ramps included.

With all of them priced, each output is chosen alone, on its unit's convex hull. At the multipliers
of a convex system's optimum this is that optimum, and the work grows only with the outputs.
"""

import itertools
from dataclasses import replace

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.bound.envelope import lower_hulls
from fuzzyctl.dispatch.bound.relaxation import Relaxation
from fuzzyctl.dispatch.bound.underestimator import starts
from fuzzyctl.dispatch.model.multipliers import Multipliers
from fuzzyctl.dispatch.model.system import TOLERANCE_MW

_POINTS_PER_UNIT = 4_000
_MOST_POINTS = 600_000


def dual_bound(relaxation: Relaxation, multipliers: Multipliers) -> float:
    fleet, periods = relaxation.fleet, len(relaxation.demand)
    low, high = relaxation.limits(np.arange(periods)[:, None])
    high = np.minimum(high, fleet.ceilings() + TOLERANCE_MW)
    points = min(_POINTS_PER_UNIT * len(fleet.pmin), _MOST_POINTS)
    curves = relaxation.ranges.sample(low.min(axis=0), high.max(axis=0), points, bent=False)

    # The losses' diagonal is not sampled here, so it needs no margin for the length of the lines.
    exact = replace(curves, step=0 * curves.step)
    tangent = relaxation.balance.tangent(relaxation.schedule, low, high, exact)
    prices = multipliers.balance
    bound = prices @ (relaxation.demand + np.where(prices >= 0, tangent.least, tangent.most))
    earned = prices[:, None] * tangent.slope  # for each MW of each output
    if relaxation.balance.losses:
        # A line below weight × P²: its tangent at the answer, or its chord if it is concave.
        weight = prices[:, None] * relaxation.balance.diagonal
        one, other = (np.where(weight >= 0, relaxation.schedule, end) for end in (low, high))
        earned -= weight * (one + other)
        bound -= (weight * one * other).sum()
    bound -= _charge_ramps(relaxation, multipliers.ramps, earned)
    paid = relaxation.reserve_prices
    bound += paid @ relaxation.reserve

    unit, mw, cost = lower_hulls(curves.unit, curves.mw, curves.cost)
    ceilings = fleet.ceilings()
    for index, (start, stop) in enumerate(itertools.pairwise(starts(unit).tolist())):
        x, y, own = mw[start:stop], cost[start:stop], earned[:, index]
        slopes = np.diff(y) / np.diff(x)
        ceiling = ceilings[:, index]
        most = fleet.reserve_max[index]
        # Above the threshold, each MW earns less by the price of the reserve that it uses.
        best = np.clip(ceiling - most, *(x[np.searchsorted(slopes, s)] for s in (own - paid, own)))
        best = np.clip(best, np.maximum(low[:, index], x[0]), np.minimum(high[:, index], x[-1]))
        bound += (
            np.interp(best, x, y) - own * best - paid * np.minimum(ceiling - best, most)
        ).sum()
    return float(bound)


def _charge_ramps(relaxation: Relaxation, ramps: Floats, earned: Floats) -> float:
    """Charge each rise from what its outputs earn. Returns the refund for the rises allowed."""
    limits = np.where(ramps > 0, relaxation.fleet.ramp_up, relaxation.fleet.ramp_down)
    is_limited = np.isfinite(limits)
    charge = ramps * is_limited
    earned[1:] -= charge
    earned[:-1] += charge
    return float(np.abs(charge[is_limited]) @ (limits[is_limited] + TOLERANCE_MW))
