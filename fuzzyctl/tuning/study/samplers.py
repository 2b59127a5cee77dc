"""Proposes the points to try, a batch at a time: trends and terms first, and single cells later.

A proposal depends on the seed and on the batches that were scored, and on nothing else. So a
resumed study replays its scores and goes on exactly as it would have. No sampler's state is stored.
"""

import math
from abc import ABC, abstractmethod

import numpy as np
import optuna

from fuzzyctl.arrays import Floats
from fuzzyctl.seeds import child_seed
from fuzzyctl.tuning.space.search_space import Kind, Space

DISTRIBUTION = optuna.distributions.FloatDistribution(-1.0, 1.0)
_PLACES = 4  # of a parameter's value; so few survive any storage exactly
# The first stage lasts this many batches for each of its parameters, and at least so many.
_BATCHES_A_PARAMETER, _LEAST_BATCHES = 1.5, 5
# The penalty on change: how far each batch draws a parameter back toward the start file.
_SHRINKAGE = {Kind.NUMBER: 0.0005, Kind.TREND: 0.002, Kind.CELL: 0.008}
_SCORE_PER_SHRINKAGE = 20.0
# A first trial lies about this far from the start file: the more parameters, the less each moves.
_FIRST_DISTANCE, _FIRST_STEPS = 1.2, (0.12, 0.25)
_LEAST_STEP = 0.07


class Sampler(ABC):
    def __init__(self, space: Space, batch: int, seed: int) -> None:
        self.space, self.batch, self.seed = space, batch, seed
        self.shrinkage = np.array([_SHRINKAGE[kind] for kind in space.kinds])
        self.active = np.array([kind is not Kind.CELL for kind in space.kinds])
        if not self.active.any():
            self.active[:] = True
        self._left = max(math.ceil(_BATCHES_A_PARAMETER * self.active.sum()), _LEAST_BATCHES)
        self._begin()

    def ask(self, number: int) -> Floats:
        """The points of a batch, given that all before it were told."""
        points = np.zeros((self.batch, len(self.active)))
        points[:, self.active] = self._propose(child_seed(self.seed, number) % 2**32)
        return rounded(points)

    def tell(self, points: Floats, scores: Floats) -> None:
        if points[:, ~self.active].any():  # a study of fuzzyctl 1.0, which had no first stage
            self._free_cells()
        self._learn(points, scores)
        self._left -= 1
        if self._left == 0 and not self.active.all():
            self._free_cells()

    @abstractmethod
    def centres(self) -> list[Floats]:
        """Points that many trials speak for. Unlike the best trial, they owe little to luck."""

    def _free_cells(self) -> None:
        self.active[:] = True
        self._begin()

    @abstractmethod
    def _begin(self) -> None:
        """Start a stage, in which the parameters marked `active` move."""

    @abstractmethod
    def _propose(self, seed: int) -> Floats:
        """Values of the active parameters."""

    @abstractmethod
    def _learn(self, points: Floats, scores: Floats) -> None: ...


class CmaEsSampler(Sampler):
    """Separable CMA-ES, which learns a step for each parameter within a study's few batches.

    It drives the library behind Optuna's `CmaEsSampler` directly, since that sampler cannot start
    at a given point, hides its mean, and unpickles its state from the storage.
    """

    def __init__(self, space: Space, batch: int, seed: int) -> None:
        self._means = [np.zeros(len(space.names))]
        super().__init__(space, batch, seed)

    def centres(self) -> list[Floats]:
        spans = (1, 3, len(self._means) // 8, len(self._means) // 4, len(self._means) // 2)
        return [rounded(np.mean(self._means[-max(span, 1) :], axis=0)) for span in spans]

    def _begin(self) -> None:
        from cmaes import SepCMA  # slow to import

        count = int(self.active.sum())
        step = float(np.clip(_FIRST_DISTANCE / np.sqrt(count), *_FIRST_STEPS))
        # Where only conclusions change, a shorter step would mostly try the same table again.
        self._least_step = _LEAST_STEP if self.space.moves_terms else step
        if self._means[1:]:  # the second stage only refines
            step = self._least_step
        self._strategy = SepCMA(np.zeros(max(count, 2)), step, population_size=self.batch)

    def _propose(self, seed: int) -> Floats:
        self._strategy.reseed_rng(seed)
        # Each step is also taken backwards, which cancels much of the noise in the mean's move.
        mean = self._strategy.mean
        steps = np.array([self._strategy.ask() - mean for _ in range((self.batch + 1) // 2)])
        # Noise makes CMA-ES shrink its steps until they tell nothing, so they have a floor.
        steps *= max(1.0, self._least_step / np.sqrt(np.mean(steps**2)))
        centre = self._means[-1][self.active]
        points = [centre + side * step[: len(centre)] for step in steps for side in (1.0, -1.0)]
        return np.array(points)[: self.batch]

    def _learn(self, points: Floats, scores: Floats) -> None:
        # The strategy is told steps, since the penalty moves our centre away from its mean.
        mean, before = self._means[-1].copy(), self._strategy.mean.copy()
        steps = (points - mean)[:, self.active]
        padded = np.pad(steps, ((0, 0), (0, len(before) - steps.shape[1])))
        self._strategy.tell(list(zip(before + padded, scores.tolist(), strict=True)))
        mean[self.active] += (self._strategy.mean - before)[: steps.shape[1]]
        # Soft thresholding, the step of an L1 penalty. In the scores it would only add noise.
        self._means.append(np.sign(mean) * np.maximum(abs(mean) - self.shrinkage, 0.0))


class TpeSampler(Sampler):
    """Optuna's TPE. The start file is its first trial, with its score of 0."""

    def __init__(self, space: Space, batch: int, seed: int) -> None:
        self._points, self._scores = np.zeros((1, len(space.names))), np.zeros(1)
        super().__init__(space, batch, seed)

    def centres(self) -> list[Floats]:
        best = np.argsort(self._scores, kind="stable")[: self.batch // 2]
        return [rounded(self._points[best].mean(axis=0))]

    def _begin(self) -> None:
        self._names = [name for name, on in zip(self.space.names, self.active, strict=True) if on]

    def _propose(self, seed: int) -> Floats:
        distributions: dict[str, optuna.distributions.BaseDistribution]
        distributions = dict.fromkeys(self._names, DISTRIBUTION)
        study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
        for point, score in zip(self._points[:, self.active], self._scores.tolist(), strict=True):
            params = dict(zip(self._names, point.tolist(), strict=True))
            study.add_trial(
                optuna.create_trial(params=params, distributions=distributions, value=score)
            )
        trials = [study.ask(distributions) for _ in range(self.batch)]
        return np.array([[trial.params[name] for name in self._names] for trial in trials])

    def _learn(self, points: Floats, scores: Floats) -> None:
        penalties = _SCORE_PER_SHRINKAGE * abs(points) @ self.shrinkage
        self._points = np.vstack([self._points, points])
        self._scores = np.append(self._scores, scores + penalties)


SAMPLERS: dict[str, type[Sampler]] = {"cmaes": CmaEsSampler, "tpe": TpeSampler}


def rounded(points: Floats) -> Floats:
    return np.clip(points, DISTRIBUTION.low, DISTRIBUTION.high).round(_PLACES) + 0.0
