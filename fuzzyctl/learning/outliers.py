"""Finds rows whose output is most likely a slip, such as -999 for a gap or a lost decimal point.

The loss gives a large residual less weight, but rules would still chase an enormous one. Extreme
values that the inputs can account for are real, and are kept.
"""

import numpy as np
from numpy.typing import NDArray

from fuzzyctl.arrays import Floats
from fuzzyctl.learning.main_effects import MainEffects
from fuzzyctl.learning.problem import FARTHEST, MOST_INPUTS, Dataset, target_of, usual_values

_GAP = 4.0  # values this many times farther out than the next are no part of a long tail
_EXPECTED = 0.2  # the share of rows at each end of the main effects that may well be extreme
_FEWEST_IN_CLUSTER, _CLUSTERED = 5, 5.0  # rows, and their variance ratio along the best input

Mask = NDArray[np.bool_]


def stray_rows(data: Dataset) -> Mask:
    strays = np.zeros(len(data), dtype=bool)
    if data.classes or not np.ptp(usual := usual_values(data.output)):
        return strays
    target = target_of(data)
    (standardised,) = target.encode(data.output)
    if np.abs(standardised).max() <= FARTHEST:
        return strays
    effects = MainEffects(data.inputs, data.categories, target.encode(usual))
    effects.backfit(effects.choose(min(len(data.inputs), MOST_INPUTS)))
    (expected,) = effects.predictions()
    for side in (1, -1):
        distances = side * standardised
        is_isolated = distances >= _beyond_gap(distances)
        is_expected = side * expected > np.quantile(side * expected, 1 - _EXPECTED)
        is_far = (distances > FARTHEST) & ~is_isolated
        if not _is_clustered(data, is_isolated):
            strays |= is_isolated
        if not _is_clustered(data, is_far):
            strays |= is_far & ~is_expected
    return strays


def _beyond_gap(distances: Floats) -> float:
    ordered = np.sort(distances)
    is_after_gap = (ordered[1:] > FARTHEST) & (ordered[1:] > _GAP * ordered[:-1])
    return float(ordered[1:][is_after_gap].min(initial=np.inf))


def _is_clustered(data: Dataset, rows: Mask) -> bool:
    """Whether some input tells where these rows are."""
    if rows.sum() < _FEWEST_IN_CLUSTER:
        return False
    effects = MainEffects(data.inputs, data.categories, rows[None] / rows.std())
    return max(map(effects.gain, range(len(data.inputs)))) > _CLUSTERED
