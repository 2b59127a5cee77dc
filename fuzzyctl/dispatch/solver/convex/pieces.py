"""The smooth pieces of the cost curves on which a convex programme lets each output move.

A unit with a convex curve has all of its pieces. Any other has the piece that it is on, and the
next one at the nearer end if the curve bends upward there. Either way the slopes rise from piece
to piece, so the cheapest way to move an output uses its pieces in their order.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.solver.costs import (
    half_turns,
    is_convex_throughout,
    marginal_cost,
    segment_costs,
)
from fuzzyctl.dispatch.solver.curves import CostCurves

Mask = NDArray[np.bool_]

_MOST_ARCHES = 50  # on a segment that counts as convex
_ON_POINT = 1e-9  # half turns


class Pieces(NamedTuple):
    cell: Ints  # period × units + unit
    segment: Ints
    arch: Floats
    low: Floats
    high: Floats

    def only(self, kept: Mask) -> "Pieces":
        return Pieces._make(column[kept] for column in self)

    def within(self, low: Floats, high: Floats) -> "Pieces":
        """Cut to limits on each cell, without those of which nothing is left."""
        cut = self._replace(
            low=np.maximum(self.low, low[self.cell]), high=np.minimum(self.high, high[self.cell])
        )
        return cut.only(cut.low < cut.high)


def joined(*parts: Pieces) -> Pieces:
    return Pieces(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


class PiecewiseCurves:
    def __init__(self, curves: CostCurves) -> None:
        self.first, self.segments = curves.first, curves.segments.view(np.recarray)
        segments, units = self.segments, len(curves.first) - 1
        self.unit = np.repeat(np.arange(units), np.diff(curves.first))
        self.first_arch = np.floor(half_turns(segments, segments.low) + _ON_POINT)
        last = np.ceil(half_turns(segments, segments.high) - _ON_POINT) - 1
        self.last_arch = np.maximum(last, self.first_arch)

        left, right = segments[:-1], segments[1:]
        below = marginal_cost(left, left.high, self.last_arch[:-1])
        above = marginal_cost(right, right.low, self.first_arch[1:])
        is_inner = np.diff(self.unit) == 0
        bends_up = is_inner & (left.high == right.low) & (above >= below - 1e-9 * abs(below))
        self.joins_next = np.append(bends_up, False)

        is_convex = is_convex_throughout(segments)
        is_convex &= self.last_arch - self.first_arch < _MOST_ARCHES
        is_convex[:-1] &= bends_up | ~is_inner
        self.is_convex: Mask = np.logical_and.reduceat(is_convex, curves.first[:-1])
        self._whole = self._all_pieces(np.flatnonzero(self.is_convex[self.unit]))

    @property
    def most_pieces(self) -> int:
        """In one period."""
        return len(self._whole.cell) + 2 * int((~self.is_convex).sum())

    def onto_curves(self, outputs: Floats) -> Floats:
        """The nearest outputs at which the units may run."""
        index = self._nearest(np.arange(outputs.shape[1]), outputs)
        return np.clip(outputs, self.segments.low[index], self.segments.high[index])

    def costs_at(self, unit: Ints, mw: Floats) -> Floats:
        return segment_costs(self.segments[self._nearest(unit, mw)], mw)

    def cost(self, outputs: Floats) -> float:
        return float(self.costs_at(np.arange(outputs.shape[1]), outputs).sum())

    def around(self, outputs: Floats) -> Pieces:
        """`outputs` are allowed ones, shaped (periods, units)."""
        periods, units = outputs.shape
        whole = Pieces._make(np.tile(column, periods) for column in self._whole)
        offsets = np.repeat(units * np.arange(periods), len(self._whole.cell))
        cell = np.flatnonzero(np.tile(~self.is_convex, periods))
        mw = outputs.ravel()[cell]
        segment = self._nearest(cell % units, mw)
        arch = np.floor(half_turns(self.segments[segment], mw))
        own = self._pieces(
            cell, segment, np.clip(arch, self.first_arch[segment], self.last_arch[segment])
        )
        upward = own.high - mw < mw - own.low
        is_point = own.low == own.high
        return joined(
            whole._replace(cell=whole.cell + offsets),
            own,
            self._neighbours(own.only(upward | is_point), 1),
            self._neighbours(own.only(~upward), -1),
        )

    def _neighbours(self, own: Pieces, side: int) -> Pieces:
        far, near = (self.last_arch, self.first_arch)[::side]
        is_last = own.arch == far[own.segment]
        exists = ~is_last | self.joins_next[own.segment - (side < 0)]
        segment = (own.segment + side * is_last)[exists]
        arch = np.where(is_last[exists], near[segment], own.arch[exists] + side)
        return self._pieces(own.cell[exists], segment, arch)

    def _all_pieces(self, segments: Ints) -> Pieces:
        counts = (self.last_arch - self.first_arch + 1)[segments].astype(np.int64)
        segment = np.repeat(segments, counts)
        position = np.arange(len(segment)) - np.repeat(np.cumsum(counts) - counts, counts)
        return self._pieces(self.unit[segment], segment, self.first_arch[segment] + position)

    def _pieces(self, cell: Ints, segment: Ints, arch: Floats) -> Pieces:
        own: Any = self.segments[segment]
        rate = np.where(own.rate > 0, own.rate, 1.0)
        low = np.where(arch == self.first_arch[segment], own.low, own.origin + arch / rate)
        high = np.where(arch == self.last_arch[segment], own.high, own.origin + (arch + 1) / rate)
        return Pieces(cell, segment, arch, low, high)

    def _nearest(self, unit: Ints, mw: Floats) -> Ints:
        """The segment of each output, by bisection."""
        index = np.broadcast_to(self.first[unit], mw.shape)
        count = np.diff(self.first)[unit]
        borders = np.append(0.5 * (self.segments.high[:-1] + self.segments.low[1:]), np.inf)
        while (half := count // 2).any():
            index = index + half * (borders[index + half - 1] < mw)
            count = count - half
        return index
