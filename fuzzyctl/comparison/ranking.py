"""Whether one method's results differ from another's by more than chance."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats

LEVEL = 0.05
_MOST_EXACT = 8  # runs; with more, the normal approximation is close
_SAME = 1e-8  # relative; runs that reach one optimum still differ in their last digits


class RankTest(NamedTuple):
    p_value: float  # after Holm's correction
    verdict: str  # better, worse, or a tie: no difference shown


def against_first(samples: Sequence[Floats]) -> list[RankTest]:
    """A two-sided Mann–Whitney test of each sample after the first. Lower values are better."""
    tests = [_rank_test(sample, samples[0]) for sample in samples[1:]]
    corrected = holm([p_value for p_value, _ in tests])
    return [
        RankTest(p_value, "tie" if p_value >= LEVEL else "better" if lower else "worse")
        for p_value, (_, lower) in zip(corrected, tests, strict=True)
    ]


def can_show_a_difference(runs: int, tests: int) -> bool:
    """Whether even two samples that do not overlap would pass the corrected test."""
    return tests * 2 / math.comb(2 * min(runs, _MOST_EXACT), min(runs, _MOST_EXACT)) < LEVEL


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction (1979), in the order given."""
    corrected, highest = list(p_values), 0.0
    for step, index in enumerate(np.argsort(p_values, kind="stable")):
        corrected[index] = highest = max(
            highest, min(1.0, (len(p_values) - step) * p_values[index])
        )
    return corrected


def _rank_test(sample: Floats, reference: Floats) -> tuple[float, bool]:
    """The p-value, and whether the sample tends to lie lower."""
    from scipy.stats import PermutationMethod, mannwhitneyu  # slow to import

    levels = _levels(np.concatenate([sample, reference]))
    if len(sample) == 1 or not levels.any():  # nothing to test, and SciPy would refuse
        return 1.0, False
    # Left to itself SciPy approximates wherever there are ties, which flatters small samples.
    method = PermutationMethod(math.inf) if len(sample) <= _MOST_EXACT else "asymptotic"
    result = mannwhitneyu(levels[: len(sample)], levels[len(sample) :], method=method)
    return float(result.pvalue), result.statistic < len(sample) * len(reference) / 2


def _levels(values: Floats) -> Floats:
    """Numbers in the same order as the values, equal where those differ only by rounding."""
    levels, level, anchor = np.zeros(len(values)), 0, values.min()
    for index in np.argsort(values):
        if not math.isclose(values[index], anchor, rel_tol=_SAME):
            level, anchor = level + 1, values[index]
        levels[index] = level
    return levels
