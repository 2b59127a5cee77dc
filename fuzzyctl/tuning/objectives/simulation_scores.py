"""Scores costs of any sign and scale against each other. NaN is a run that failed.

The costs have a row for each rule file and a column for each seed.
"""

import numpy as np
from scipy.special import bdtr

from fuzzyctl.arrays import Floats
from fuzzyctl.tuning.objectives.interface import Scores, standardised

_SAME = 1e-12  # costs this close, as a share of their size, differ only by rounding
_FARTHEST = 1e4  # in typical differences
_SIGNIFICANCE = 0.05


def ranking_scores(costs: Floats) -> Scores:
    """A file that fails more often than another loses to it, whatever its other runs cost."""
    total = _totals(costs, failure_weight=costs.shape[1])
    return Scores(costs, np.ones_like(costs), total, total)


def holdout_scores(costs: Floats) -> Scores:
    """Of the start file and the winner. A failure counts as a little worse than the worst run.

    The quality, by which the winner must be no worse, is the plain cost where both finished.
    Where one clearly fails more often, it is that instead.
    """
    failed = np.isnan(costs)
    alone = (failed & ~failed[::-1]).sum(axis=1)
    if alone.any() and bdtr(alone.min(), alone.sum(), 0.5) < _SIGNIFICANCE:  # a sign test
        quality = failed.astype(float)
    else:
        quality = np.where(failed.any(axis=0), 0.0, costs)
        quality /= abs(quality).max() or 1.0
    return Scores(costs, np.ones_like(costs), quality, _totals(costs, failure_weight=1))


def _totals(costs: Floats, failure_weight: int) -> Floats:
    scores, failed = _compressed(costs), np.isnan(costs)
    scores[failed] = scores.max() + failure_weight * (np.ptp(scores) or 1.0)
    return standardised(scores)


def _compressed(costs: Floats) -> Floats:
    """Each cost's distance from its seed's median: in proportion if usual, and else by decades.

    One unstable run may cost a million times the others, and would drown all that they tell.
    """
    # Sums and differences of quarters cannot overflow.
    quarters = np.where(np.isnan(costs).all(axis=0), 0.0, costs / 4)
    gaps = quarters - np.nanmedian(quarters, axis=0)
    gaps = np.where(abs(gaps) > _SAME * abs(quarters), gaps, 0.0)
    typical = np.quantile(abs(gaps[gaps != 0.0]), 0.5, method="lower") if gaps.any() else 1.0
    with np.errstate(over="ignore"):
        compressed: Floats = np.arcsinh(np.clip(gaps / typical, -_FARTHEST, _FARTHEST))
    return compressed
