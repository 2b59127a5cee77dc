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
# The penalty on change: how far each batch draws a parameter back toward the start file, in steps.
_SHRINKAGE = {Kind.NUMBER: 0.015, Kind.DETAIL: 0.06, Kind.TREND: 0.035, Kind.CELL: 0.03}
_SCORE_PER_SHRINKAGE = 2.0
# A first trial lies about this far from the start file: the more parameters, the less each moves.
_FIRST_DISTANCE, _FIRST_STEPS = 1.2, (0.12, 0.25)
_STEP_LIMITS, _STEP_CHANGE = (0.03, 0.25), 0.4
_WANTED_SUCCESS = 0.25  # the share of trials that beat their centre
_LEAST_BATCH_WITH_CENTRES = 8
_DISCRETE_STEP = 0.2  # a shorter one would seldom change a conclusion
_CELLS_A_TRIAL = 12
_CELL_RATE, _RATE_LIMITS = 1.5, (0.2, 3.0)  # learning rates
_RATE_CHANGE, _PATH_MEMORY = 0.1, 0.8
_USUAL_AGREEMENT = 0.5  # between a move and those before it, in standard deviations of chance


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

    Noise would make CMA-ES shrink its steps until they tell nothing. So it gives only their
    proportions, and their length follows the share of trials that beat the centre (Rechenberg's
    success rule). Each step is also taken backwards. The centre follows the differences within
    these pairs, at a learning rate that falls while its moves disagree.
    """

    def __init__(self, space: Space, batch: int, seed: int) -> None:
        self._means, self._rate = [np.zeros(len(space.names))], 1.0
        self._pairs = (batch - 2 * (batch >= _LEAST_BATCH_WITH_CENTRES)) // 2
        super().__init__(space, batch, seed)
        self._step = float(np.clip(_FIRST_DISTANCE / np.sqrt(self.active.sum()), *_FIRST_STEPS))

    def centres(self) -> list[Floats]:
        spans = (1, 3, len(self._means) // 8, len(self._means) // 4, len(self._means) // 2)
        return [rounded(np.mean(self._means[-max(span, 1) :], axis=0)) for span in spans]

    def _begin(self) -> None:
        from cmaes import SepCMA  # slow to import

        count = int(self.active.sum())
        self._strategy = SepCMA(np.zeros(max(count, 2)), 1.0, population_size=2 * self._pairs)
        kinds = np.array(self.space.kinds)[self.active]
        self._is_cell = kinds == Kind.CELL
        self._is_number = ~self._is_cell & (kinds != Kind.TREND)
        self._path = np.zeros(count)

    def _propose(self, seed: int) -> Floats:
        self._strategy.reseed_rng(seed)
        mean, centre = self._strategy.mean, self._means[-1][self.active]
        steps = np.array([self._strategy.ask() - mean for _ in range(self._pairs)])
        steps = steps[:, : len(centre)] / np.sqrt(np.mean(steps**2))
        # Conclusions move seldom but far. Trends do so with the same variance as numbers.
        cells = self._is_cell.sum()
        chance = _CELLS_A_TRIAL / cells if cells else (self._step / _DISCRETE_STEP) ** 2
        moves = np.random.default_rng(seed).random(steps.shape) < chance
        steps *= self._lengths() * (self._is_number | moves)
        points = [centre + side * step for step in steps for side in (1.0, -1.0)]
        return np.array(points + [own[self.active] for own in self.centres()])[: self.batch]

    def _learn(self, points: Floats, scores: Floats) -> None:
        mean, own_mean = self._means[-1].copy(), self._strategy.mean
        paired, centres = np.split(scores, [2 * self._pairs])
        steps = (points - mean)[: len(paired), self.active]
        padded = np.pad(steps / self._step, ((0, 0), (0, len(own_mean) - steps.shape[1])))
        self._strategy.tell(list(zip(own_mean + padded, paired.tolist(), strict=True)))

        gains, directions = paired[1::2] - paired[::2], steps[::2] - steps[1::2]
        move = gains @ directions / (len(paired) * (np.sqrt(np.mean(gains**2)) or 1.0))
        self._adapt_rate(move)
        rates = np.where(self._is_cell, _CELL_RATE, self._rate)
        moved = mean[self.active] + rates * move
        # Soft thresholding, the step of an L1 penalty. In the scores it would only add noise.
        penalty = rates * self._lengths() * self.shrinkage[self.active]
        mean[self.active] = rounded(np.sign(moved) * np.maximum(abs(moved) - penalty, 0.0))
        self._means.append(mean)
        if len(centres):
            success = 0.5 + 0.5 * np.sign(centres[:, None] - paired).mean()  # a tie is half
            factor = np.exp(_STEP_CHANGE * (success - _WANTED_SUCCESS))
            self._step = float(np.clip(self._step * factor, *_STEP_LIMITS))

    def _lengths(self) -> Floats:
        """Trends rest once cells are free, since a whole table's change would hide one cell's."""
        is_free = self._is_cell if self._is_cell.any() else True
        return np.where(self._is_number, self._step, _DISCRETE_STEP * is_free)

    def _adapt_rate(self, move: Floats) -> None:
        if lengths := np.linalg.norm(move) * np.linalg.norm(self._path):
            agreement = np.clip(move @ self._path / lengths * np.sqrt(len(move)), -3.0, 3.0)
            factor = np.exp(_RATE_CHANGE * (agreement - _USUAL_AGREEMENT))
            self._rate = float(np.clip(self._rate * factor, *_RATE_LIMITS))
        self._path = _PATH_MEMORY * self._path + move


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
