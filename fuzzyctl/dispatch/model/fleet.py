"""A system's units as arrays, so that whole schedules are handled without a loop in Python."""

import itertools
import weakref
from dataclasses import dataclass

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, Interval, System, Unit


@dataclass(frozen=True, eq=False)
class Spans:
    """Stretches of output, sorted by the unit that owns them."""

    unit: Ints
    low: Floats
    high: Floats
    first: Ints  # each unit's first row; of use only where every unit has one

    @classmethod
    def of(cls, rows: list[tuple[int, float, float]]) -> "Spans":
        owner, low, high = np.array(rows, dtype=float).reshape(-1, 3).T.copy()
        unit = owner.astype(np.int64)
        return cls(unit, low, high, np.flatnonzero(np.diff(unit, prepend=-1)))

    def distance(self, outputs: Floats) -> Floats:
        """How far each span is from its unit's output; negative inside."""
        mw = outputs[..., self.unit]
        return np.maximum(self.low - mw, mw - self.high)

    def least(self, values: Floats) -> Floats:
        """Each unit's least value, from one value a span."""
        return np.minimum.reduceat(values, self.first, axis=-1)


@dataclass(frozen=True, eq=False)
class Fleet:
    fuels: Spans
    coefficients: Floats  # rows a, b, c, e, f; a column for each fuel
    zones: Spans
    gaps: Spans  # open stretches that a zone bars or no fuel covers, joined where they overlap
    pmin: Floats
    pmax: Floats
    p0: Floats  # NaN where there is none
    ramp_up: Floats
    ramp_down: Floats

    def costs(self, outputs: Floats) -> Floats:
        """`Unit.cost` of every output."""
        a, b, c, e, f = self.coefficients
        mw = outputs[..., self.fuels.unit]
        costs = a * mw**2 + b * mw + c + np.abs(e * np.sin(f * (self.fuels.low - mw)))
        if len(a) == len(self.pmin):
            return costs
        distance = self.fuels.distance(outputs)
        reach = np.maximum(self.fuels.least(distance), TOLERANCE_MW)[..., self.fuels.unit]
        return self.fuels.least(np.where(distance > reach, np.inf, costs))

    def window(self, before: Floats, hours: int = 1) -> tuple[Floats, Floats]:
        """The limits some hours after these outputs. NaN, for an unknown one, narrows nothing."""
        low, high = before - hours * self.ramp_down, before + hours * self.ramp_up
        return np.fmax(self.pmin, low), np.fmin(self.pmax, high)


_FLEETS: weakref.WeakKeyDictionary[System, Fleet] = weakref.WeakKeyDictionary()


def fleet_of(system: System) -> Fleet:
    """Built once for a system, since every run of a search is verified."""
    if system not in _FLEETS:
        _FLEETS[system] = _build(system.units)
    return _FLEETS[system]


def _build(units: tuple[Unit, ...]) -> Fleet:
    fuels = [(index, fuel) for index, unit in enumerate(units) for fuel in unit.fuels]
    limits = [(unit.pmin, unit.pmax, unit.p0, unit.ramp_up, unit.ramp_down) for unit in units]
    return Fleet(
        Spans.of([(index, fuel.pmin, fuel.pmax) for index, fuel in fuels]),
        np.array([(f.a, f.b, f.c, f.e, f.f) for _, f in fuels], dtype=float).T.copy(),
        Spans.of([(index, *zone) for index, unit in enumerate(units) for zone in unit.zones]),
        Spans.of([(index, *gap) for index, unit in enumerate(units) for gap in _gaps(unit)]),
        *np.array(limits, dtype=float).T.copy(),
    )


def _gaps(unit: Unit) -> list[Interval]:
    """A zone over one of the unit's limits makes a gap that starts or ends 1 MW outside it."""
    if len(unit.fuels) == 1 and not unit.zones:
        return []
    below, above = unit.pmin - 1, unit.pmax + 1
    pieces = [(below, below), *unit.allowed(), (above, above)]
    gaps = [(lower[1], upper[0]) for lower, upper in itertools.pairwise(pieces)]
    return [(low, high) for low, high in gaps if low < unit.pmax and high > unit.pmin]
