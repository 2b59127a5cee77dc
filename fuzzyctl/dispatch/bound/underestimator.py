"""Chains of straight lines that lie below the units' cost curves wherever they may run."""

from dataclasses import dataclass

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.costs import chord_error, is_curved, total_cost
from fuzzyctl.dispatch.model.fleet import Fleet
from fuzzyctl.dispatch.model.system import TOLERANCE_MW


@dataclass(frozen=True, eq=False)
class Underestimator:
    """Points, sorted by unit, chain and output. Lines join the neighbours within a chain."""

    unit: Ints
    chain: Ints
    mw: Floats
    cost: Floats
    step: Floats  # for each unit, its longest line in MW


class OperatingRanges:
    """Each fuel's range without the gaps, and widened by what `verify` tolerates."""

    def __init__(self, fleet: Fleet) -> None:
        gaps: dict[int, list[tuple[float, float]]] = {}
        for unit, start, end in fleet.gaps.rows():
            gaps.setdefault(unit, []).append((start, end))
        rows = []
        for fuel, (unit, low, high) in enumerate(fleet.fuels.rows()):
            for start, end in gaps.get(unit, ()):
                if start < high and end > low:
                    rows.append((fuel, low, start))
                    low = end
            rows.append((fuel, low, high))
        fuels, lows, highs = np.array(
            [(fuel, low, high) for fuel, low, high in rows if low <= high]
        ).T
        self.fleet = fleet
        self.fuel = fuels.astype(np.int64)
        self.unit = fleet.fuels.unit[self.fuel]
        self.low, self.high = lows - TOLERANCE_MW, highs + TOLERANCE_MW

    def cover(self, low: Floats, high: Floats) -> bool:
        """Whether every unit can run somewhere within its limits."""
        is_open = np.maximum(self.low, low[self.unit]) <= np.minimum(self.high, high[self.unit])
        return len(np.unique(self.unit[is_open])) == len(low)

    def sample(
        self, low: Floats, high: Floats, points: int, bent: bool, kinks: Floats | None = None
    ) -> Underestimator:
        """About `points` points within each unit's limits; more if there are more ranges.

        `bent` asks for points along straight costs too, for a caller that needs short lines.
        `kinks` has an output for each unit that must be among the points.
        """
        start, end = np.maximum(self.low, low[self.unit]), np.minimum(self.high, high[self.unit])
        kept = start <= end
        owner, start, end, fuel = self.unit[kept], start[kept], end[kept], self.fuel[kept]
        fuels = self.fleet.coefficients[fuel]  # a copy
        origin = fuels.pmin

        rate = np.where(fuels.e != 0, np.abs(fuels.f) / np.pi, 0)  # valve points in a MW
        first = np.floor((start - origin) * rate) + 1
        valves = np.maximum(np.ceil((end - origin) * rate) - first, 0)
        # A ripple with more valve points than there is room for is left out: it only adds cost.
        by_count = np.argsort(valves, kind="stable")
        dropped = by_count[np.cumsum(valves[by_count]) > points / 2]
        fuels.e[dropped], valves[dropped] = 0, 0

        # Half the lines go to the units alike, and half to where chords would err most.
        bend = np.cbrt(4 * chord_error(fuels, start, end)) + 1e-30
        share = 1 / len(low) / np.bincount(owner)[owner] + bend / bend.sum()
        share *= (points - valves.sum()) / 2
        lines = np.where(bent | is_curved(fuels), np.maximum(share, 1), 1).astype(np.int64)
        step = (end - start) / lines
        even, count = _counted(lines + 1)
        even_mw = np.where(count == lines[even], end[even], start[even] + count * step[even])
        valve, count = _counted(valves.astype(np.int64))
        valve_mw = origin[valve] + (first[valve] + count) / rate[valve]
        chain, mw = np.append(even, valve), np.append(even_mw, valve_mw)
        if kinks is not None:
            inside = np.flatnonzero((start < kinks[owner]) & (kinks[owner] < end))
            chain, mw = np.append(chain, inside), np.append(mw, kinks[owner[inside]])
        order = np.lexsort((mw, chain))
        chain, mw = chain[order], mw[order]

        # Curvature is monotonic, so a range's first or last line errs most.
        error = np.maximum(
            chord_error(fuels, start, start + step), chord_error(fuels, end - step, end)
        )
        cost = total_cost(fuels.take(chain), mw) - error[chain]
        longest = np.zeros(len(low))
        np.maximum.at(longest, owner, step)
        return Underestimator(owner[chain], chain, mw, cost, longest)


def starts(owners: Ints) -> Ints:
    """Where each run of equal values starts, and then where the last one ends."""
    return np.append(np.flatnonzero(np.diff(owners, prepend=-1)), len(owners))


def _counted(counts: Ints) -> tuple[Ints, Ints]:
    """For counts 2, 3: the owners 0 0 1 1 1, and the positions 0 1 0 1 2."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
