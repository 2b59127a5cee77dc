"""Compares the winner with the start file, on seeds that played no part in choosing it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from scipy.special import stdtr, stdtrit

from fuzzyctl.arrays import Floats
from fuzzyctl.tuning.objectives.interface import Scores

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class CaseHoldout:
    """Means of the fitness, and of the effort, which the JSON calls evaluations.

    The means of the fitness leave out the runs that failed, and the interval their seeds.
    """

    name: str
    runs: int
    start_mean: float
    tuned_mean: float
    interval: tuple[float, float]  # 95%, of tuned_mean − start_mean
    start_evaluations: float
    tuned_evaluations: float
    p_value: float  # of this case's score
    start_failures: int = 0
    tuned_failures: int = 0


@dataclass(frozen=True)
class Holdout:
    """Over all cases. The p-value is that of the score, by which the study went too."""

    runs: int  # of each file
    start_mean: float
    tuned_mean: float
    interval: tuple[float, float]
    score: float  # of the winner; the start file's is 0
    p_value: float
    cases: list[CaseHoldout]


@dataclass(frozen=True)
class _Estimate:
    mean: float
    interval: tuple[float, float]
    p_value: float


def compare(names: Sequence[str], scores: Sequence[Scores]) -> tuple[Holdout, bool]:
    """Each case's scores have the start file's row first. Also gives whether the winner is better.

    It is not if it saves effort with a fitness that is worse on average.
    """
    with np.errstate(all="ignore"):  # a function may give infinity
        cases = [_case(name, case) for name, case in zip(names, scores, strict=True)]
        fitness = _paired([case.fitness for case in scores])
    total, quality = _paired([s.total for s in scores]), _paired([s.quality for s in scores])
    holdout = Holdout(
        runs=sum(case.runs for case in cases),
        start_mean=sum(case.start_mean for case in cases) / len(cases),
        tuned_mean=sum(case.tuned_mean for case in cases) / len(cases),
        interval=fitness.interval,
        score=total.mean,
        p_value=total.p_value,
        cases=cases,
    )
    return holdout, total.interval[1] < 0.0 and quality.mean <= 0.0


def _case(name: str, scores: Scores) -> CaseHoldout:
    failed = np.isnan(scores.fitness)
    start_mean, tuned_mean = (np.nansum(scores.fitness, axis=1) / (~failed).sum(axis=1)).tolist()
    start_failures, tuned_failures = failed.sum(axis=1).tolist()
    interval, p_value = _paired([scores.fitness]).interval, _paired([scores.total]).p_value
    start_effort, tuned_effort = scores.effort.mean(axis=1).tolist()
    return CaseHoldout(
        name=name,
        runs=scores.fitness.shape[1],
        start_mean=start_mean,
        tuned_mean=tuned_mean,
        interval=interval,
        start_evaluations=start_effort,
        tuned_evaluations=tuned_effort,
        p_value=p_value,
        start_failures=start_failures,
        tuned_failures=tuned_failures,
    )


def _paired(pairs: Sequence[Floats]) -> _Estimate:
    """A two-sided paired t-test of the mean over cases, with Welch's degrees of freedom."""
    differences = [np.diff(pair[:, ~np.isnan(pair).any(axis=0)], axis=0)[0] for pair in pairs]
    if not all(len(case) > 1 and np.isfinite(case).all() for case in differences):
        return _Estimate(math.nan, (math.nan, math.nan), math.nan)
    mean = fmean(case.mean() for case in differences)
    variances = np.array([case.var(ddof=1) / len(case) for case in differences])
    if not variances.any():
        return _Estimate(mean, (mean, mean), float(mean == 0.0))
    shares = variances / variances.sum()
    freedom = 1.0 / (shares**2 / [len(case) - 1 for case in differences]).sum()
    error = math.sqrt(variances.sum()) / len(differences)
    margin = error * float(stdtrit(freedom, 1.0 - SIGNIFICANCE / 2))
    p_value = 2.0 * float(stdtr(freedom, -abs(mean) / error))
    return _Estimate(mean, (mean - margin, mean + margin), p_value)
