"""The Lagrangian bound: the least cost if each unit's curve were its convex hull."""

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.bound.underestimator import Underestimator, starts
from fuzzyctl.jit import kernel


class Envelope:
    """The hulls' lines in order of slope, which is the cheapest way to any total supply."""

    def __init__(self, curves: Underestimator, supply: Floats) -> None:
        unit, supply, cost = lower_hulls(curves.unit, supply, curves.cost)
        first, is_line = starts(unit)[:-1], np.diff(unit) == 0
        run, rise = np.diff(supply)[is_line], np.diff(cost)[is_line]
        order = np.argsort(rise / run, kind="stable")
        self.slopes = np.append((rise / run)[order], np.zeros(int(not len(run))))
        self.supply = np.cumsum(np.append(supply[first].sum(), run[order]))
        self.cost = np.cumsum(np.append(cost[first].sum(), rise[order]))
        self.cheapest = self.supply[np.searchsorted(self.slopes[: len(run)], 0)]

    def bound(self, least: Floats, most: Floats) -> tuple[Floats, Floats]:
        """The least cost of a total supply within each range, and the price of a MW there."""
        total = np.clip(self.cheapest, least, most)
        line = np.clip(np.searchsorted(self.supply, total) - 1, 0, len(self.slopes) - 1)
        price = np.where(total == self.cheapest, 0, self.slopes[line])
        return np.interp(total, self.supply, self.cost), price


def lower_hulls(unit: Ints, supply: Floats, cost: Floats) -> tuple[Ints, Floats, Floats]:
    """The points on each unit's convex hull, by rising supply."""
    if (np.diff(supply)[np.diff(unit) == 0] < 0).any():  # as where fuels overlap
        order = np.lexsort((supply, unit))
        unit, supply, cost = unit[order], supply[order], cost[order]
    hull = np.empty(len(unit), dtype=np.int64)
    hull = hull[: _lower_hulls(unit, supply, cost, hull)]
    return unit[hull], supply[hull], cost[hull]


@kernel
def _lower_hulls(unit: Ints, x: Floats, y: Floats, hull: Ints) -> int:
    """Andrew's monotone chain, unit after unit. Fills `hull` with points and counts them."""
    count = first = 0
    for point in range(len(x)):
        if point > 0 and unit[point] != unit[point - 1]:
            first = count
        if count > first and x[point] == x[hull[count - 1]]:
            if y[point] >= y[hull[count - 1]]:
                continue
            count -= 1
        while count > first + 1:
            i, j = hull[count - 2], hull[count - 1]
            if (y[j] - y[i]) * (x[point] - x[j]) < (y[point] - y[j]) * (x[j] - x[i]):
                break
            count -= 1
        hull[count] = point
        count += 1
    return count
