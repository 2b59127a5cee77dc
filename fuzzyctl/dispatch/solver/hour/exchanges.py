"""The neighbours of a choice of basins that could be cheaper than it."""

from collections.abc import Iterator

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.solver.hour.supply import Market

MOST_CHANGES = 8  # units that change basin at once; the repair moves one more
_MOST_MOVES = 160
_ALIKE_DECIMALS = 7  # moves of identical units agree to here in excess and MW


def exchanges(market: Market, basin: Ints, cost: float, width: int) -> Iterator[Ints]:
    """For one change, then two, and so on: up to `width` rows of basins to change to.

    A neighbour whose excess alone puts it above `cost` is left out, and the rest come in order
    of their excess.
    """
    supply, excess = market.supply, market.excess
    room = cost - market.floor
    moves = np.setdiff1d(np.flatnonzero(excess < room), basin, assume_unique=True)
    left = basin[supply.unit[moves]]
    # One complex number holds a move's change in excess and in MW; they sort by the former.
    effects = excess[moves] - excess[left] + 1j * (supply.anchor[moves] - supply.anchor[left])
    kept = _first_of_alike(effects, MOST_CHANGES)[:_MOST_MOVES]
    moves, effects, units = moves[kept], effects[kept], supply.unit[moves[kept]]

    room -= excess[basin].sum()
    chosen, totals = np.zeros((1, 0), np.int64), np.zeros(1, complex)
    for _ in range(MOST_CHANGES):
        sums = totals.real[:, None] + effects.real
        later = np.arange(len(moves)) > chosen.max(axis=1, initial=-1)[:, None]
        rows, added = np.nonzero(later & (sums < room))
        if len(rows) > 4 * width:
            nearest = np.sort(np.argpartition(sums[rows, added], 4 * width)[: 4 * width])
            rows, added = rows[nearest], added[nearest]
        apart = (units[chosen[rows]] != units[added, None]).all(axis=1)
        rows, added = rows[apart], added[apart]
        kept = _first_of_alike(totals[rows] + effects[added], 1)[:width]
        rows, added = rows[kept], added[kept]
        chosen, totals = np.column_stack([chosen[rows], added]), totals[rows] + effects[added]
        yield moves[chosen]


def _first_of_alike(effects: np.ndarray, copies: int) -> Ints:
    """Indices in order of excess, with at most so many copies of any one effect."""
    rounded = effects.round(_ALIKE_DECIMALS)
    order = np.argsort(rounded, kind="stable")
    ordered = rounded[order]
    return order[np.arange(len(order)) - np.searchsorted(ordered, ordered) < copies]


def trade(market: Market, basin: Ints) -> Floats:
    """Outputs after units move to their best basins, ups and downs taking turns to keep balance.

    In a large fleet this does at once what would take thousands of exchanges.
    """
    supply, excess = market.supply, market.excess
    best = np.flatnonzero(excess == 0.0)
    best = best[np.unique(supply.unit[best], return_index=True)[1]]
    outputs = supply.anchor[basin]
    shifts = supply.anchor[best] - outputs
    by_gain = np.argsort(excess[basin] / np.maximum(abs(shifts), 1e-9), kind="stable")
    rising, falling = (by_gain[side * shifts[by_gain] > 0.0].tolist() for side in (1, -1))
    surplus = 0.0
    while waiting := falling if surplus > 0.0 else rising:
        unit = waiting.pop()
        outputs[unit] = supply.anchor[best[unit]]
        surplus += shifts[unit]
    return outputs
