"""A system's units as arrays, so that whole schedules are handled without a loop in Python."""

import itertools
import weakref
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.costs import COEFFICIENTS, Fuels, total_cost, total_emission
from fuzzyctl.dispatch.model.ramps import ramp_range
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, Emission, Interval, System, Unit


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
    ramp_up: Floats  # MW a period
    ramp_down: Floats
    emission: Fuels  # a record for each unit
    reserve_max: Floats
    varying: Ints  # the units that have an availability
    available: Floats  # a row for each period and a column for each of those; at most their pmax

    def costs(self, outputs: Floats) -> Floats:
        """`Unit.cost` of every output."""
        costs: Floats = total_cost(self.coefficients, outputs[..., self.fuels.unit])
        if len(self.fuels.unit) == len(self.pmin):
            return costs
        distance = self.fuels.distance(outputs)
        reach = np.maximum(self.fuels.least(distance), TOLERANCE_MW)[..., self.fuels.unit]
        return self.fuels.least(np.where(distance > reach, np.inf, costs))

    def emissions(self, outputs: Floats) -> Floats:
        """Of every output, in an hour."""
        emissions: Floats = total_emission(self.emission, outputs)
        return emissions

    def ceilings(self, periods: int | slice | Ints = slice(None)) -> Floats:
        """Each unit's pmax, lowered to what is available: in one period, or a row for each."""
        available = self.available[periods]
        ceilings = np.broadcast_to(self.pmax, (*available.shape[:-1], len(self.pmax)))
        if len(self.varying):
            ceilings = ceilings.copy()
            ceilings[..., self.varying] = available
        return ceilings

    def reserves(self, outputs: Floats, periods: int | slice | Ints = slice(None)) -> Floats:
        """The spinning reserve that every output leaves its unit."""
        return np.minimum(self.ceilings(periods) - outputs, self.reserve_max)

    def window(self, before: Floats, hours: int | Ints = 1) -> tuple[Floats, Floats]:
        """The limits some hours after these outputs. NaN, for an unknown one, narrows nothing."""
        low, high = ramp_range(before, self.ramp_up, self.ramp_down, hours)
        return np.fmax(self.pmin, low), np.fmin(self.pmax, high)

    def limits(self, hour: int) -> tuple[Floats, Floats]:
        """The limits in an hour (0 is the first), whatever the other hours ask."""
        low, high = self.window(self.p0, hour + 1)
        return low, np.minimum(high, self.ceilings(hour))

    def all_limits(self) -> tuple[Floats, Floats]:
        """`limits`, with a row for each period."""
        low, high = self.window(self.p0, np.arange(1, len(self.available) + 1)[:, None])
        return low, np.minimum(high, self.ceilings())


_NO_EMISSION = Emission()
_FLEETS: weakref.WeakKeyDictionary[System, Fleet] = weakref.WeakKeyDictionary()


def fleet_of(system: System) -> Fleet:
    """Built once for a system, since every run of a search is verified."""
    if system not in _FLEETS:
        _FLEETS[system] = _build(system)
    return _FLEETS[system]


def _build(system: System) -> Fleet:
    units = system.units
    fuels = [(index, fuel) for index, unit in enumerate(units) for fuel in unit.fuels]
    varying = [index for index, unit in enumerate(units) if unit.name in system.available]
    available = np.array([system.available[units[index].name] for index in varying], float)
    pmax = np.array([unit.pmax for unit in units], float)
    curves = [unit.emission or _NO_EMISSION for unit in units]
    zones = [(index, low, high) for index, unit in enumerate(units) for low, high in unit.zones]
    gaps = [(index, low, high) for index, unit in enumerate(units) for low, high in _gaps(unit)]
    return Fleet(
        fuels=Intervals.of([(index, fuel.pmin, fuel.pmax) for index, fuel in fuels]),
        coefficients=_records([fuel for _, fuel in fuels], COEFFICIENTS),
        zones=Intervals.of(zones),
        gaps=Intervals.of(gaps),
        pmin=np.array([unit.pmin for unit in units], float),
        pmax=pmax,
        p0=np.array([unit.p0 for unit in units], float),
        ramp_up=system.period_hours * np.array([unit.ramp_up for unit in units], float),
        ramp_down=system.period_hours * np.array([unit.ramp_down for unit in units], float),
        emission=_records(curves, [field.name for field in fields(Emission)]),
        reserve_max=np.array([unit.most_reserve for unit in units], float),
        varying=np.array(varying, np.int64),
        available=np.minimum(available.reshape(-1, len(system.demand)).T, pmax[varying]),
    )


def _records(rows: Sequence[object], names: Sequence[str]) -> Fuels:
    columns = [np.array([getattr(row, name) for row in rows], float) for name in names]
    return np.rec.fromarrays(columns, dtype=[(name, float) for name in names])


def _gaps(unit: Unit) -> list[Interval]:
    """A zone over one of the unit's limits makes a gap that starts or ends 1 MW outside it."""
    if len(unit.fuels) == 1 and not unit.zones:
        return []
    below, above = unit.pmin - 1, unit.pmax + 1
    pieces = [(below, below), *unit.allowed(), (above, above)]
    gaps = [(end, start) for (_, end), (start, _) in itertools.pairwise(pieces)]
    return [(low, high) for low, high in gaps if low < unit.pmax and high > unit.pmin]
