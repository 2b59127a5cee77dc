"""A system's units as arrays, so that whole schedules are handled without a loop in Python."""

import itertools
import weakref
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.costs import COEFFICIENTS, Fuels, total_cost
from fuzzyctl.dispatch.model.ramps import ramp_range
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, Interval, System, Unit


@dataclass(frozen=True, eq=False)
class Intervals:
    """Intervals of output, sorted by the unit that owns them."""

    unit: Ints
    low: Floats
    high: Floats
    first: Ints  # each unit's first row; of use only where every unit has one

    @classmethod
    def of(cls, rows: list[tuple[int, float, float]]) -> "Intervals":
        owner, low, high = np.array(rows, dtype=float).reshape(-1, 3).T.copy()
        unit = owner.astype(np.int64)
        return cls(unit, low, high, np.flatnonzero(np.diff(unit, prepend=-1)))

    def rows(self) -> Iterator[tuple[int, float, float]]:
        return zip(self.unit.tolist(), self.low.tolist(), self.high.tolist(), strict=True)

    def distance(self, outputs: Floats) -> Floats:
        """How far each interval is from its unit's output; negative inside."""
        mw = outputs[..., self.unit]
        return np.maximum(self.low - mw, mw - self.high)

    def least(self, values: Floats) -> Floats:
        """Each unit's least value, from one value an interval."""
        return np.minimum.reduceat(values, self.first, axis=-1)


@dataclass(frozen=True, eq=False)
class Fleet:
    fuels: Intervals
    coefficients: Fuels  # a record for each fuel
    zones: Intervals
    gaps: Intervals  # open intervals that a zone bars or no fuel covers, joined where they overlap
    pmin: Floats
    pmax: Floats
    p0: Floats  # NaN where there is none
    ramp_up: Floats
    ramp_down: Floats

    def costs(self, outputs: Floats) -> Floats:
        """`Unit.cost` of every output."""
        costs: Floats = total_cost(self.coefficients, outputs[..., self.fuels.unit])
        if len(self.fuels.unit) == len(self.pmin):
            return costs
        distance = self.fuels.distance(outputs)
        reach = np.maximum(self.fuels.least(distance), TOLERANCE_MW)[..., self.fuels.unit]
        return self.fuels.least(np.where(distance > reach, np.inf, costs))

    def window(self, before: Floats, hours: int = 1) -> tuple[Floats, Floats]:
        """The limits some hours after these outputs. NaN, for an unknown one, narrows nothing."""
        low, high = ramp_range(before, self.ramp_up, self.ramp_down, hours)
        return np.fmax(self.pmin, low), np.fmin(self.pmax, high)

    def limits(self, hour: int) -> tuple[Floats, Floats]:
        """The limits in an hour (0 is the first), whatever the other hours ask."""
        return self.window(self.p0, hour + 1)


_FLEETS: weakref.WeakKeyDictionary[System, Fleet] = weakref.WeakKeyDictionary()


def fleet_of(system: System) -> Fleet:
    """Built once for a system, since every run of a search is verified."""
    if system not in _FLEETS:
        _FLEETS[system] = _build(system.units)
    return _FLEETS[system]


def _build(units: tuple[Unit, ...]) -> Fleet:
    fuels = [(index, fuel) for index, unit in enumerate(units) for fuel in unit.fuels]
    columns = [np.array([getattr(fuel, name) for _, fuel in fuels], float) for name in COEFFICIENTS]
    zones = [(index, low, high) for index, unit in enumerate(units) for low, high in unit.zones]
    gaps = [(index, low, high) for index, unit in enumerate(units) for low, high in _gaps(unit)]
    return Fleet(
        fuels=Intervals.of([(index, fuel.pmin, fuel.pmax) for index, fuel in fuels]),
        coefficients=np.rec.fromarrays(columns, dtype=[(name, float) for name in COEFFICIENTS]),
        zones=Intervals.of(zones),
        gaps=Intervals.of(gaps),
        pmin=np.array([unit.pmin for unit in units], float),
        pmax=np.array([unit.pmax for unit in units], float),
        p0=np.array([unit.p0 for unit in units], float),
        ramp_up=np.array([unit.ramp_up for unit in units], float),
        ramp_down=np.array([unit.ramp_down for unit in units], float),
    )


def _gaps(unit: Unit) -> list[Interval]:
    """A zone over one of the unit's limits makes a gap that starts or ends 1 MW outside it."""
    if len(unit.fuels) == 1 and not unit.zones:
        return []
    below, above = unit.pmin - 1, unit.pmax + 1
    pieces = [(below, below), *unit.allowed(), (above, above)]
    gaps = [(end, start) for (_, end), (start, _) in itertools.pairwise(pieces)]
    return [(low, high) for low, high in gaps if low < unit.pmax and high > unit.pmin]
