"""Proposes the points to try, a batch at a time.

A proposal depends on the seed and on the batches that were scored, and on nothing else. So a
resumed study replays its scores and goes on exactly as it would have. No sampler's state is stored.
"""

from abc import ABC, abstractmethod

import numpy as np
import optuna

from fuzzyctl.arrays import Floats
from fuzzyctl.seeds import child_seed
from fuzzyctl.tuning.space.search_space import Space

DISTRIBUTION = optuna.distributions.FloatDistribution(-1.0, 1.0)
# A first trial lies about this far from the start file: the more parameters, the less each moves.
_FIRST_DISTANCE, _FIRST_STEPS = 1.2, (0.12, 0.25)
_LEAST_STEP = 0.07
_PLACES = 4  # of a parameter's value; so few survive any storage exactly


class Sampler(ABC):
    def __init__(self, space: Space, batch: int, seed: int) -> None:
        self.names, self.batch, self.seed = space.names, batch, seed

    def ask(self, number: int) -> Floats:
        """The points of a batch, given that all before it were told."""
        return rounded(self._propose(child_seed(self.seed, number) % 2**32))

    @abstractmethod
    def tell(self, points: Floats, scores: Floats) -> None: ...

    @abstractmethod
    def centres(self) -> list[Floats]:
        """Points that many trials speak for. Unlike the best trial, they owe little to luck."""

    @abstractmethod
    def _propose(self, seed: int) -> Floats: ...


class CmaEsSampler(Sampler):
    """Separable CMA-ES, which learns a step for each parameter within a study's few batches.

    It drives the library behind Optuna's `CmaEsSampler` directly, since that sampler cannot start
    at a given point, hides its mean, and unpickles its state from the storage.
    """

    def __init__(self, space: Space, batch: int, seed: int) -> None:
        from cmaes import SepCMA  # slow to import

        super().__init__(space, batch, seed)
        self._padding = max(2 - len(self.names), 0)  # it needs two dimensions
        self._means = [np.zeros(len(self.names) + self._padding)]
        step = float(np.clip(_FIRST_DISTANCE / np.sqrt(len(self.names)), *_FIRST_STEPS))
        # Where only conclusions change, a shorter step would mostly try the same table again.
        self._least_step = _LEAST_STEP if space.moves_terms else step
        self._strategy = SepCMA(self._means[0].copy(), step, population_size=batch)

    def tell(self, points: Floats, scores: Floats) -> None:
        padded = np.pad(points, ((0, 0), (0, self._padding)))
        self._strategy.tell(list(zip(padded, scores.tolist(), strict=True)))
        self._means.append(self._strategy.mean.copy())

    def centres(self) -> list[Floats]:
        spans = (1, 3, len(self._means) // 8, len(self._means) // 4, len(self._means) // 2)
        means = [np.mean(self._means[-max(span, 1) :], axis=0) for span in spans]
        return [rounded(mean[: len(self.names)]) for mean in means]

    def _propose(self, seed: int) -> Floats:
        self._strategy.reseed_rng(seed)
        # Each step is also taken backwards, which cancels much of the noise in the mean's move.
        mean = self._means[-1]
        steps = np.array([self._strategy.ask() - mean for _ in range((self.batch + 1) // 2)])
        # Noise makes CMA-ES shrink its steps until they tell nothing, so they have a floor.
        steps *= max(1.0, self._least_step / np.sqrt(np.mean(steps**2)))
        points = [mean + side * step for step in steps for side in (1.0, -1.0)]
        return np.array(points)[: self.batch, : len(self.names)]


class TpeSampler(Sampler):
    """Optuna's TPE. The start file is its first trial, with its score of 0."""

    def __init__(self, space: Space, batch: int, seed: int) -> None:
        super().__init__(space, batch, seed)
        self._distributions: dict[str, optuna.distributions.BaseDistribution] = dict.fromkeys(
            self.names, DISTRIBUTION
        )
        self._trials: list[optuna.trial.FrozenTrial] = []
        self.tell(np.zeros((1, len(self.names))), np.zeros(1))

    def tell(self, points: Floats, scores: Floats) -> None:
        for point, score in zip(points.tolist(), scores.tolist(), strict=True):
            params = dict(zip(self.names, point, strict=True))
            trial = optuna.create_trial(
                params=params, distributions=self._distributions, value=score
            )
            self._trials.append(trial)

    def centres(self) -> list[Floats]:
        best = sorted(self._trials, key=lambda trial: trial.values)[: self.batch // 2]
        return [rounded(np.mean([list(trial.params.values()) for trial in best], axis=0))]

    def _propose(self, seed: int) -> Floats:
        study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
        study.add_trials(self._trials)
        trials = [study.ask(self._distributions) for _ in range(self.batch)]
        return np.array([[trial.params[name] for name in self.names] for trial in trials])


SAMPLERS: dict[str, type[Sampler]] = {"cmaes": CmaEsSampler, "tpe": TpeSampler}


def rounded(points: Floats) -> Floats:
    return np.clip(points, DISTRIBUTION.low, DISTRIBUTION.high).round(_PLACES) + 0.0
