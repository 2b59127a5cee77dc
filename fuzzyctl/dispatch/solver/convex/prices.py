"""The marginal price: what one more MW of demand costs in each period, around a schedule."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.multipliers import Multipliers
from fuzzyctl.dispatch.solver.convex.descent import Descent, descend
from fuzzyctl.dispatch.solver.convex.model import ConvexModel
from fuzzyctl.dispatch.solver.costs import marginal_cost
from fuzzyctl.dispatch.solver.reserve import is_needed

if TYPE_CHECKING:
    from fuzzyctl.dispatch.solver.convex.library import Optimum
    from fuzzyctl.dispatch.solver.convex.step import Step

_AT_LIMIT_MW = 1e-6
_EQUAL_MARGINALS = 1e-5  # relative
_STEP_WORK = 500_000  # variables, summed over the steps toward a local optimum
_TIE_WORK = 300_000  # and over the programmes that settle ties
_FURTHEST_SHIFT = 1e3  # MW by which a unit may move to serve one more


class Prices(NamedTuple):
    marginal: Floats | None  # None where no unit can move, or the schedule is far from feasible
    multipliers: Multipliers | None


def prices_at(model: ConvexModel, outputs: Floats, descent: Descent | None = None) -> Prices:
    """`descent` is the one that ended at these outputs, if any did."""
    is_linked = model.has_ramps or model.has_cap or is_needed(model.reserve)
    marginal = None if is_linked else _next_in_merit_order(model, model.allowed(outputs))
    if descent is None and marginal is not None:
        none = np.zeros((model.shape[0] - 1, model.shape[1]))
        return Prices(marginal, Multipliers(marginal, 0 * marginal, 0.0, none))
    descent = descent or descend(model, outputs, steps=min(1 + _STEP_WORK // model.size, 20))
    if marginal is None and descent.last and len(descent.last[0].pieces.cell):
        marginal = _upward(*descent.last)
    return Prices(marginal, descent.multipliers)


def _next_in_merit_order(model: ConvexModel, outputs: Floats) -> Floats | None:
    """The cheapest next MW, or else the dearest last one. None away from a local optimum."""
    pieces = model.pieces(outputs)
    mw, period = outputs.ravel()[pieces.cell], pieces.cell // model.shape[1]
    at = np.clip(mw, pieces.low, pieces.high)
    slope = marginal_cost(model.curves.segments[pieces.segment], at, pieces.arch)
    slope /= model.delivery_factors(outputs).ravel()[pieces.cell]
    rises = (pieces.low - _AT_LIMIT_MW <= mw) & (mw < pieces.high - _AT_LIMIT_MW)
    falls = (pieces.low + _AT_LIMIT_MW < mw) & (mw <= pieces.high + _AT_LIMIT_MW)
    cheapest, dearest = np.full(len(outputs), np.inf), np.full(len(outputs), -np.inf)
    np.minimum.at(cheapest, period[rises], slope[rises])
    np.maximum.at(dearest, period[falls], slope[falls])
    prices = np.where(cheapest < np.inf, cheapest, dearest)
    is_settled = dearest <= cheapest + _EQUAL_MARGINALS * np.abs(cheapest)
    return prices if np.isfinite(prices).all() and is_settled.all() else None


def _upward(step: "Step", optimum: "Optimum") -> Floats:
    """A programme's prices, for a rise in demand.

    Where every unit is at some limit, a MW more costs more than a MW less saves, and the solver's
    price lies in between. A linear programme over the limits that bind then finds what is missing.
    """
    from fuzzyctl.dispatch.solver.convex.library import minimise

    whole, count = step.programme, len(step.pieces.cell)
    x, values = optimum.x[:count], whole.inequalities @ optimum.x
    at_low, at_high = x - whole.low[:count] < _AT_LIMIT_MW, whole.high[:count] - x < _AT_LIMIT_MW
    at_least, at_most = values - whole.least < _AT_LIMIT_MW, whole.most - values < _AT_LIMIT_MW
    binding = np.flatnonzero(at_least | at_most)
    rows = whole.inequalities[:, :count].tocsr()[binding]
    # Over many periods, the cap alone leaves no doubt about a price.
    is_local = np.ones(len(values), bool)
    is_local[step.rows.cap] = len(whole.targets) == 1
    is_free = ~(at_low | at_high) & (rows[is_local[binding]].getnnz(axis=0) == 0)
    doubtful = np.setdiff1d(np.arange(len(whole.targets)), step.rows.period[is_free])

    # Only moving off a limit costs more than the solver's price, at that limit's own price.
    def held(prices: Floats, below: np.ndarray, above: np.ndarray) -> Floats:
        return np.clip(prices, np.where(below, -np.inf, 0), np.where(above, np.inf, 0))

    gradient = -held(optimum.bounds[:count], at_low, at_high)
    gradient -= rows.T @ held(optimum.inequalities, at_least, at_most)[binding]
    local = whole._replace(
        hessian=None,
        gradient=gradient,
        low=np.where(at_low, 0.0, -_FURTHEST_SHIFT),
        high=np.where(at_high, 0.0, _FURTHEST_SHIFT),
        equalities=whole.equalities[:, :count],
        inequalities=rows.tocsc(),
        least=np.where(at_least, 0.0, -np.inf)[binding],
        most=np.where(at_most, 0.0, np.inf)[binding],
    )
    share, prices = step.model.system.reserve_share, optimum.equalities.copy()
    if share:
        prices += share * optimum.inequalities[step.rows.reserve]
    for period in doubtful[: _TIE_WORK // count].tolist():
        for side in (1.0, -1.0):  # where no more can be served, what the last MW costs
            targets = side * (np.arange(len(prices)) == period)
            most = local.most - share * side * (binding == step.rows.reserve.start + period)
            if extra := minimise(local._replace(targets=targets, most=most)):
                prices[period] = optimum.equalities[period] + side * extra.value
                break
    return step.scale * prices
