"""What each region supplies at each price, tabulated once around the price that meets demand."""

from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.solver.balance import LossCoefficients
from fuzzyctl.dispatch.solver.costs import marginal_cost_limits
from fuzzyctl.dispatch.solver.hour.regions import ConvexRegions, price_response

SIDE = 32  # price levels on each side of the system price, which is level number SIDE
_FINEST_STEP = 2e-4  # between levels, as a share of a typical marginal cost
_BISECTIONS = 50


class Supply(NamedTuple):
    first: Ints  # as in ConvexRegions
    unit: Ints
    border: Floats  # outputs up to this are nearer to the region than to the next
    prices: Floats  # rising; at the two ends every unit is at an end of its region
    outputs: Floats  # a row for each region, a column for each price
    base_point: Floats  # a region's output at the system price
    base_cost: Floats
    merit_order: Ints  # regions, by the cost of each MW gained on stepping up to the next


class LagrangianRelaxation(NamedTuple):
    """The supply table, with what the polish needs to tell promising regions from hopeless ones.

    A dispatch costs at least `dual_bound` plus the `reduced_cost` of its units' regions.
    """

    supply: Supply
    reduced_cost: Floats
    dual_bound: float


def build_relaxation(
    regions: ConvexRegions, loss: LossCoefficients, demand: float, near: Floats
) -> LagrangianRelaxation:
    """Losses are linearised at the dispatch `near`."""
    coupling = loss.b @ near if len(loss.b) else np.zeros_like(near)
    delivery_factors = 1.0 - loss.b0 - 2.0 * coupling
    wanted = demand + loss.b00 - float(near @ coupling)  # of the linearised balance
    typical, reach = _marginal_costs(regions, delivery_factors)

    price = _system_price(regions, delivery_factors, wanted, reach)
    _, net = _net_costs(regions, delivery_factors, price)
    least = np.minimum.reduceat(net, regions.first[:-1])

    steps = np.geomspace(_FINEST_STEP * typical, 2.0 * reach, SIDE)
    prices = price + np.concatenate([-steps[::-1], [0.0], steps])
    slope = np.maximum(2.0 * price * loss.b_diagonal, 0.0)
    outputs, costs = _responses(regions, np.outer(delivery_factors, prices), slope, slope * near)
    outputs[:, 0], outputs[:, -1] = regions.low, regions.high
    base_point, base_cost = outputs[:, SIDE].copy(), costs[:, SIDE].copy()

    inner = np.flatnonzero(regions.unit[:-1] == regions.unit[1:])
    border = np.full(len(base_point), np.inf)
    border[inner] = 0.5 * (regions.high[inner] + regions.low[inner + 1])
    gained = np.maximum(np.diff(base_point)[inner] * delivery_factors[regions.unit[inner]], 1e-9)
    merit_order = inner[np.argsort(np.diff(base_cost)[inner] / gained, kind="stable")]
    supply = Supply(
        regions.first, regions.unit, border, prices, outputs, base_point, base_cost, merit_order
    )
    return LagrangianRelaxation(
        supply, net - least[regions.unit], float(least.sum() + price * wanted)
    )


def _marginal_costs(regions: ConvexRegions, delivery_factors: Floats) -> tuple[float, float]:
    """The size of a typical marginal cost, and one that none exceeds."""
    smooth, with_ripple = marginal_cost_limits(regions.arcs)
    steepest = with_ripple.max() / max(delivery_factors.min(), 0.01)
    typical = np.median(smooth[smooth > 0.0]) if smooth.any() else 1.0
    return float(typical), float(max(steepest, typical))


def _system_price(
    regions: ConvexRegions, delivery_factors: Floats, wanted: float, reach: float
) -> float:
    """The price at which the units, each in the region that earns it most, just meet demand."""
    low, high = -reach, reach
    for _ in range(_BISECTIONS):
        price = 0.5 * (low + high)
        outputs, net = _net_costs(regions, delivery_factors, price)
        best = net == np.minimum.reduceat(net, regions.first[:-1])[regions.unit]
        chosen = np.maximum.reduceat(np.where(best, outputs, -np.inf), regions.first[:-1])
        low, high = (price, high) if (delivery_factors * chosen).sum() < wanted else (low, price)
    return price


def _net_costs(
    regions: ConvexRegions, delivery_factors: Floats, price: float
) -> tuple[Floats, Floats]:
    """Each region's best output at a price, and its cost there less its earnings."""
    none = np.zeros_like(delivery_factors)
    outputs, costs = _responses(regions, (price * delivery_factors).reshape(-1, 1), none, none)
    return outputs[:, 0], costs[:, 0] - price * delivery_factors[regions.unit] * outputs[:, 0]


def _responses(
    regions: ConvexRegions, prices: Floats, slope: Floats, offset: Floats
) -> tuple[Floats, Floats]:
    shape = (len(regions.unit), prices.shape[1])
    outputs, costs = np.empty(shape), np.empty(shape)
    price_response(regions, slope, offset, prices, outputs, costs)
    return outputs, costs
