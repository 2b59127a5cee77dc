"""What each basin supplies at each price, tabulated once around the price that meets demand."""

from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.solver.balance import Network
from fuzzyctl.dispatch.solver.hour.basins import Basins, respond

SIDE = 32  # price levels on each side of the system price, which is level number SIDE
_FINEST_STEP = 2e-4  # between levels, as a share of a typical marginal cost
_BISECTIONS = 50


class Supply(NamedTuple):
    first: Ints  # as in Basins
    unit: Ints
    border: Floats  # outputs up to this are nearer to the basin than to the next
    prices: Floats  # rising; at the two ends every unit is at an end of its basin
    outputs: Floats  # a row for each basin, a column for each price
    anchor: Floats  # a basin's output at the system price
    anchor_cost: Floats
    merit_order: Ints  # basins, by the cost of each MW gained on stepping up to the next


class Market(NamedTuple):
    """The supply table, with what the polish needs to tell promising basins from hopeless ones.

    A dispatch costs at least `floor` plus the `excess` of its units' basins.
    """

    supply: Supply
    excess: Floats
    floor: float


def build_market(basins: Basins, network: Network, demand: float, near: Floats) -> Market:
    """Losses are linearised at the dispatch `near`."""
    coupling = network.b @ near if len(network.b) else np.zeros_like(near)
    shares = 1.0 - network.b0 - 2.0 * coupling
    wanted = demand + network.b00 - float(near @ coupling)  # what shares @ outputs must come to
    typical, reach = _marginal_costs(basins, shares)

    price = _system_price(basins, shares, wanted, reach)
    _, net = _net_costs(basins, shares, price)
    least = np.minimum.reduceat(net, basins.first[:-1])

    steps = np.geomspace(_FINEST_STEP * typical, 2.0 * reach, SIDE)
    prices = price + np.concatenate([-steps[::-1], [0.0], steps])
    slope = np.maximum(2.0 * price * network.b_diagonal, 0.0)
    outputs, costs = _responses(basins, np.outer(shares, prices), slope, slope * near)
    outputs[:, 0], outputs[:, -1] = basins.low, basins.high
    anchor, anchor_cost = outputs[:, SIDE].copy(), costs[:, SIDE].copy()

    inner = np.flatnonzero(basins.unit[:-1] == basins.unit[1:])
    border = np.full(len(anchor), np.inf)
    border[inner] = 0.5 * (basins.high[inner] + basins.low[inner + 1])
    gained = np.maximum(np.diff(anchor)[inner] * shares[basins.unit[inner]], 1e-9)
    merit_order = inner[np.argsort(np.diff(anchor_cost)[inner] / gained, kind="stable")]
    supply = Supply(
        basins.first, basins.unit, border, prices, outputs, anchor, anchor_cost, merit_order
    )
    return Market(supply, net - least[basins.unit], float(least.sum() + price * wanted))


def _marginal_costs(basins: Basins, shares: Floats) -> tuple[float, float]:
    """The size of a typical marginal cost, and one that none exceeds."""
    arcs = basins.arcs
    smooth = abs(arcs["b"]) + 2.0 * abs(arcs["a"]) * np.maximum(abs(arcs["low"]), abs(arcs["high"]))
    steepest = (smooth + np.pi * arcs["e"] * arcs["rate"]).max() / max(shares.min(), 0.01)
    typical = np.median(smooth[smooth > 0.0]) if smooth.any() else 1.0
    return float(typical), float(max(steepest, typical))


def _system_price(basins: Basins, shares: Floats, wanted: float, reach: float) -> float:
    """The price at which the units, each in the basin that earns it most, just meet demand."""
    low, high = -reach, reach
    for _ in range(_BISECTIONS):
        price = 0.5 * (low + high)
        outputs, net = _net_costs(basins, shares, price)
        best = net == np.minimum.reduceat(net, basins.first[:-1])[basins.unit]
        chosen = np.maximum.reduceat(np.where(best, outputs, -np.inf), basins.first[:-1])
        low, high = (price, high) if (shares * chosen).sum() < wanted else (low, price)
    return price


def _net_costs(basins: Basins, shares: Floats, price: float) -> tuple[Floats, Floats]:
    """Each basin's best output at a price, and its cost there less its earnings."""
    none = np.zeros_like(shares)
    outputs, costs = _responses(basins, (price * shares).reshape(-1, 1), none, none)
    return outputs[:, 0], costs[:, 0] - price * shares[basins.unit] * outputs[:, 0]


def _responses(
    basins: Basins, prices: Floats, slope: Floats, offset: Floats
) -> tuple[Floats, Floats]:
    shape = (len(basins.unit), prices.shape[1])
    outputs, costs = np.empty(shape), np.empty(shape)
    respond(basins, slope, offset, prices, outputs, costs)
    return outputs, costs
