"""A system over many hours, as flat arrays for kernels."""

import math
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.balance import Network, build_network
from fuzzyctl.dispatch.solver.curves import Curves, build_curves
from fuzzyctl.dispatch.solver.hour.basins import Basins, find_basins
from fuzzyctl.jit import inlined

RAMP_SLACK_MW = 1e-9  # so that "the hour before plus the ramp" is within the ramp, however rounded
_NARROW = 0.05  # a basin below this share of its unit's range is as good as a point
_STEPS_IN_RANGE = 12  # between the stops along a wide basin


class Stops(NamedTuple):
    """Outputs worth trying. Unit u has outputs[first[u]] to outputs[first[u + 1] − 1], rising."""

    first: Ints
    outputs: Floats


class Horizon(NamedTuple):
    curves: Curves
    network: Network
    demand: Floats
    pmin: Floats
    pmax: Floats
    ramp_up: Floats
    ramp_down: Floats
    p0: Floats  # NaN where the first hour is free
    rests: Stops  # where a unit is cheap: valve points, limits, the edges of zones and fuels
    stops: Stops  # those, and the outputs one full ramp away from them


def build_horizon(system: System) -> Horizon:
    units = system.units
    curves = build_curves(units)
    basins = find_basins(curves)
    rests = [_rests(basins, u) for u in range(len(units))]
    stops = []
    for unit, outputs in zip(units, rests, strict=True):
        ramps = np.array([0.0, unit.ramp_up, -unit.ramp_up, unit.ramp_down, -unit.ramp_down])
        reached = np.unique(outputs[:, None] + ramps)
        allowed = [(low <= reached) & (reached <= high) for low, high in unit.allowed()]
        stops.append(reached[np.any(allowed, axis=0)])
    return Horizon(
        curves=curves,
        network=build_network(system),
        demand=np.array(system.demand, float),
        pmin=basins.low[basins.first[:-1]],
        pmax=basins.high[basins.first[1:] - 1],
        ramp_up=np.array([unit.ramp_up for unit in units], float),
        ramp_down=np.array([unit.ramp_down for unit in units], float),
        p0=np.array([math.nan if unit.p0 is None else unit.p0 for unit in units], float),
        rests=_packed(rests),
        stops=_packed(stops),
    )


def _rests(basins: Basins, unit: int) -> Floats:
    first, stop = basins.first[unit], basins.first[unit + 1]
    span = basins.high[stop - 1] - basins.low[first]
    outputs = [basins.low[first], basins.high[stop - 1]]
    for basin in range(first, stop):
        arcs = basins.arcs[basins.first_arc[basin] : basins.first_arc[basin + 1]]
        low, high = basins.low[basin], basins.high[basin]
        kinks = arcs["high"][:-1].tolist()
        if high - low > _NARROW * span:
            steps = math.ceil(_STEPS_IN_RANGE * (high - low) / span)
            outputs += [*np.linspace(low, high, steps + 1), *kinks]
        else:
            outputs += kinks or [low, high]
    return np.unique(outputs)


def _packed(outputs: list[Floats]) -> Stops:
    first = np.cumsum([0, *map(len, outputs)], dtype=np.int64)
    return Stops(first, np.concatenate(outputs))


@inlined
def nearest_stop(stops: Stops, unit: int, mw: float) -> int:
    k, count = stops.first[unit], stops.first[unit + 1] - stops.first[unit]
    while count > 1:
        half = count // 2
        k += half * (stops.outputs[k + half - 1] + stops.outputs[k + half] < 2.0 * mw)
        count -= half
    return k


@inlined
def window(
    horizon: Horizon, schedule: Floats, hour: int, unit: int, before: bool, after: bool
) -> tuple[float, float]:
    """A unit's limits, narrowed by its ramps from the hour before, to the hour after, or both."""
    low, high = horizon.pmin[unit], horizon.pmax[unit]
    up, down = horizon.ramp_up[unit], horizon.ramp_down[unit]
    last = schedule[hour - 1, unit] if hour > 0 else horizon.p0[unit]
    if before and not math.isnan(last):
        low, high = max(low, last - down), min(high, last + up)
    if after and hour + 1 < len(schedule):
        following = schedule[hour + 1, unit]
        low, high = max(low, following - up), min(high, following + down)
    return low, high


@inlined
def can_ramp(horizon: Horizon, unit: int, before: float, after: float) -> bool:
    up, down = horizon.ramp_up[unit] + RAMP_SLACK_MW, horizon.ramp_down[unit] + RAMP_SLACK_MW
    return (after - before <= up) & (before - after <= down)
