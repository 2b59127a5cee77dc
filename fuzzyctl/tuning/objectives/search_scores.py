"""Scores runs against each other, with no known optimum. Lower is better.

Scores are in standard deviations of the runs that are compared, so every case weighs the same
whether its costs differ by cents or its values by decades.
"""

from collections.abc import Sequence

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.search.running import Outcome
from fuzzyctl.tuning.objectives.interface import Scores, standardised

_SAME = 1e-8  # values this close, as a share of their size, are equal
_SMALL = 1e-3  # gaps under this share of the best value count in proportion, and others by decades
EFFORT_WEIGHT = 0.25
_LARGEST = 1e300

Runs = Sequence[Sequence[Outcome]]  # on one case: a row for each rule file, a column for each seed


def score(runs: Runs, effort_weight: float = EFFORT_WEIGHT) -> Scores:
    """Effort is the evaluations needed to reach the median final fitness, or all a run spent."""
    fitness = np.array([[outcome.fitness for outcome in row] for row in runs])
    bounded = np.clip(np.nan_to_num(fitness, nan=_LARGEST), -_LARGEST, _LARGEST)
    median = float(np.quantile(bounded, 0.5, method="lower"))
    target = median + _SAME * abs(median)
    needed = np.array([[_needed(outcome, target) for outcome in row] for row in runs])
    spent = np.array([[outcome.evaluations for outcome in row] for row in runs])
    quality, effort = standardised(_log_gaps(bounded)), standardised(np.log(needed * spent))
    total = standardised(quality + effort_weight * effort)
    return Scores(fitness, np.minimum(needed, spent), quality, total)


def _log_gaps(fitness: Floats) -> Floats:
    best, failed = fitness.min(), fitness >= _LARGEST
    gaps = np.where(failed | (fitness - best <= _SAME * abs(best)), 0.0, fitness - best)
    if not gaps.any():
        return np.where(failed, 1.0, 0.0)
    logs = np.log(gaps + max(_SMALL * abs(best), gaps[gaps > 0.0].min()))
    scores: Floats = np.where(failed, logs.max() + np.ptp(logs), logs)
    return scores


def _needed(outcome: Outcome, target: float) -> float:
    """A run that never reaches the target is scored as if it had needed twice its evaluations."""
    evaluations, best = outcome.history.T
    reached = evaluations[best <= target]
    return float(reached[0]) if len(reached) else 2.0 * outcome.evaluations
