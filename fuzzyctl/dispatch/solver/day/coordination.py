"""A first schedule for a large fleet, by the augmented Lagrangian method.

Pairs that are replanned against each other gain less and less as a fleet grows. Here each unit in
turn plans all its hours alone, by dynamic programming, against a price for each hour and a penalty
on the imbalance that it leaves. Prices follow the imbalance, and the penalty rises until little is
left. Identical units thus come to share out the plans that are about equally good.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.solver.balance import delivered
from fuzzyctl.dispatch.solver.costs import marginal_cost_limits
from fuzzyctl.dispatch.solver.curves import unit_cost
from fuzzyctl.dispatch.solver.day.horizon import Breakpoints, Horizon, packed
from fuzzyctl.dispatch.solver.ramps import allowed_change, can_ramp
from fuzzyctl.dispatch.solver.reserve import is_needed, reserve_used, spare_reserve
from fuzzyctl.jit import inlined, kernel
from fuzzyctl.search.monitoring import Monitor

_WORK = 400_000_000  # outputs tried, in all
_SWEEPS = (30, 2000)
_PENALTIES = (1e-2, 3.0)  # the rise in price, in typical ones, for a typical unit's range missed
_PRICE_STEP = 0.1  # of the penalty's slope
_EVEN_POINTS = (8, 200)  # in a unit's range
_RAMPS_AWAY = 2  # from a breakpoint
_MOST_POINTS = 400  # for a unit


class _State(NamedTuple):
    horizon: Horizon
    grid: Breakpoints
    grid_costs: Floats
    outputs: Floats  # a row for each hour
    prices: Floats
    reserve_prices: Floats
    # Work space.
    missing: Floats
    spare: Floats
    delivery_factors: Floats
    totals: Floats  # by hour and grid point: of the cheapest path that ends there
    source: Ints  # likewise: the point before it on that path
    queue: Ints


def coordinate(
    horizon: Horizon, start: Floats, seed: int, effort: float, monitor: Monitor
) -> Floats:
    """A schedule that keeps the ramps and is nearly in balance. `effort` is at most 1."""
    hours, units = start.shape
    grid = packed([_grid(horizon, unit) for unit in range(units)])
    widest, span = int(np.diff(grid.first).max()), horizon.pmax - horizon.pmin
    slopes, _ = marginal_cost_limits(horizon.curves.segments)
    typical = float(np.median(slopes[slopes > 0])) if slopes.any() else 1.0
    state = _State(
        horizon,
        grid,
        grid_costs=np.empty(len(grid.outputs)),
        outputs=start.copy(),
        prices=np.full(hours, typical),
        reserve_prices=np.zeros(hours),
        missing=np.empty(hours),
        spare=np.empty(hours),
        delivery_factors=np.empty((hours, units)),
        totals=np.empty((hours, widest)),
        source=np.empty((hours, widest), np.int64),
        queue=np.empty(widest, np.int64),
    )
    _cost_grid(state)
    count = max(int(effort * min(_WORK // (hours * len(grid.outputs)), _SWEEPS[1])), _SWEEPS[0])
    penalties = np.geomspace(*_PENALTIES, count) * typical / span[span > 0].mean()
    random = np.random.default_rng(seed)
    movable = np.flatnonzero(span > 0)
    started = time.perf_counter()
    done = 0
    _sweep(state, movable[:0], penalties[0], 0.0)  # compiles, even with no time to run
    while done < count and not monitor.expired():
        _sweep(state, random.permutation(movable), penalties[done], _PRICE_STEP)
        # Short of time, it skips penalties, so as to end with half of the time left.
        spent = (time.perf_counter() - started) / (monitor.deadline - started)
        done = max(done + 1, int(2 * count * spent))
    return state.outputs


def _grid(horizon: Horizon, unit: int) -> Floats:
    """Breakpoints, outputs some full ramps from them, and enough more for any ramp to reach."""
    points, low, high = horizon.breakpoints, horizon.pmin[unit], horizon.pmax[unit]
    own = points.outputs[points.first[unit] : points.first[unit + 1]]
    own = own[:: len(own) // _MOST_POINTS + 1]
    fall, rise = allowed_change(horizon.ramps, unit)
    steps = np.outer([fall, rise, -fall, -rise], np.arange(1, _RAMPS_AWAY + 1)).ravel()
    sources = np.append(own if len(own) * len(steps) < _MOST_POINTS else [], horizon.ramps.p0[unit])
    even = np.clip(2 * (high - low) / max(min(-fall, rise), 1e-9), *_EVEN_POINTS)
    others = np.append(
        np.add.outer(sources, np.append(steps, 0)), np.linspace(low, high, int(even))
    )
    return np.union1d(own, others[(low <= others) & (others <= high)])


@kernel
def _cost_grid(state: _State) -> None:
    grid = state.grid
    for unit in range(len(grid.first) - 1):
        for k in range(grid.first[unit], grid.first[unit + 1]):
            state.grid_costs[k] = unit_cost(state.horizon.curves, unit, grid.outputs[k])


@kernel
def _sweep(state: _State, order: Ints, penalty: float, step: float) -> None:
    horizon, outputs = state.horizon, state.outputs
    for hour in range(len(outputs)):
        supplied = delivered(horizon.loss, outputs[hour], state.delivery_factors[hour])
        state.missing[hour] = horizon.demand[hour] - supplied
        state.spare[hour] = spare_reserve(horizon.reserve, hour, outputs[hour])
    for unit in order:
        _replan(state, unit, penalty)
    for hour in range(len(outputs)):
        state.prices[hour] += step * penalty * state.missing[hour]
        state.reserve_prices[hour] = max(
            state.reserve_prices[hour] - step * penalty * state.spare[hour], 0.0
        )


@inlined
def _replan(state: _State, unit: int, penalty: float) -> None:
    horizon, totals, queue = state.horizon, state.totals, state.queue
    first, hours = state.grid.first[unit], len(state.outputs)
    grid = state.grid.outputs[first : state.grid.first[unit + 1]]
    ramps, p0 = horizon.ramps, horizon.ramps.p0[unit]
    for hour in range(hours):
        head = tail = seen = 0  # the queue holds the points in reach, by rising total
        for k in range(len(grid)):
            mw, before = grid[k], 0.0
            if hour == 0:
                before = 0.0 if math.isnan(p0) or can_ramp(ramps, unit, p0, mw) else math.inf
            else:
                while seen < len(grid) and (seen <= k or can_ramp(ramps, unit, grid[seen], mw)):
                    while (
                        tail > head and totals[hour - 1, queue[tail - 1]] >= totals[hour - 1, seen]
                    ):
                        tail -= 1
                    queue[tail] = seen
                    tail, seen = tail + 1, seen + 1
                while queue[head] < k and not can_ramp(ramps, unit, grid[queue[head]], mw):
                    head += 1
                state.source[hour, k], before = queue[head], totals[hour - 1, queue[head]]
            totals[hour, k] = before + _value(state, hour, unit, first + k, penalty)
    best = 0
    for k in range(len(grid)):
        best = k if totals[hours - 1, k] < totals[hours - 1, best] else best
    if totals[hours - 1, best] == math.inf:
        return
    for hour in range(hours - 1, -1, -1):
        mw = min(grid[best], horizon.ceilings[hour, unit])
        state.missing[hour], state.spare[hour] = _after_move(state, hour, unit, mw)
        state.outputs[hour, unit], best = mw, state.source[hour, best]


@inlined
def _value(state: _State, hour: int, unit: int, point: int, penalty: float) -> float:
    """An hour's augmented Lagrangian. The first point above a ceiling stands for the ceiling."""
    horizon, grid = state.horizon, state.grid
    mw, cost, ceiling = grid.outputs[point], state.grid_costs[point], horizon.ceilings[hour, unit]
    if mw > ceiling:
        if grid.outputs[point - 1] >= ceiling:
            return math.inf
        mw, cost = ceiling, unit_cost(horizon.curves, unit, ceiling)
    missing, spare = _after_move(state, hour, unit, mw)
    value = cost + (state.prices[hour] + 0.5 * penalty * missing) * missing
    short = state.reserve_prices[hour] - penalty * spare
    return value + 0.5 * short * short / penalty if short > 0.0 else value


@inlined
def _after_move(state: _State, hour: int, unit: int, mw: float) -> tuple[float, float]:
    """The MW missing, and the reserve to spare."""
    reserve, now, spare = state.horizon.reserve, state.outputs[hour, unit], state.spare[hour]
    if is_needed(reserve):
        spare -= reserve_used(reserve, hour, unit, mw) - reserve_used(reserve, hour, unit, now)
    return state.missing[hour] - state.delivery_factors[hour, unit] * (mw - now), spare
