"""A system over many hours, as flat arrays for kernels."""

import math
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.fleet import fleet_of
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.balance import LossCoefficients, build_loss_coefficients
from fuzzyctl.dispatch.solver.curves import CostCurves
from fuzzyctl.dispatch.solver.hour.regions import ConvexRegions, find_regions
from fuzzyctl.dispatch.solver.ramps import Ramps, allowed_change, build_ramps
from fuzzyctl.dispatch.solver.reserve import Reserve, build_reserve, is_needed
from fuzzyctl.jit import inlined

_NARROW = 0.05  # a region below this share of its unit's range is as good as a point
_STEPS_IN_RANGE = 12  # between the breakpoints along a wide region


class Breakpoints(NamedTuple):
    """Outputs worth trying. Unit u has outputs[first[u]] to outputs[first[u + 1] − 1], rising."""

    first: Ints
    outputs: Floats


class Horizon(NamedTuple):
    curves: CostCurves
    loss: LossCoefficients
    demand: Floats
    pmin: Floats
    pmax: Floats
    ceilings: Floats  # pmax, lowered to what is available: a row for each hour
    ramps: Ramps
    reserve: Reserve
    breakpoints: Breakpoints  # valve points, limits, reserve thresholds, edges of zones and fuels
    ramp_breakpoints: Breakpoints  # those, and the outputs one full ramp away from them


def build_horizon(system: System, curves: CostCurves) -> Horizon:
    units, reserve = system.units, build_reserve(system)
    regions = find_regions(curves)
    breakpoints = [_breakpoints(regions, u) for u in range(len(units))]
    pmax = regions.high[regions.first[1:] - 1]
    for u, threshold in enumerate(reserve.threshold.max(axis=0) if is_needed(reserve) else ()):
        if units[u].allowed(threshold, threshold):
            breakpoints[u] = np.union1d(breakpoints[u], threshold)
    ramps, ramp_breakpoints = build_ramps(fleet_of(system)), []
    for u, (unit, outputs) in enumerate(zip(units, breakpoints, strict=True)):
        least, most = allowed_change(ramps, u)
        reached = np.unique(outputs[:, None] + np.array([0.0, least, most, -least, -most]))
        allowed = [(low <= reached) & (reached <= high) for low, high in unit.allowed()]
        ramp_breakpoints.append(reached[np.any(allowed, axis=0)])
    return Horizon(
        curves=curves,
        loss=build_loss_coefficients(system),
        demand=np.array(system.demand, float),
        pmin=regions.low[regions.first[:-1]],
        pmax=pmax,
        ceilings=np.ascontiguousarray(np.minimum(fleet_of(system).ceilings(), pmax)),
        ramps=ramps,
        reserve=reserve,
        breakpoints=packed(breakpoints),
        ramp_breakpoints=packed(ramp_breakpoints),
    )


def _breakpoints(regions: ConvexRegions, unit: int) -> Floats:
    first, stop = regions.first[unit], regions.first[unit + 1]
    span = regions.high[stop - 1] - regions.low[first]
    outputs = [regions.low[first], regions.high[stop - 1]]
    for region in range(first, stop):
        arcs = regions.arcs[regions.first_arc[region] : regions.first_arc[region + 1]]
        low, high = regions.low[region], regions.high[region]
        kinks = arcs["high"][:-1].tolist()
        if high - low > _NARROW * span:
            steps = math.ceil(_STEPS_IN_RANGE * (high - low) / span)
            outputs += [*np.linspace(low, high, steps + 1), *kinks]
        else:
            outputs += kinks or [low, high]
    return np.unique(outputs)


def packed(outputs: list[Floats]) -> Breakpoints:
    first = np.cumsum([0, *map(len, outputs)], dtype=np.int64)
    return Breakpoints(first, np.concatenate(outputs))


@inlined
def nearest_breakpoint(points: Breakpoints, unit: int, mw: float) -> int:
    k, count = points.first[unit], points.first[unit + 1] - points.first[unit]
    while count > 1:
        half = count // 2
        k += half * (points.outputs[k + half - 1] + points.outputs[k + half] < 2.0 * mw)
        count -= half
    return k


@inlined
def window(
    horizon: Horizon, schedule: Floats, hour: int, unit: int, before: bool, after: bool
) -> tuple[float, float]:
    """A unit's limits, narrowed by its ramps from the hour before, to the hour after, or both."""
    low, high = horizon.pmin[unit], horizon.ceilings[hour, unit]
    least, most = allowed_change(horizon.ramps, unit)
    last = schedule[hour - 1, unit] if hour > 0 else horizon.ramps.p0[unit]
    if before and not math.isnan(last):
        low, high = max(low, last + least), min(high, last + most)
    if after and hour + 1 < len(schedule):
        following = schedule[hour + 1, unit]
        low, high = max(low, following - most), min(high, following - least)
    return low, high
