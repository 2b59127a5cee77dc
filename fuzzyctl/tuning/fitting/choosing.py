"""Chooses among fits on the validation rows, and tells a fit from one that found only noise."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from fuzzyctl.arrays import Floats
from fuzzyctl.tuning.fitting.loss import Loss
from fuzzyctl.tuning.fitting.model import Candidate
from fuzzyctl.tuning.fitting.source import Source

# Of each of the two tests by which an output counts as explained. The same rows chose the fit,
# which flatters it, so more is asked wherever there are enough rows to show it.
_SIGNIFICANCE, _FEW_ROWS = 0.005, 8
_LIKELY_GAIN = 0.1  # a correlation alone is not enough: the errors must also be smaller


class Option(NamedTuple):
    source: Source
    candidate: Candidate
    validation: Loss
    changes: float  # from the user's file


def best(options: Sequence[Option]) -> Option:
    def error(option: Option) -> float:
        loss = option.validation
        return float(np.log(loss.variances(loss.residuals(option.candidate))).sum())

    return min(options, key=error)


def simplest_as_good(options: Sequence[Option]) -> Option:
    """The one with the fewest changes among those within a standard error of the best."""
    leader = best(options)
    residuals = leader.validation.residuals(leader.candidate)
    variances = leader.validation.variances(residuals)[:, None]
    for option in sorted(options, key=lambda option: option.changes):
        own = option.validation.residuals(option.candidate)
        # The root keeps a few large errors from passing for chance, by their own variance.
        excess = ((abs(own) - abs(residuals)) / np.sqrt(variances)).sum(axis=0)
        squares = ((own**2 - residuals**2) / variances).sum(axis=0)
        if all(e.mean() <= _standard_error(e) for e in (excess, squares)):
            return option
    return leader


def explained(option: Option, training_means: Floats) -> list[str]:
    """The outputs that the fit clearly predicts better than their mean does.

    Beating the start file is no proof: on pure noise, any flatter controller does that.
    """
    loss, found = option.validation, []
    rows = zip(
        loss.actual, loss.predict(option.candidate), training_means, loss.spreads, strict=True
    )
    for name, (actual, predicted, mean, spread) in zip(loss.outputs, rows, strict=True):
        actual = (actual - mean) / spread
        predicted = np.where(np.isfinite(predicted), (predicted - mean) / spread, 0.0)
        gains = actual**2 - (actual - predicted) ** 2
        level = _SIGNIFICANCE * min(_FEW_ROWS / len(actual), 1.0)
        p_of_gain = _p_of_mean(gains)
        if p_of_gain < _LIKELY_GAIN and min(p_of_gain, _p_of_slope(actual, predicted)) < level:
            found.append(name)
    return found


def _standard_error(values: Floats) -> float:
    return float(values.std() / np.sqrt(max(len(values) - 1, 1)))


def _p_of_mean(gains: Floats) -> float:
    error = _standard_error(gains)
    return float(stdtr(len(gains) - 1, -gains.mean() / error)) if error else 1.0


def _p_of_slope(actual: Floats, predicted: Floats) -> float:
    """Of their correlation, which needs far fewer rows than the gains do."""
    if len(actual) < 3 or not (np.ptp(actual) and np.ptp(predicted)):
        return 1.0
    r, freedom = np.corrcoef(actual, predicted)[0, 1], len(actual) - 2
    return float(stdtr(freedom, -r * np.sqrt(freedom / max(1.0 - r * r, 1e-300))))
