"""The points of a front, and what can be said of them together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

_SAME = 1e-9  # relative
_ON_HULL = 1e-6  # of the front's extent


@dataclass(frozen=True, repr=False)
class FrontPoint:
    """A feasible dispatch that none found beats in both cost and emission.

    Attributes:
        cost: The fuel cost, in $/h, or in $ over all hours.
        emission: The total over all periods.
        dispatch: MW for each unit. For several periods, a list of those for each period.
    """

    cost: float
    emission: float
    dispatch: list[float] | list[list[float]]

    def __repr__(self) -> str:
        return f"<FrontPoint: cost {self.cost:.4f}, emission {self.emission:.8g}>"


def non_dominated(points: Sequence[FrontPoint], price: float = 0.0) -> list[FrontPoint]:
    """From the cheapest to the cleanest, where cost counts emission at a price."""

    def objective(point: FrontPoint) -> float:
        return point.cost + price * point.emission

    kept: list[FrontPoint] = []
    for point in sorted(points, key=objective):
        if kept and point.emission >= kept[-1].emission - _SAME * abs(point.emission):
            continue
        if kept and objective(point) <= objective(kept[-1]) + _SAME * abs(objective(point)):
            kept.pop()
        kept.append(point)
    return kept


def memberships(points: Sequence[FrontPoint]) -> np.ndarray:
    """How well each point satisfies cost and emission: 1 at the front's best, 0 at its worst."""
    values = np.array([(point.cost, point.emission) for point in points], float)
    extent = np.ptp(values, axis=0)
    shares = np.divide(values.max(axis=0) - values, extent, np.ones_like(values), where=extent > 0)
    return np.asarray(shares)


def best_compromise(points: Sequence[FrontPoint]) -> int:
    """The point whose two fuzzy memberships have the largest sum."""
    return int(memberships(points).sum(axis=1).argmax())


def are_supported(points: Sequence[FrontPoint]) -> list[bool]:
    """Whether some price on emission makes each point the cheapest of these. They are in order."""
    cheap, clean = memberships(points).T
    hull: list[int] = []
    for k in range(len(points)):
        while len(hull) > 1:
            i, j = hull[-2:]
            if (cheap[j] - cheap[i]) * (clean[k] - clean[i]) > (cheap[k] - cheap[i]) * (
                clean[j] - clean[i]
            ):
                break
            hull.pop()
        hull.append(k)
    return list(map(bool, cheap >= np.interp(clean, clean[hull], cheap[hull]) - _ON_HULL))
