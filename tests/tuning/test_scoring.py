import numpy as np
import pytest
from scipy import stats

from fuzzyctl.report.tuning import conclusion
from fuzzyctl.search.running import Outcome
from fuzzyctl.tuning.objectives.interface import mean_scores
from fuzzyctl.tuning.objectives.search_scores import score
from fuzzyctl.tuning.study.holdout import compare


def scored(fitness, reached_at=100):
    """Runs of 1,000 evaluations, with a row for each rule file and a column for each seed."""
    moments = np.broadcast_to(reached_at, np.shape(fitness))
    return score(
        [
            [
                Outcome(np.zeros(1), f, 1000, np.array([[at, f]]), 0.0)
                for f, at in zip(*row, strict=True)
            ]
            for row in zip(fitness, moments, strict=True)
        ]
    )


def noisy(seed, *means, runs=30):
    return np.random.default_rng(seed).normal(np.array(means)[:, None], 1.0, (len(means), runs))


def test_every_case_weighs_the_same_whatever_its_currency():
    costs = noisy(1, 5000, 5002, 4999)
    assert scored(costs * 1000).total == pytest.approx(scored(costs).total)
    cheap_and_dear = [scored(costs), scored(1000 * costs[[1, 0, 2]])]
    first, second, third = mean_scores(cheap_and_dear)
    assert first == pytest.approx(second)
    assert third < first


def test_files_that_all_reach_the_optimum_rank_by_evaluations():
    optimum = 121412.5355 + 1e-7 * noisy(1, 0, 0, 0, runs=4)
    scores = mean_scores([scored(optimum, [[300], [100], [200]])])
    assert scores.argsort().tolist() == [1, 2, 0]


def test_a_better_end_outweighs_a_quicker_one():
    slow, quick = mean_scores([scored(noisy(1, 5000, 5001), [[900], [10]])])
    assert slow < quick


@pytest.mark.parametrize("failure", [np.nan, np.inf])
def test_a_run_without_a_value_is_the_worst(failure):
    scores = scored([[1.0, 2.0], [1.0, failure], [3.0, 4.0]]).total[:, 1]
    assert np.isfinite(scores).all()
    assert scores.argmax() == 1


def test_the_interval_and_p_value_are_those_of_a_paired_t_test():
    scores = scored(noisy(2, 5000, 4998.8))
    holdout, improved = compare(["case"], [scores])
    assert (holdout.start_mean, holdout.tuned_mean) == pytest.approx(scores.fitness.mean(axis=1))
    interval = stats.ttest_rel(*scores.fitness[::-1]).confidence_interval()
    assert holdout.interval == pytest.approx(tuple(interval))
    assert holdout.p_value == pytest.approx(stats.ttest_rel(*scores.total).pvalue)
    assert improved


@pytest.mark.parametrize("cases", [1, 3])
def test_a_file_that_is_no_better_rarely_passes(cases):
    def passes(seed):
        scores = [scored(noisy([seed, k], 5000, 5000, runs=10)) for k in range(cases)]
        return compare(["case"] * cases, scores)[1]

    assert sum(map(passes, range(300))) <= 15  # 2.5% are expected to


def test_worse_equal_and_merely_quicker_files_do_not_pass():
    same = np.full((2, 50), 7.0)
    assert not compare(["case"], [scored(noisy(1, 5000, 5003))])[1]
    assert compare(["case"], [scored(same)])[0].p_value == 1
    assert not compare(["case"], [scored(same)])[1]
    assert compare(["case"], [scored(same, [[200], [100]])])[1]
    once_worse = same.copy()
    once_worse[1, 0] = 8.0
    holdout, improved = compare(["a", "b"], [scored(same, [[900], [10]]), scored(once_worse)])
    assert not improved
    assert "scores better" in conclusion(holdout, improved, "search")
