import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import mannwhitneyu

from fuzzyctl.comparison.ranking import against_first, can_show_a_difference, holm


def exact_p(first, second):
    """The share of all ways to deal the values into two hands that are at least as uneven."""

    def unevenness(hand, rest):
        return abs(sum((a > b) - (a < b) for a in hand for b in rest))

    values, seen = first + second, unevenness(first, second)
    deals = [
        unevenness([values[k] for k in hand], [v for k, v in enumerate(values) if k not in hand])
        for hand in itertools.combinations(range(len(values)), len(first))
    ]
    return sum(deal >= seen for deal in deals) / len(deals)


def findings(*samples):
    return against_first([np.array(sample, float) for sample in samples])


@given(st.lists(st.tuples(st.integers(1, 4), st.integers(1, 6)), min_size=1, max_size=5))
def test_few_runs_get_the_exact_p_value_even_with_ties(pairs):
    first, second = map(list, zip(*pairs, strict=True))
    assert findings(first, second)[0].p_value == pytest.approx(exact_p(first, second))


def test_many_runs_get_scipys_p_values_corrected():
    first, far, near, same = np.random.default_rng(1).normal([[0], [2], [-1], [0]], 1, (4, 30))
    raw = [mannwhitneyu(sample, first).pvalue for sample in (far, near, same)]
    assert raw == sorted(raw)
    found = findings(first, far, near, same)
    assert [f.p_value for f in found] == pytest.approx([3 * raw[0], 2 * raw[1], raw[2]])
    assert [f.verdict for f in found] == ["worse", "better", "tie"]


@pytest.mark.parametrize(
    ("raw", "corrected"),
    [
        ([], []),
        ([0.01, 0.04, 0.03, 0.005], [0.03, 0.06, 0.06, 0.02]),
        ([0.02, 0.02, 0.02], [0.06, 0.06, 0.06]),
        ([0.9, 0.6], [1, 1]),
    ],
)
def test_holms_correction(raw, corrected):
    assert holm(raw) == pytest.approx(corrected)


def test_rounding_is_no_difference():
    assert findings([17963.8292] * 30, [17963.8292 + 1e-9] * 30) == [(1.0, "tie")]
    assert findings([17963.8292] * 30, [17963.8392] * 30)[0].verdict == "worse"


def test_infeasible_runs_rank_last():
    assert findings([1e9] * 10, [np.inf] * 10)[0].verdict == "worse"
    assert findings([np.inf] * 10, [np.inf] * 10) == [(1.0, "tie")]


@pytest.mark.parametrize("runs", [1, 2, 3, 4, 5, 6, 9])
@pytest.mark.parametrize("tests", [1, 4, 7])
def test_it_is_known_when_runs_are_too_few(runs, tests):
    best = np.arange(runs)
    verdict = findings(best, *[best + 100] * tests)[0].verdict
    assert can_show_a_difference(runs, tests) == (verdict == "worse")
