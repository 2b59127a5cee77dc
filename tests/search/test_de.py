from collections import Counter
from itertools import permutations

import numpy as np
import pytest

from fuzzyctl.search.methods.registry import baseline
from fuzzyctl.search.vocabulary import CR, F
from tests.search.searches import bowl, frozen_step, start, step


def search_with(f, cr, size=8):
    search = start(baseline("de"), size, 6, 10_000)
    (controls,) = search.memory.controls.by_dimension
    controls[F], controls[CR] = f, cr
    return search


def partners(search, x, trial, i, f):
    """Every (r1, r2, r3) whose mutant by equation (10) explains the trial."""
    low, high = search.population.low, search.population.high
    return [
        (a, b, c)
        for a, b, c in permutations(range(len(x)), 3)
        if (np.isclose(trial, np.clip(x[a] + f * (x[b] - x[c]), low, high)) | (trial == x[i])).all()
    ]


def test_a_trial_is_a_mutant_of_three_other_members_with_f_by_dimension():
    f = np.linspace(0.1, 0.9, 6)
    search = search_with(f=f, cr=1.0)
    x, trials = step(search)
    for i, trial in enumerate(trials):
        (found,) = partners(search, x, trial, i, f)
        assert i not in found


def test_every_order_of_partners_is_equally_likely():
    search, seen = search_with(size=4, f=0.1, cr=1.0), Counter()
    for _ in range(600):
        x, trials = frozen_step(search)
        seen.update(partners(search, x, trials[1], 1, 0.1))
    assert set(seen) == set(permutations((0, 2, 3)))
    assert all(70 < count < 130 for count in seen.values())


@pytest.mark.parametrize("cr", [0.0, 0.24, 0.9])
def test_crossover_takes_one_coordinate_and_a_share_of_the_rest(cr):
    search = search_with(size=50, f=0.3, cr=cr)
    crossed = np.concatenate([np.not_equal(*frozen_step(search)) for _ in range(100)])
    assert crossed.sum(axis=1).min() >= 1
    assert crossed.mean(axis=0) == pytest.approx(1 / 6 + cr * 5 / 6, abs=0.025)


def test_a_trial_replaces_its_member_when_no_worse():
    search = search_with(size=30, f=0.5, cr=0.5)
    x, trials = step(search)
    wins = bowl(trials.T) <= bowl(x.T)
    assert 0 < wins.sum() < 30
    assert (search.population.members == np.where(wins[:, None], trials, x)).all()


def test_a_tie_goes_to_the_trial():
    search = start(baseline("de"), func=lambda x: np.zeros(x.shape[1]))
    _, trials = step(search)
    assert (search.population.members == trials).all()
