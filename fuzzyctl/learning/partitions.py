"""The terms of one input: ordered trapezoids whose degrees sum to 1.

Neighbouring terms meet in a ramp, so k terms have 2k - 2 corners. These cut the input's values into
2k - 1 *stretches*, plateaus and ramps in turn. The fit moves the stretches' *widths*, measured in
shares of the rows. So corners keep their order, and skew and outliers do not matter.
"""

from dataclasses import dataclass, field
from functools import cache

import numpy as np

from fuzzyctl.arrays import Floats, Ints

MOST_TERMS = 5
_QUANTILES = 12  # few enough to smooth away the chance gaps between values
_TAIL = 0.02  # with a quantile of its own, so that an outlier stretches only that much
# The usual widths of plateaus. Classes part at thresholds, so their ramps start out steeper.
_END_PLATEAU, _STEEP_END_PLATEAU, _INNER_PLATEAU = 0.03, 0.25, 0.05
_NARROWEST_RAMP = 0.01
_REAL_DIFFERENCE = 7.0  # between two groups of categories, as a squared z-score
_ROOM_IN_RAMP, _ROOM_IN_PLATEAU = 0.03, 0.12  # the widths that a further term needs


@dataclass(frozen=True, eq=False)
class Scale:
    """How an input's widths become corners. With one quantile, the input has no use."""

    shares: Floats = field(default_factory=lambda: np.zeros(1))  # from 0 to 1
    quantiles: Floats = field(default_factory=lambda: np.zeros(1))  # the value at each share
    groups: Ints | None = None  # of a text input, the term of each category
    frozen: Floats | None = None  # corners that no longer follow the widths
    steep: bool = False

    @property
    def most_terms(self) -> int:
        return min(MOST_TERMS, len(self.quantiles))

    @property
    def first_widths(self) -> Floats:
        terms = min(2, self.most_terms) if self.groups is None else self.most_terms
        return even_widths(terms, self.steep)

    def is_fixed(self, widths: Floats) -> bool:
        """Corners do not move where each term is one of the input's values."""
        return self.frozen is not None or len(self.quantiles) == term_count(widths)

    def values(self, column: Floats) -> Floats:
        """What the terms are functions of: the number itself, or a category's group."""
        return column if self.groups is None else self.groups[column.astype(int)].astype(float)

    def corners(self, widths: Floats) -> Floats:
        if self.is_fixed(widths):
            return np.repeat(self.quantiles, 2)[1:-1] if self.frozen is None else self.frozen
        ends = widths.cumsum()
        corners: Floats = np.interp(ends[:-1] / ends[-1], self.shares, self.quantiles)
        return corners

    def corner_slopes(self, widths: Floats) -> Floats:
        """The derivative of each corner (rows) by each width (columns)."""
        ends = widths.cumsum()
        shares = ends[:-1] / ends[-1]
        at = self.shares[1:-1].searchsorted(shares)
        rise = self.quantiles[at + 1] - self.quantiles[at]
        slopes = rise / (self.shares[at + 1] - self.shares[at]) / ends[-1]
        derivatives: Floats = slopes[:, None] * (_precedes(len(widths)) - shares[:, None])
        return derivatives


@cache
def _precedes(stretches: int) -> Floats:
    """Whether a stretch (columns) lies before a corner (rows)."""
    return np.tri(stretches - 1, stretches)


def numeric_scale(column: Floats, steep: bool) -> Scale:
    values, counts = np.unique(column, return_counts=True)
    if len(values) == 1:
        return Scale()
    ranks = counts.cumsum() - counts / 2
    ranks = (ranks - ranks[0]) / (ranks[-1] - ranks[0])
    if len(values) <= _QUANTILES:
        return Scale(ranks, values, steep=steep)
    shares = np.sort([*np.linspace(0, 1, _QUANTILES), _TAIL, 1 - _TAIL])
    quantiles, firsts = np.unique(np.interp(shares, ranks, values), return_index=True)
    return Scale(shares[firsts], quantiles, steep=steep)


def text_scale(column: Floats, categories: int, effects: Floats) -> Scale:
    """A term for each category. Of too many, those with like effects merge, by Ward's method."""
    codes = column.astype(int)
    # One more row of average effect stands in for a category that these rows lack.
    sizes = np.bincount(codes, minlength=categories) + 1.0
    sums = np.column_stack([np.bincount(codes, row, categories) + row.mean() for row in effects])
    noise = (effects - (sums / sizes[:, None])[codes].T).var(axis=1).sum()
    groups = np.arange(categories)
    while categories > MOST_TERMS and len(sizes) > 2:
        means = sums / sizes[:, None]
        costs = np.square(means[:, None] - means).sum(axis=2) / (1 / sizes[:, None] + 1 / sizes)
        costs[np.tril_indices(len(sizes))] = np.inf
        if len(sizes) <= MOST_TERMS and costs.min() > _REAL_DIFFERENCE * noise:
            break
        kept, merged = np.unravel_index(costs.argmin(), costs.shape)
        sizes[kept] += sizes[merged]
        sums[kept] += sums[merged]
        sizes, sums = np.delete(sizes, merged), np.delete(sums, merged, axis=0)
        groups = np.where(groups == merged, kept, groups - (groups > merged))
    return Scale(np.linspace(0, 1, len(sizes)), np.arange(len(sizes), dtype=float), groups)


def term_count(widths: Floats) -> int:
    return (len(widths) + 1) // 2


@cache
def even_widths(terms: int, steep: bool = False) -> Floats:
    widths = np.full(2 * terms - 1, _INNER_PLATEAU)
    widths[[0, -1]] = _STEEP_END_PLATEAU if steep else _END_PLATEAU
    widths[1::2] = (1 - widths[::2].sum()) / max(terms - 1, 1)
    return widths


@cache
def least_widths(terms: int) -> Floats:
    return np.resize([0.0, _NARROWEST_RAMP], 2 * terms - 1)


def splittable(widths: Floats) -> list[int]:
    """The stretches that have room for another term."""
    room = np.resize([_ROOM_IN_PLATEAU, _ROOM_IN_RAMP], len(widths))
    room[[0, -1]] = _TAIL  # rare extremes may need a term of their own
    return [int(stretch) for stretch in np.flatnonzero(widths / widths.sum() > room)]


def split_widths(widths: Floats, stretch: int) -> Floats:
    """A ramp becomes a triangle between two ramps, and a plateau two plateaus around a ramp."""
    parts = np.array([0.5, 0.0, 0.5] if stretch % 2 else [0.15, 0.7, 0.15])
    return np.concatenate([widths[:stretch], widths[stretch] * parts, widths[stretch + 1 :]])


def new_term(stretch: int) -> int:
    """The number of the term that splitting a stretch makes."""
    return stretch // 2 + 1 if stretch else 0


def changed_terms(widths: Floats, stretch: int) -> range:
    """The numbers of the new term and of those that gave up much to it."""
    if stretch % 2 == 0 and widths[stretch] / widths.sum() <= _ROOM_IN_PLATEAU:
        return range(new_term(stretch), new_term(stretch) + 1)
    return range(stretch // 2, (stretch + 1) // 2 + 2)


def merged_widths(widths: Floats, term: int) -> Floats:
    """A term and the next become one."""
    first, end = 2 * term, 2 * term + 3
    return np.concatenate([widths[:first], [widths[first:end].sum()], widths[end:]])


def ramp_lengths(corners: Floats) -> Floats:
    return np.maximum(corners[1::2] - corners[::2], np.finfo(float).tiny)[:, None]


def ramps(values: Floats, corners: Floats) -> Floats:
    """A row for each ramp, which rises from 0 at its start to 1 at its end."""
    lengths = ramp_lengths(corners)
    return np.clip(values - corners[::2, None], 0.0, lengths) / lengths


def term_degrees(values: Floats, corners: Floats) -> Floats:
    """A row for each term."""
    rising = ramps(values, corners)
    degrees = np.vstack([np.ones(len(values)), rising])
    degrees[:-1] -= rising
    return degrees
