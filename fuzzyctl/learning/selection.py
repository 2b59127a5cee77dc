"""Chooses the number of rules on validation rows, and then the rules on all rows."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.learning.fitting import OUTLIER, Fit, improve, losses, start_fit
from fuzzyctl.learning.growing import FEWEST_RULES, Search
from fuzzyctl.learning.model import infer
from fuzzyctl.learning.problem import Dataset, Target, problem_of, target_of
from fuzzyctl.learning.simplifying import simplified

_FOLDS = 5
# Limits on rows times components. More rows than these would cost time and change little.
_SEARCHED_IN_ALL_FOLDS, _SEARCHED_IN_ONE, _FITTED = 10_000, 8_000, 50_000
_FEWEST_SEARCHED = 2_000
_FINAL_STEPS = 20
_AS_GOOD = 1.005  # a ratio of losses within which fewer rules win
# Rules must explain this share of the validation rows' loss, and this many rows' worth of it.
# Chance alone explains about one row's worth.
_LEAST_SHARE, _LEAST_ROWS = 0.01, 5.0


class CurvePoint(NamedTuple):
    """The mean losses of the best sets of up to this many rules. With 0, of the mean."""

    rules: int
    training: float
    validation: float


@dataclass(frozen=True)
class Selection:
    fit: Fit | None  # None if no rules beat the mean
    target: Target
    curve: list[CurvePoint]
    validation_rows: int
    interrupted: bool


class _Fold:
    def __init__(self, training: Dataset, validation: Dataset, target: Target, limit: int) -> None:
        self.search = Search(problem_of(training, target), limit)
        self.validation = self.search.problem.on(validation)

    def losses(self, most_rules: int) -> tuple[float, Floats]:
        """The mean on the training rows, and that of each validation row."""
        if found := self.search.best(most_rules):
            return found.loss, losses(infer(self.validation, found.model).residuals)
        targets = self.search.problem.targets
        mean = _robust_mean(targets)
        return float(losses(targets - mean).mean()), losses(self.validation.targets - mean)


def _robust_mean(targets: Floats) -> Floats:
    """The constant of least loss, so that rules get no credit for resisting outliers."""
    mean: Floats = np.median(targets, axis=1, keepdims=True)
    for _ in range(20):
        mean = mean + (targets - mean).clip(-OUTLIER, OUTLIER).mean(axis=1, keepdims=True)
    return mean


def select(
    data: Dataset,
    positions: Ints,
    in_time: bool,
    most_rules: int,
    progress: Callable[[float], None] = lambda done: None,
) -> Selection:
    """`positions` orders the rows, at random or in time. Ctrl-C gives the best rules so far."""
    # The matrices are small, so more threads only wait on each other, and may change the rounding.
    with threadpool_limits(1, "blas"):
        return _select(data, positions, in_time, most_rules, progress)


def _select(
    data: Dataset,
    positions: Ints,
    in_time: bool,
    most_rules: int,
    progress: Callable[[float], None],
) -> Selection:
    target = target_of(data)
    components = target.conclusions.shape[1]

    def sample(rows: Ints, most: int) -> Dataset:
        """Evenly along the order."""
        count = min(len(rows), max(most // components, _FEWEST_SEARCHED))
        ordered = rows[np.argsort(positions[rows], kind="stable")]
        return data.take(ordered[np.linspace(0, len(rows) - 1, count).round().astype(int)])

    count = min(max(_SEARCHED_IN_ALL_FOLDS // (len(data) * components), 1), _FOLDS)
    folds = [
        _Fold(sample(training, _SEARCHED_IN_ONE), sample(validation, _FITTED), target, most_rules)
        for training, validation in itertools.islice(_splits(positions, in_time), count)
    ]
    everything = sample(np.arange(len(data)), _FITTED)
    # With few rows, the fifth that each fold lacks matters, and one more search sees them all.
    last = [Search(problem_of(everything, target), most_rules)] if count == _FOLDS else []
    searches, interrupted = [*(fold.search for fold in folds), *last], False
    try:
        for done, search in enumerate(searches):
            if search in last and not _chosen_size(_curve(folds, most_rules), folds):
                break
            search.run(lambda share, done=done: progress((done + share) / len(searches)))  # type: ignore[misc]
    except KeyboardInterrupt:
        folds, interrupted = [fold for fold in folds if fold.search.best(most_rules)], True
        folds = folds[: max(done, 1)]  # an unfinished search would blur the finished ones' curve
        if not folds:
            raise
    curve = _curve(folds, most_rules)
    size = _chosen_size(curve, folds)
    refitted = (
        improve(start_fit(search.problem.on(everything), found.model), _FINAL_STEPS)
        for search in searches
        if (found := search.best(size))
    )
    fit = min(refitted, key=lambda fit: fit.cost, default=None)
    rows = sum(len(fold.validation) for fold in folds)
    return Selection(fit and simplified(fit), target, curve, rows, interrupted)


def _splits(positions: Ints, in_time: bool) -> Iterator[tuple[Ints, Ints]]:
    """Training and validation rows. In time, validation rows always follow their training rows."""
    levels, ranks = np.unique(positions, return_inverse=True)
    blocks = 2 * _FOLDS if in_time else _FOLDS
    from_end = (len(levels) - 1 - ranks) * blocks // len(levels)
    for block in range(_FOLDS):
        training = np.flatnonzero(from_end > block if in_time else from_end != block)
        validation = np.flatnonzero(from_end == block)
        if len(training) and len(validation):
            yield training, validation


def _curve(folds: list[_Fold], most_rules: int) -> list[CurvePoint]:
    found = (fold.search.best(most_rules) for fold in folds)
    largest = max((len(best.model) for best in found if best), default=0)
    curve = []
    for size in [0, *range(FEWEST_RULES, largest + 1)] if folds else []:
        training, validation = zip(*(fold.losses(size) for fold in folds), strict=True)
        curve.append(CurvePoint(size, float(np.mean(training)), np.concatenate(validation).mean()))
    return curve


def _chosen_size(curve: list[CurvePoint], folds: list[_Fold]) -> int:
    """The most rules to allow: 0 if they do no better than chance would."""
    if len(curve) < 2:
        return 0
    mean, *points = curve
    least = min(point.validation for point in points)
    rows = sum(len(fold.validation) for fold in folds)
    if not least < mean.validation * min(1 - _LEAST_SHARE, math.exp(-_LEAST_ROWS / rows)):
        return 0
    return next(point.rules for point in points if point.validation <= _AS_GOOD * least)
