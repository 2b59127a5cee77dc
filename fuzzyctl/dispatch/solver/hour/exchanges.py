"""The neighbours of a choice of regions that could be cheaper than it."""

from collections.abc import Iterator

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.solver.hour.supply import LagrangianRelaxation

MOST_CHANGES = 8  # units that change region at once; the repair moves one more
_MOST_MOVES = 160
_ALIKE_DECIMALS = 7  # moves of identical units agree to here in reduced cost and MW


def exchanges(
    relaxation: LagrangianRelaxation, region: Ints, cost: float, width: int
) -> Iterator[Ints]:
    """For one change, then two, and so on: up to `width` rows of regions to change to.

    They come in order of reduced cost. One whose reduced cost puts it above `cost` is left out.
    """
    supply, reduced_cost = relaxation.supply, relaxation.reduced_cost
    room = cost - relaxation.dual_bound
    moves = np.setdiff1d(np.flatnonzero(reduced_cost < room), region, assume_unique=True)
    left = region[supply.unit[moves]]
    extra_cost = reduced_cost[moves] - reduced_cost[left]
    extra_mw = supply.base_point[moves] - supply.base_point[left]
    kept = _first_of_alike(extra_cost, extra_mw, MOST_CHANGES)[:_MOST_MOVES]
    moves, extra_cost, extra_mw = moves[kept], extra_cost[kept], extra_mw[kept]
    units = supply.unit[moves]

    room -= reduced_cost[region].sum()
    chosen, total_cost, total_mw = np.zeros((1, 0), np.int64), np.zeros(1), np.zeros(1)
    for _ in range(MOST_CHANGES):
        sums = total_cost[:, None] + extra_cost
        later = np.arange(len(moves)) > chosen.max(axis=1, initial=-1)[:, None]
        rows, added = np.nonzero(later & (sums < room))
        if len(rows) > 4 * width:
            nearest = np.sort(np.argpartition(sums[rows, added], 4 * width)[: 4 * width])
            rows, added = rows[nearest], added[nearest]
        apart = (units[chosen[rows]] != units[added, None]).all(axis=1)
        rows, added = rows[apart], added[apart]
        total_cost, total_mw = sums[rows, added], total_mw[rows] + extra_mw[added]
        kept = _first_of_alike(total_cost, total_mw, 1)[:width]
        total_cost, total_mw = total_cost[kept], total_mw[kept]
        chosen = np.column_stack([chosen[rows[kept]], added[kept]])
        yield moves[chosen]


def _first_of_alike(cost: Floats, mw: Floats, copies: int) -> Ints:
    """Indices in order of cost, with at most so many copies of any one pair of cost and MW."""
    cost, mw = cost.round(_ALIKE_DECIMALS), mw.round(_ALIKE_DECIMALS)
    order = np.lexsort((mw, cost))
    cost, mw = cost[order], mw[order]
    is_kept = np.ones(len(order), bool)
    is_kept[copies:] = (cost[copies:] != cost[:-copies]) | (mw[copies:] != mw[:-copies])
    return order[is_kept]


def move_to_best_regions(relaxation: LagrangianRelaxation, region: Ints) -> Floats:
    """Outputs after units move to their best regions, ups and downs taking turns to keep balance.

    In a large fleet this does at once what would take thousands of exchanges.
    """
    supply, reduced_cost = relaxation.supply, relaxation.reduced_cost
    best = np.flatnonzero(reduced_cost == 0.0)
    _, first_of_unit = np.unique(supply.unit[best], return_index=True)
    best = best[first_of_unit]
    outputs = supply.base_point[region]
    shifts = supply.base_point[best] - outputs
    by_gain = np.argsort(reduced_cost[region] / np.maximum(abs(shifts), 1e-9), kind="stable")
    rising, falling = (by_gain[side * shifts[by_gain] > 0.0].tolist() for side in (1, -1))
    surplus = 0.0
    while waiting := falling if surplus > 0.0 else rising:
        unit = waiting.pop()
        outputs[unit] = supply.base_point[best[unit]]
        surplus += shifts[unit]
    return outputs
