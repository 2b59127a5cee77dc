"""Chains of straight lines that lie below the units' cost curves wherever they may run."""

from dataclasses import dataclass

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.fleet import Fleet, Spans
from fuzzyctl.dispatch.model.system import TOLERANCE_MW


@dataclass(frozen=True, eq=False)
class Curves:
    """Points, sorted by unit, chain and output. Lines join the neighbours within a chain."""

    unit: Ints
    chain: Ints
    mw: Floats
    cost: Floats
    step: Floats  # for each unit, its longest line in MW


class Stretches:
    """Each fuel's range without the gaps, and widened by what `verify` tolerates."""

    def __init__(self, fleet: Fleet) -> None:
        gaps: dict[int, list[tuple[float, float]]] = {}
        for unit, start, end in zip(*_lists(fleet.gaps), strict=True):
            gaps.setdefault(unit, []).append((start, end))
        rows = []
        for fuel, (unit, low, high) in enumerate(zip(*_lists(fleet.fuels), strict=True)):
            for start, end in gaps.get(unit, ()):
                if start < high and end > low:
                    rows.append((fuel, low, start))
                    low = end
            rows.append((fuel, low, high))
        fuels, lows, highs = np.array([row for row in rows if row[1] <= row[2]]).T
        self.fleet = fleet
        self.fuel = fuels.astype(np.int64)
        self.unit = fleet.fuels.unit[self.fuel]
        self.low, self.high = lows - TOLERANCE_MW, highs + TOLERANCE_MW

    def cover(self, low: Floats, high: Floats) -> bool:
        """Whether every unit can run somewhere within its limits."""
        is_open = np.maximum(self.low, low[self.unit]) <= np.minimum(self.high, high[self.unit])
        return len(np.unique(self.unit[is_open])) == len(low)

    def sample(self, low: Floats, high: Floats, points: int, bent: bool) -> Curves:
        """About `points` points within each unit's limits; more if there are more stretches.

        `bent` asks for points along straight costs too, for a caller that needs short lines.
        """
        start, end = np.maximum(self.low, low[self.unit]), np.minimum(self.high, high[self.unit])
        kept = start <= end
        owner, start, end, fuel = self.unit[kept], start[kept], end[kept], self.fuel[kept]
        a, b, c, e, f = self.fleet.coefficients[:, fuel]
        origin = self.fleet.fuels.low[fuel]

        rate = np.where(e != 0, np.abs(f) / np.pi, 0)  # valve points in a MW
        first = np.floor((start - origin) * rate) + 1
        valves = np.maximum(np.ceil((end - origin) * rate) - first, 0)
        # A ripple with more valve points than there is room for is left out: it only adds cost.
        by_count = np.argsort(valves, kind="stable")
        dropped = by_count[np.cumsum(valves[by_count]) > points / 2]
        e[dropped], valves[dropped] = 0, 0

        is_curved = bent | (a != 0) | (e * f != 0)
        # Half the lines go to the units alike, and half to where the parabola bends most.
        bend = np.cbrt(np.maximum(a, 0) * (end - start) ** 2) + 1e-30
        share = 1 / len(low) / np.bincount(owner)[owner] + bend / bend.sum()
        share *= (points - valves.sum()) / 2
        lines = np.where(is_curved, np.maximum(share, 1), 1).astype(np.int64)
        step = (end - start) / lines
        even, count = _counted(lines + 1)
        even_mw = np.where(count == lines[even], end[even], start[even] + count * step[even])
        valve, count = _counted(valves.astype(np.int64))
        valve_mw = origin[valve] + (first[valve] + count) / rate[valve]
        chain, mw = np.append(even, valve), np.append(even_mw, valve_mw)
        order = np.lexsort((mw, chain))
        chain, mw = chain[order], mw[order]

        # Between valve points the ripple is concave, so its chords lie below it. Those of the
        # parabola lie above it by a step² / 4 at most.
        lowered = c - np.maximum(a, 0) * step**2 / 4
        cost = (a[chain] * mw + b[chain]) * mw + lowered[chain]
        cost += np.abs(e[chain] * np.sin(f[chain] * (origin[chain] - mw)))
        longest = np.zeros(len(low))
        np.maximum.at(longest, owner, step)
        return Curves(owner[chain], chain, mw, cost, longest)


def starts(owners: Ints) -> Ints:
    """Where each run of equal values starts, and then where the last one ends."""
    return np.append(np.flatnonzero(np.diff(owners, prepend=-1)), len(owners))


def _counted(counts: Ints) -> tuple[Ints, Ints]:
    """For counts 2, 3: the owners 0 0 1 1 1, and the positions 0 1 0 1 2."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def _lists(spans: Spans) -> list[list]:
    return [spans.unit.tolist(), spans.low.tolist(), spans.high.tolist()]
