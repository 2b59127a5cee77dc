"""A bound on a whole schedule that keeps the ramps, and puts a price on each hour's balance.

At any prices, each unit on its own takes its cheapest path through the hours. A path moves from
line to line of the unit's curve, and may use either end of each, so no real path is cheaper.
Subgradient steps on coarse curves look for good prices, and fine curves then give the bound.
"""

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.bound.curves import starts
from fuzzyctl.dispatch.bound.relaxation import Relaxation
from fuzzyctl.dispatch.model.system import TOLERANCE_MW
from fuzzyctl.jit import kernel

# Work is counted in lines times hours.
_COARSE_WORK, _FINE_WORK = 40_000_000, 10_000_000
_COARSE_LINES = (20, 400)  # for each unit: the fewest that are of use, and plenty
_FINE_LINES = 4_000
_MOST_LINES = 300_000
_STEPS = (40, 300)
_MOMENTUM = 0.7
_PATIENCE = 5  # steps without a gain, before they are halved


def ramp_bound(relaxation: Relaxation, prices: Floats) -> float:
    """Starts from each hour's own price. Minus infinity where it would not help, or take long."""
    fleet, hours = relaxation.fleet, len(prices)
    units, span = len(fleet.pmin), fleet.pmax - fleet.pmin
    fewest = max(_COARSE_LINES[0] * units, 2 * len(relaxation.stretches.low))
    has_ramps = (np.minimum(fleet.ramp_up, fleet.ramp_down) < span).any()
    if hours == 1 or not has_ramps or fewest * hours * _STEPS[0] > _COARSE_WORK:
        return -np.inf
    lines = max(min(_COARSE_WORK // (hours * _STEPS[1]), _COARSE_LINES[1] * units), fewest)
    steps = min(_COARSE_WORK // (hours * lines), _STEPS[1])
    prices = _ascend(_Paths(relaxation, lines), prices, relaxation.costs.sum(), steps)
    lines = min(_FINE_WORK // hours, _FINE_LINES * units, _MOST_LINES)
    return _Paths(relaxation, lines).at(prices)[0]


def _ascend(paths: "_Paths", prices: Floats, known: float, steps: int) -> Floats:
    """Polyak's steps toward the known cost, with momentum against zigzags."""
    best, best_prices = -np.inf, prices
    direction, length, idle = np.zeros(len(prices)), 1.0, 0
    for _ in range(steps):
        value, shortfall = paths.at(prices)
        idle += 1
        if value > best:
            best, best_prices, idle = value, prices, 0
        if idle == _PATIENCE:
            length, idle = length * 0.7, 0
        direction = _MOMENTUM * direction + (1 - _MOMENTUM) * shortfall
        size = max(direction @ direction, (1 - _MOMENTUM) * shortfall @ shortfall)
        if not (size > 0 and value < known):
            break
        prices = prices + length * (known - best) / size * direction
    return best_prices


class _Paths:
    def __init__(self, relaxation: Relaxation, count: int) -> None:
        fleet, hours = relaxation.fleet, len(relaxation.demand)
        low, high = relaxation.limits(hours - 1)
        curves = relaxation.stretches.sample(low, high, count, bent=True)
        self.tangent = relaxation.balance.tangent(relaxation.schedule, low, high, curves)
        self.demand, self.diagonal = relaxation.demand, relaxation.balance.diagonal
        points = np.flatnonzero(np.diff(curves.chain) == 0)
        points = points[np.lexsort((curves.mw[points], curves.unit[points]))]
        mw, cost, unit = curves.mw, curves.cost, curves.unit[points]
        self.lines = np.column_stack([mw[points], mw[points + 1], cost[points], cost[points + 1]])
        self.first = starts(unit)
        self.sources = np.empty((len(points), 2), dtype=np.int64)  # lines that lead to each line
        for index, (start, stop) in enumerate(zip(self.first, self.first[1:], strict=False)):
            bottom, top = self.lines[start:stop, 0], self.lines[start:stop, 1]
            top = np.maximum.accumulate(top)  # fuels may overlap
            up, down = fleet.ramp_up[index] + TOLERANCE_MW, fleet.ramp_down[index] + TOLERANCE_MW
            self.sources[start:stop, 0] = np.searchsorted(top, bottom - up)
            self.sources[start:stop, 1] = np.searchsorted(bottom, top + down, side="right")
        low, high = relaxation.limits(0)
        is_open = (self.lines[:, 1] >= low[unit]) & (self.lines[:, 0] <= high[unit])
        self.entry = np.where(is_open, 0.0, np.inf)
        widest = np.diff(self.first).max()
        self.totals, self.queue = np.empty((hours, widest)), np.empty(widest, dtype=np.int64)

    def at(self, prices: Floats) -> tuple[float, Floats]:
        """The bound at these prices, and by how much the paths fall short in each hour."""
        needed = self.demand + np.where(prices >= 0, self.tangent.least, self.tangent.most)
        supplied = np.zeros(len(prices))
        value = _cheapest_paths(
            (self.lines, self.first, self.sources, self.entry),
            (prices, self.tangent.slope, self.diagonal),
            (self.totals, self.queue),
            supplied,
        )
        return value + float(prices @ needed), needed - supplied


@kernel
def _cheapest_paths(
    graph: tuple[Floats, Ints, Ints, Floats],
    market: tuple[Floats, Floats, Floats],
    scratch: tuple[Floats, Ints],
    supplied: Floats,
) -> float:
    """The paths' cost less what they earn. Adds their supplies to `supplied`."""
    lines, first, sources, entry = graph
    prices, slopes, diagonal = market
    totals, queue = scratch
    value = 0.0
    for unit in range(len(first) - 1):
        start, count = first[unit], first[unit + 1] - first[unit]
        for hour in range(len(prices)):
            linear, square = prices[hour] * slopes[hour, unit], prices[hour] * diagonal[unit]
            head = tail = seen = 0  # the queue holds the sources in reach, by rising total
            for index in range(count):
                line = start + index
                before = entry[line]
                if hour > 0:
                    while seen < sources[line, 1]:
                        total = totals[hour - 1, seen]
                        while tail > head and totals[hour - 1, queue[tail - 1]] >= total:
                            tail -= 1
                        queue[tail] = seen
                        tail += 1
                        seen += 1
                    while queue[head] < sources[line, 0]:
                        head += 1
                    before = totals[hour - 1, queue[head]]
                at_bottom = lines[line, 2] - (linear - square * lines[line, 0]) * lines[line, 0]
                at_top = lines[line, 3] - (linear - square * lines[line, 1]) * lines[line, 1]
                totals[hour, index] = before + (at_bottom if at_bottom < at_top else at_top)
        low, high = 0, count
        for hour in range(len(prices) - 1, -1, -1):
            best = low
            for index in range(low, high):
                if totals[hour, index] < totals[hour, best]:
                    best = index
            if hour == len(prices) - 1:
                value += totals[hour, best]
            mw = (lines[start + best, 0] + lines[start + best, 1]) / 2
            supplied[hour] += (slopes[hour, unit] - diagonal[unit] * mw) * mw
            low, high = sources[start + best, 0], sources[start + best, 1]
    return value
