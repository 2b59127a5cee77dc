"""Closing the gap that the Lagrangian bound leaves in one hour, by dynamic programming.

At a price, a point's reduced cost is what it costs beyond its unit's best point, and a dispatch
costs the dual bound plus its units' reduced costs. A corner is a point where a chain ends or bends
upward. Two units that are both between corners can trade output at no loss until one reaches a
corner, so some optimum has at most one unit off its corners. For each choice of that unit, the
programme lists the sums that the others' corners make, and lets it supply the rest.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.bound.underestimator import Underestimator, starts

# Work is counted in pairs of a sum and a corner.
_STEP_WORK = 1_500  # what any step costs, however few the pairs
_MOST_PAIRS = 1_000_000  # in one step
_FEWEST_SUMS, _MOST_SUMS = 100, 2**16 - 1  # kept apart; NumPy sorts 16-bit keys in linear time
# Low cutoffs on the reduced cost are quick to search and merge little, so they are tried first.
_LOWEST_CUTOFF = 2e-5  # of the cost
_GROWTH = 2.5


class _Sums(NamedTuple):
    """Ranges of total supply, each with a reduced cost that nothing merged into it goes below."""

    low: Floats
    high: Floats
    reduced_cost: Floats


def least_work(units: int) -> int:
    return _STEP_WORK * (units + 1) * (math.ceil(math.log2(units + 1)) + 1)


def corner_bound(
    curves: Underestimator,
    supply: Floats,
    needed: tuple[float, float],
    price: float,
    known: float,
    work: int,
) -> tuple[float, int]:
    """A bound on the cost of a total supply within `needed`, which looks no further than the
    `known` cost; and the work that it took, of the `work` allowed.
    """
    problem = _ReducedProblem(curves, supply, needed, price)
    proven, spent = 0.0, len(supply)
    cutoffs = (
        [known - problem.dual_bound] if problem.is_rising and known > problem.dual_bound else []
    )
    while cutoffs and cutoffs[-1] > _GROWTH * _LOWEST_CUTOFF * max(abs(known), cutoffs[0]):
        cutoffs.append(cutoffs[-1] / _GROWTH)
    for cutoff in reversed(cutoffs):
        programme = _DynamicProgramme(problem, cutoff, work - spent)
        if programme.most_sums < _FEWEST_SUMS:
            break
        found = programme.run()
        proven, spent = max(proven, found), spent + programme.spent
        if found < cutoff:
            break
    return problem.dual_bound + proven, spent


class _ReducedProblem:
    """The units, and one more that takes the needed supply for free. All sum to zero."""

    def __init__(
        self, curves: Underestimator, supply: Floats, needed: tuple[float, float], price: float
    ) -> None:
        unit, chain = (np.append(ids, [ids[-1] + 1] * 2) for ids in (curves.unit, curves.chain))
        least, most = needed
        self.supply = np.append(supply, [-most, -least])
        self.unit_starts = starts(unit)[:-1]
        reduced = np.append(curves.cost, [0, 0]) - price * self.supply
        best = np.minimum.reduceat(reduced, self.unit_starts)
        self.dual_bound, self.reduced_cost = float(best.sum()), reduced - best[unit]

        run, rise, is_line = np.diff(self.supply), np.diff(self.reduced_cost), np.diff(chain) == 0
        self.is_rising = bool((run[is_line] >= -1e-9).all())  # false only for absurd losses
        bends_down = rise[:-1] * run[1:] > rise[1:] * run[:-1]
        self.is_corner = np.ones(len(unit), dtype=bool)
        self.is_corner[1:-1] = ~(is_line[:-1] & is_line[1:] & bends_down)
        self.chains: list[list[slice]] = [[] for _ in best]
        for start, stop in itertools.pairwise(starts(chain).tolist()):
            self.chains[unit[start]].append(slice(start, stop))


class _DynamicProgramme:
    def __init__(self, problem: _ReducedProblem, cutoff: float, work: int) -> None:
        self.chains = problem.chains
        self.supply = problem.supply
        self.reduced_cost = problem.reduced_cost
        self.cutoff, self.spent = cutoff, len(self.reduced_cost) // 4
        usable = np.flatnonzero(problem.is_corner & (self.reduced_cost <= cutoff))
        self.corners = np.split(usable, np.searchsorted(usable, problem.unit_starts[1:]))
        units, chains = len(self.corners), sum(map(len, self.chains))
        pairs_per_sum = math.ceil(math.log2(units)) * len(usable) + 2 * chains
        available = work - least_work(units - 1) - _STEP_WORK * (chains - units)
        widest = max(map(len, self.corners))
        self.most_sums = min(available // pairs_per_sum, _MOST_PAIRS // widest, _MOST_SUMS)

    def run(self) -> float:
        """The least total reduced cost, or the cutoff if that is lower."""
        # Units with few corners come first, so that the lists stay short for longest.
        units = sorted(range(len(self.corners)), key=lambda unit: len(self.corners[unit]))
        self._free_each(units, _Sums(low=np.zeros(1), high=np.zeros(1), reduced_cost=np.zeros(1)))
        return self.cutoff

    def _free_each(self, units: list[int], others: _Sums) -> None:
        """Try each of `units` as the free one. Halving them shares the work on the rest."""
        if len(units) == 1:
            for chain in self.chains[units[0]]:
                self._finish(others, self.supply[chain], self.reduced_cost[chain])
            return
        halves = units[: len(units) // 2], units[len(units) // 2 :]
        for fixed, free in (halves, halves[::-1]):
            sums = others
            for unit in fixed:
                sums = self._add(sums, unit)
            self._free_each(free, sums)

    def _add(self, sums: _Sums, unit: int) -> _Sums:
        points = self.corners[unit]
        reduced_cost = sums.reduced_cost + self.reduced_cost[points, None]
        self.spent += _STEP_WORK + reduced_cost.size
        corner, kept = np.nonzero(reduced_cost < self.cutoff)
        supply = self.supply[points][corner]
        added = _Sums(sums.low[kept] + supply, sums.high[kept] + supply, reduced_cost[corner, kept])
        return _merged(added, self.most_sums) if len(points) > 1 and len(kept) else added

    def _finish(self, sums: _Sums, supply: Floats, reduced_cost: Floats) -> None:
        """Lower the cutoff to the best that one chain of the free unit makes of the sums."""
        self.spent += _STEP_WORK + 2 * len(sums.low)
        low, high = np.maximum(-sums.high, supply[0]), np.minimum(-sums.low, supply[-1])
        fits = low <= high
        low, high = low[fits], high[fits]
        if not len(low):
            return
        least = np.minimum(
            np.interp(low, supply, reduced_cost), np.interp(high, supply, reduced_cost)
        )
        first, stop = np.searchsorted(supply[:-1], low), np.searchsorted(supply[:-1], high)
        between = np.minimum.reduceat(reduced_cost, np.column_stack([first, stop]).ravel())[::2]
        least = np.where(first < stop, np.minimum(least, between), least)
        self.cutoff = min(self.cutoff, float((sums.reduced_cost[fits] + least).min()))


def _merged(sums: _Sums, count: int) -> _Sums:
    """At most `count` ranges that cover these."""
    offsets = sums.low - sums.low.min()
    buckets = (offsets * ((count - 1) / max(offsets.max(), 1e-9))).astype(np.uint16)
    order = np.argsort(buckets, kind="stable")
    first = starts(buckets[order].astype(np.int64))[:-1]
    return _Sums(
        np.minimum.reduceat(sums.low[order], first),
        np.maximum.reduceat(sums.high[order], first),
        np.minimum.reduceat(sums.reduced_cost[order], first),
    )
