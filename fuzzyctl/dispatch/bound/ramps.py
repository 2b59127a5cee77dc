"""A bound on a whole schedule that keeps the ramps, and puts a price on each hour's balance.

At any prices, each unit on its own takes its cheapest path through the hours. A path moves from
line to line of the unit's curve, and may use either end of each, so no real path is cheaper.
Subgradient steps on coarse curves look for good prices, and fine curves then give the bound.
"""

from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.bound.relaxation import Relaxation
from fuzzyctl.dispatch.bound.underestimator import starts
from fuzzyctl.dispatch.model.ramps import ramp_range
from fuzzyctl.dispatch.model.system import TOLERANCE_MW
from fuzzyctl.jit import inlined, kernel, record

# Work is counted in lines times hours.
_COARSE_WORK, _FINE_WORK = 40_000_000, 10_000_000
_COARSE_LINES = (20, 400)  # for each unit: the fewest that are of use, and plenty
_FINE_LINES = 4_000
_MOST_LINES = 300_000
_STEPS = (40, 300)
_MOMENTUM = 0.7
_PATIENCE = 5  # steps without a gain, before they are shortened

_LINE = record(
    low=float,  # MW at its two ends
    high=float,
    low_cost=float,
    high_cost=float,
    entry_cost=float,  # infinite if the first hour cannot reach it, and otherwise 0
    first_source=np.int64,  # of the unit's lines, those from here may come before it,
    stop_source=np.int64,  # up to but not including this one
)


class _Graph(NamedTuple):
    lines: Any
    first: Ints  # unit u has the lines first[u] to first[u + 1] − 1, in order of output
    slopes: Floats  # of the balance, by hour and unit
    diagonal: Floats
    ceilings: Floats  # by hour and unit
    reserve_max: Floats
    reserve_prices: Floats
    # Work space.
    totals: Floats
    queue: Ints


def ramp_bound(relaxation: Relaxation, prices: Floats) -> float:
    """Starts from each hour's own price. Minus infinity where it would not help, or take long."""
    fleet, hours = relaxation.fleet, len(prices)
    units, span = len(fleet.pmin), fleet.pmax - fleet.pmin
    fewest = max(_COARSE_LINES[0] * units, 2 * len(relaxation.ranges.low))
    has_ramps = (np.minimum(fleet.ramp_up, fleet.ramp_down) < span).any()
    if hours == 1 or not has_ramps or fewest * hours * _STEPS[0] > _COARSE_WORK:
        return -np.inf
    lines = max(min(_COARSE_WORK // (hours * _STEPS[1]), _COARSE_LINES[1] * units), fewest)
    steps = min(_COARSE_WORK // (hours * lines), _STEPS[1])
    known = float(relaxation.costs(relaxation.reserve_prices).sum())
    prices = _ascend(_Paths(relaxation, lines), prices, known, steps)
    lines = min(_FINE_WORK // hours, _FINE_LINES * units, _MOST_LINES)
    bound, _ = _Paths(relaxation, lines).at(prices)
    return bound + float(relaxation.reserve_prices @ relaxation.reserve)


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
        curves = relaxation.ranges.sample(low, high, count, bent=True)
        self.tangent = relaxation.balance.tangent(relaxation.schedule, low, high, curves)
        self.demand = relaxation.demand
        points = np.flatnonzero(np.diff(curves.chain) == 0)
        points = points[np.lexsort((curves.mw[points], curves.unit[points]))]
        mw, cost, unit = curves.mw, curves.cost, curves.unit[points]
        lines, first = np.empty(len(points), _LINE), starts(unit)
        lines["low"], lines["high"] = mw[points], mw[points + 1]
        lines["low_cost"], lines["high_cost"] = cost[points], cost[points + 1]
        for index, own in enumerate(np.split(lines, first[1:-1])):
            bottom, top = own["low"], np.maximum.accumulate(own["high"])  # fuels may overlap
            up, down = fleet.ramp_up[index] + TOLERANCE_MW, fleet.ramp_down[index] + TOLERANCE_MW
            # Back in time, the two limits change places.
            lowest, _ = ramp_range(bottom, up=down, down=up)
            _, highest = ramp_range(top, up=down, down=up)
            own["first_source"] = np.searchsorted(top, lowest)
            own["stop_source"] = np.searchsorted(bottom, highest, side="right")
        low, high = relaxation.limits(0)
        is_open = (lines["high"] >= low[unit]) & (lines["low"] <= high[unit])
        lines["entry_cost"] = np.where(is_open, 0.0, np.inf)
        widest = np.diff(first).max()
        self.graph = _Graph(
            lines=lines,
            first=first,
            slopes=self.tangent.slope,
            diagonal=relaxation.balance.diagonal,
            ceilings=np.array(fleet.ceilings(), order="C"),
            reserve_max=fleet.reserve_max,
            reserve_prices=relaxation.reserve_prices,
            totals=np.empty((hours, widest)),
            queue=np.empty(widest, dtype=np.int64),
        )

    def at(self, prices: Floats) -> tuple[float, Floats]:
        """The bound at these prices, and by how much the paths fall short in each hour."""
        needed = self.demand + np.where(prices >= 0, self.tangent.least, self.tangent.most)
        supplied = np.zeros(len(prices))
        value = _cheapest_paths(self.graph, prices, supplied)
        return value + float(prices @ needed), needed - supplied


@kernel
def _cheapest_paths(graph: _Graph, prices: Floats, supplied: Floats) -> float:
    """The paths' cost less what they earn. Adds their supplies to `supplied`."""
    lines, first, totals, queue = graph.lines, graph.first, graph.totals, graph.queue
    slopes, diagonal = graph.slopes, graph.diagonal
    value = 0.0
    for unit in range(len(first) - 1):
        start, count = first[unit], first[unit + 1] - first[unit]
        for hour in range(len(prices)):
            linear, square = prices[hour] * slopes[hour, unit], prices[hour] * diagonal[unit]
            ceiling, paid = graph.ceilings[hour, unit], graph.reserve_prices[hour]
            is_plain = paid == 0.0 and lines[start + count - 1].high <= ceiling + TOLERANCE_MW
            head = tail = seen = 0  # the queue holds the sources in reach, by rising total
            for index in range(count):
                line = lines[start + index]
                before = line.entry_cost
                if hour > 0:
                    while seen < line.stop_source:
                        total = totals[hour - 1, seen]
                        while tail > head and totals[hour - 1, queue[tail - 1]] >= total:
                            tail -= 1
                        queue[tail] = seen
                        tail += 1
                        seen += 1
                    while queue[head] < line.first_source:
                        head += 1
                    before = totals[hour - 1, queue[head]]
                at_bottom = line.low_cost - (linear - square * line.low) * line.low
                at_top = line.high_cost - (linear - square * line.high) * line.high
                if not is_plain:
                    at_bottom, at_top = _under_ceiling(
                        line, at_bottom, at_top, ceiling, graph.reserve_max[unit], paid
                    )
                totals[hour, index] = before + (at_bottom if at_bottom < at_top else at_top)
        low, high = 0, count
        for hour in range(len(prices) - 1, -1, -1):
            best = low
            for index in range(low, high):
                if totals[hour, index] < totals[hour, best]:
                    best = index
            if hour == len(prices) - 1:
                value += totals[hour, best]
            line = lines[start + best]
            mw = min((line.low + line.high) / 2, graph.ceilings[hour, unit])
            supplied[hour] += (slopes[hour, unit] - diagonal[unit] * mw) * mw
            low, high = line.first_source, line.stop_source
    return value


@inlined
def _under_ceiling(
    line: Any, at_bottom: float, at_top: float, ceiling: float, reserve_max: float, paid: float
) -> tuple[float, float]:
    """The values at a line's ends once it is cut off at the ceiling, less what reserve earns."""
    top = min(line.high, ceiling + TOLERANCE_MW)
    if top < line.low:
        return np.inf, np.inf
    if top < line.high:
        at_top = at_bottom + (at_top - at_bottom) * (top - line.low) / (line.high - line.low)
    if ceiling - line.low > reserve_max:  # it may bend on the line, and is never more than this
        return at_bottom - paid * reserve_max, at_top - paid * reserve_max
    return at_bottom - paid * (ceiling - line.low), at_top - paid * (ceiling - top)
