"""The multipliers that a system would have if its cost curves were their convex hulls.

Each output is a blend of sampled points, which makes a linear programme. Unlike the prices around
one schedule, these weigh the units' whole ranges, so the search and the lower bound can use them.
"""

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.multipliers import Multipliers
from fuzzyctl.dispatch.solver.convex.descent import descend
from fuzzyctl.dispatch.solver.convex.model import ConvexModel
from fuzzyctl.dispatch.solver.costs import half_turns, output_at_half_turns
from fuzzyctl.dispatch.solver.reserve import is_needed

_POINTS = 20_000  # evenly spaced ones, in all
_POINTS_IN_A_RANGE = (4, 100)
_MOST_POINTS = 300_000
_MOST_VALVE_POINTS = 50  # on a segment
_MISS_PRICE = 1e4  # in typical marginal costs
_TANGENTS = 3  # to the losses


def hull_multipliers(model: ConvexModel, near: Floats) -> Multipliers | None:
    """A system that is too large gets the multipliers of the local optimum by `near`."""
    cell, mw = _points(model)
    if len(cell) > _MOST_POINTS or not len(cell):
        return descend(model, near, steps=5).multipliers
    multipliers, outputs = None, model.allowed(near)
    for _ in range(_TANGENTS if model.system.losses else 1):
        if (found := _blend(model, outputs, cell, mw)) is None:
            break
        multipliers, outputs = found
    return multipliers


def _blend(
    model: ConvexModel, outputs: Floats, cell: Ints, mw: Floats
) -> tuple[Multipliers, Floats] | None:
    from fuzzyctl.dispatch.solver.convex.constraints import ConstraintRows, Effects
    from fuzzyctl.dispatch.solver.convex.library import minimise, programme

    unit, now = cell % model.shape[1], outputs.ravel()[cell]
    shift = mw - now
    delivered = shift * model.delivery_factors(outputs).ravel()[cell]
    if model.system.losses:
        delivered -= model.system.losses.b.diagonal()[unit] * shift**2
    used = emission = np.empty(0)
    if is_needed(model.reserve):
        threshold = model.reserve.threshold.ravel()[cell]
        used = np.maximum(mw, threshold) - np.maximum(now, threshold)
    if model.has_cap:
        emission = model.emitted(unit, mw) - model.emitted(unit, now)
    rows = ConstraintRows(model, outputs, Effects(cell, shift, delivered, used, emission))
    cells, row = np.unique(cell, return_inverse=True)
    ones = np.ones(len(cells))
    rows.equal.put(rows.equal.add(ones, ones), row, np.arange(len(cell)), 1.0)

    costs = model.curves.costs_at(unit, mw)
    costs -= (np.bincount(row, costs) / np.bincount(row))[row]
    spread = np.abs(shift - (np.bincount(row, shift) / np.bincount(row))[row]).sum()
    scale = float(np.abs(costs).sum() / spread) if costs.any() else 1.0
    gradient = np.append(costs / scale, np.full(rows.misses, _MISS_PRICE))
    zeros = np.zeros(len(gradient))
    optimum = minimise(programme(None, gradient, zeros, zeros + np.inf, rows.equal, rows.unequal))
    if optimum is None:
        return None
    moves = np.bincount(cell, optimum.x[: len(cell)] * shift, outputs.size)
    return rows.multipliers(optimum, scale), outputs + moves.reshape(outputs.shape)


def _points(model: ConvexModel) -> tuple[Ints, Floats]:
    """Allowed outputs with their cells: a grid, valve points, limits and reserve thresholds."""
    (periods, units), curves = model.shape, model.curves
    segments = curves.segments
    if periods * len(segments) * _POINTS_IN_A_RANGE[0] > _MOST_POINTS:
        return np.empty(0, np.int64), np.empty(0)
    even = int(np.clip(_POINTS // (periods * len(segments)), *_POINTS_IN_A_RANGE))
    grid = np.linspace(segments.low, segments.high, even, axis=1)
    valves = np.ceil(half_turns(segments, segments.low))[:, None] + np.arange(_MOST_VALVE_POINTS)
    rippled, column = np.nonzero(valves < half_turns(segments, segments.high)[:, None])
    unit = np.append(np.repeat(curves.unit, even), curves.unit[rippled])
    mw = np.append(grid, output_at_half_turns(segments[rippled], valves[rippled, column]))

    ends = [*model.limits, *[model.reserve.threshold] * is_needed(model.reserve)]
    cell = np.append(
        units * np.arange(periods)[:, None] + unit, [np.arange(periods * units)] * len(ends)
    )
    mw = np.append(np.tile(mw, periods), [model.allowed(end) for end in ends])
    low, high = (limit.ravel()[cell] for limit in model.limits)
    kept = (low <= mw) & (mw <= high)
    return cell[kept], mw[kept]
