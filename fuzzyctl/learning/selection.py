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
from fuzzyctl.learning.growing import FEWEST_RULES, Search, regrown
from fuzzyctl.learning.model import infer
from fuzzyctl.learning.problem import Dataset, Target, problem_of, target_of
from fuzzyctl.learning.simplifying import simplified

_FOLDS = 5
# Limits on rows times components. More rows than these would cost time and change little.
_SEARCHED, _SEARCHED_IN_ALL_FOLDS, _REGROWN, _FITTED = 4_000, 10_000, 10_000, 50_000
_FEWEST_SEARCHED = 2_000
_MOST_ATTEMPTS, _FINAL_STEPS = 10, 20
_VALIDATING = 0.65  # its share of the time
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
        selector, interrupted = _Selector(data, positions, in_time, most_rules), False
        try:
            selector.validate(lambda done: progress(_VALIDATING * done))
            selector.refine(lambda done: progress(_VALIDATING + (1 - _VALIDATING) * done))
            fit = selector.finished(_FITTED)
        except KeyboardInterrupt:
            if not selector.keep_what_is_done():
                raise
            fit, interrupted = selector.finished(_FEWEST_SEARCHED), True
    rows = sum(len(fold.validation) for fold in selector.folds)
    return Selection(fit, selector.target, selector.curve, rows, interrupted)


class _Selector:
    """Holds what has been found so far, so that an interrupt loses none of it."""

    def __init__(self, data: Dataset, positions: Ints, in_time: bool, most_rules: int) -> None:
        self.data, self.positions, self.most_rules = data, positions, most_rules
        self.target = target_of(data)
        self.components = self.target.conclusions.shape[1]
        count = max(_SEARCHED_IN_ALL_FOLDS // (len(data) * self.components), 1)
        self.folds = [
            _Fold(
                self._sample(_SEARCHED, seen), self._sample(_FITTED, held), self.target, most_rules
            )
            for seen, held in itertools.islice(_splits(positions, in_time), count)
        ]
        self.searched = 0  # folds
        self.curve: list[CurvePoint] = []
        self.limit = 0  # on the number of rules, as the validation rows set it
        self.best: Fit | None = None

    def validate(self, progress: Callable[[float], None]) -> None:
        for fold in self.folds:
            fold.search.run(lambda done: progress((self.searched + done) / len(self.folds)))
            self.searched += 1
        self._choose()

    def refine(self, progress: Callable[[float], None]) -> None:
        if self.best is None:
            return
        problem, rules = self.best.problem, len(self.best.model)
        attempts = min(rules // 2, _MOST_ATTEMPTS, max(_REGROWN // problem.targets.size, 1))
        for attempt in range(attempts):
            found = regrown(problem, self.best.model, self.limit, attempt)
            if found and found.cost < self.best.cost:
                self.best = start_fit(problem, found.model)
            progress((attempt + 1) / attempts)

    def finished(self, most_rows: int) -> Fit | None:
        if self.best is None:
            return None
        problem = self.best.problem.on(self._sample(most_rows))
        return simplified(improve(start_fit(problem, self.best.model), _FINAL_STEPS))

    def keep_what_is_done(self) -> bool:
        """Whether there are rules to give. An unfinished fold counts only if it is the first."""
        if self.best is None:
            self.folds = self.folds[: max(self.searched, 1)]
            self._choose()
        return self.best is not None

    def _choose(self) -> None:
        """The limit, and the best of the folds' sets within it once they have seen all rows."""
        self.curve = _curve(self.folds, self.most_rules)
        self.limit = _chosen_size(self.curve, self.folds)
        rows = self._sample(_SEARCHED)
        refitted = (
            improve(start_fit(fold.search.problem.on(rows), found.model), _FINAL_STEPS)
            for fold in self.folds
            if (found := fold.search.best(self.limit))
        )
        self.best = min(refitted, key=lambda fit: fit.cost, default=None)

    def _sample(self, most: int, rows: Ints | None = None) -> Dataset:
        """Evenly along the order."""
        rows = np.arange(len(self.data)) if rows is None else rows
        count = min(len(rows), max(most // self.components, _FEWEST_SEARCHED))
        ordered = rows[np.argsort(self.positions[rows], kind="stable")]
        return self.data.take(ordered[np.linspace(0, len(rows) - 1, count).round().astype(int)])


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
