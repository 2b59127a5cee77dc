from collections import Counter
from itertools import permutations

import numpy as np
import pytest

from fuzzyctl.search.methods.registry import baseline
from fuzzyctl.search.vocabulary import CR, DITHER, JUMP, PULL, F
from tests.search.searches import bowl, start, step


def search_with(size=8, dimensions=6, seed=1, **controls):
    search = start(baseline("de"), size, dimensions, 10_000, seed)
    for row, name in ((F, "f"), (CR, "cr"), (PULL, "pull"), (DITHER, "dither"), (JUMP, "jump")):
        search.memory.controls[row] = controls.get(name, 0.0)
    return search


def frozen_step(search):
    """A generation after which the members are put back, so that they never converge."""
    fitness = search.population.fitness.copy()
    members, trials = step(search)
    search.population.members[:], search.population.fitness[:] = members, fitness
    return members, trials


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


def test_full_pull_starts_from_the_best_tenth():
    x, trials = step(search_with(size=40, cr=1.0, pull=1.0))
    best = x[np.argsort(bowl(x.T))[:4]]
    sources = np.isclose(trials[:, None], best).all(axis=2)
    assert sources.any(axis=1).all()
    assert sources.any(axis=0).all()


def test_dither_scales_f_alike_in_all_of_a_trials_dimensions():
    search, factors = search_with(size=4, f=1e-3, cr=1.0, dither=0.5), []
    for _ in range(200):
        x, trials = frozen_step(search)
        for a, b, c in permutations((1, 2, 3)):
            factor = (trials[0] - x[a]) / (x[b] - x[c]) / 1e-3
            if np.allclose(factor, factor[0]) and 0 < factor[0] < 10:
                factors.append(factor[0])
    assert len(factors) == 200
    assert 0.5 <= min(factors) < 0.55
    assert 1.45 < max(factors) <= 1.5


def test_jump_redraws_one_coordinate_with_its_chance():
    search = search_with(size=1000, cr=1.0, jump=0.3)
    x, trials = step(search)
    fresh = (~np.isin(trials, x)).sum(axis=1)
    assert fresh.max() == 1
    assert fresh.mean() == pytest.approx(0.3, abs=0.05)
