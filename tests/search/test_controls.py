"""What each control beyond the paper's does to the trials, seen from outside."""

from itertools import permutations

import numpy as np
import pytest

from fuzzyctl import minimize
from fuzzyctl.search.methods.de import ROTATED, SAMPLED
from fuzzyctl.search.methods.registry import baseline, steered_by
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.search.vocabulary import CONTROLS
from tests.search.searches import bowl, frozen_step, start, step
from tests.steering_rules import constant_rules, formula_rules


def search_with(size=8, dimensions=6, func=bowl, **controls):
    rules = constant_rules(**{"F": 0.0, "CR": 1.0} | controls)
    return start(steered_by(rules), size, dimensions, 10_000, func=func)


def own_factors(search, generations):
    """The F of the first trial in a population of four, from its mutant."""
    for _ in range(generations):
        x, trials = frozen_step(search)
        for a, b, c in permutations((1, 2, 3)):
            factor = (trials[0] - x[a]) / (x[b] - x[c])
            if np.allclose(factor, factor[0]) and factor[0] > 0:
                yield factor[0]
                break


def test_controls_at_their_unset_values_give_plain_de_to_the_last_bit():
    unset = {name: c.unset for name, c in CONTROLS.items() if name not in ("CR", "NP")}
    steered = start(steered_by(constant_rules(**unset))).run(Monitor())
    assert (steered.x == start(baseline("de")).run(Monitor()).x).all()


@pytest.mark.parametrize(("controls", "count"), [({}, 4), ({"ELITE": 0.25}, 10), ({"ELITE": 0}, 2)])
def test_full_pull_starts_from_the_elite(controls, count):
    search = search_with(size=40, PULL=1, **controls)
    x, trials = zip(*(frozen_step(search) for _ in range(5)), strict=True)
    elite = x[0][np.argsort(bowl(x[0].T))[:count]]
    sources = np.isclose(np.vstack(trials)[:, None], elite).all(axis=2)
    assert sources.any(axis=1).all()
    assert sources.any(axis=0).all()


def test_dither_scales_f_alike_in_all_of_a_trials_dimensions():
    factors = np.array(list(own_factors(search_with(size=4, F=1e-3, DITHER=0.5), 200))) / 1e-3
    assert len(factors) == 200
    assert 0.5 <= factors.min() < 0.55
    assert 1.45 < factors.max() <= 1.5


def test_the_spread_of_f_is_a_cauchy_distributions_scale():
    factors = list(own_factors(search_with(size=4, F=0.01, FSPREAD=1e-4), 600))
    quartiles = (np.quantile(factors, [0.25, 0.5, 0.75]) - 0.01) / 1e-4
    assert quartiles == pytest.approx([-1, 0, 1], abs=0.25)


def test_a_wide_spread_keeps_f_above_0_and_up_to_1():
    search = search_with(size=500, F=0.5, FSPREAD=1)
    step(search)
    drawn = search.memory.variation.settings["f"]
    assert (drawn.min() > 0, drawn.max()) == (True, 1)


def test_the_spread_of_cr_is_a_standard_deviation():
    x, trials = step(search_with(size=400, dimensions=2000, CR=0.5, CRSPREAD=0.1))
    shares = (x != trials).mean(axis=1)
    assert (shares.mean(), shares.std()) == pytest.approx((0.5, 0.1), abs=0.015)


def test_current_is_the_chance_that_the_base_is_the_member():
    x, trials = step(search_with(size=1000, CURRENT=0.7))
    assert (x == trials).all(axis=1).mean() == pytest.approx(0.7, abs=0.05)


def test_jump_redraws_one_coordinate_with_its_chance():
    x, trials = step(search_with(size=1000, JUMP=0.3))
    fresh = (~np.isin(trials, x)).sum(axis=1)
    assert fresh.max() == 1
    assert fresh.mean() == pytest.approx(0.3, abs=0.05)


def test_bounce_goes_part_of_the_way_back_from_the_bound():
    search = search_with(size=50, F=1e9, BOUNCE=0.25)
    x, trials = step(search)
    ends = search.population.low, search.population.high
    assert np.any([np.isclose(trials, end + 0.25 * (x - end)) for end in ends], axis=0).all()


def test_the_archive_keeps_beaten_members_and_lends_them_to_differences():
    search, beaten = search_with(size=6, F=1e-3, ARCHIVE=1.5), []
    for _ in range(30):
        x, trials = step(search)
        beaten += x[bowl(trials.T) < bowl(x.T)].tolist()
    archive = search.memory.variation.archive
    assert archive.used[0] == 9 < len(beaten)
    assert all(member in beaten for member in archive.members[:9].tolist())
    archive.members[:] = -100  # a mutant that subtracts one of these stands out
    lent = [(frozen_step(search)[1] - search.population.members).min(axis=1) > 0.05]
    assert 0 < np.mean(lent) < 1


def test_gauss_and_rotate_are_chances():
    search = search_with(size=2000, F=0.5, GAUSS=0.3, ROTATE=0.5)
    step(search)
    kinds = search.memory.variation.settings["kind"]
    assert [np.mean(kinds == SAMPLED), np.mean(kinds == ROTATED)] == pytest.approx(
        [0.3, 0.35], abs=0.04
    )


def test_rank_gives_each_member_its_own_controls():
    x, trials = step(start(steered_by(formula_rules(F=0.5, CR="RANK")), 33, 3000))
    places = np.argsort(np.argsort(bowl(x.T)))
    assert (x != trials).mean(axis=1) == pytest.approx(np.round(places / 32, 1), abs=0.04)


def sizes(rules, **options):
    """Of the starting population, and then of each generation."""
    seen = []
    minimize(
        lambda x: seen.append(x.shape[1]) or bowl(x),
        [(-1, 2)] * 5,
        rules=rules,
        vectorized=True,
        seed=1,
        **options,
    )
    return np.array(seen)


def test_np_and_shrink_follow_lshades_line():
    found = sizes("lshade", maxfev=10_000)
    progress = (np.cumsum(found)[:-2] - 90) / (10_000 - 90)
    assert found[0] == 90
    assert found[1:-1] == pytest.approx(np.maximum(90 * (1 - progress), 4), abs=0.501)
    assert found.sum() == 10_000


def test_shrinking_drops_the_worst_members():
    search = start(steered_by(formula_rules(F=0.5, SHRINK="min(1000 * GP, 0.5)")), size=40)
    for _ in range(5):
        step(search)
    best = np.sort(search.population.fitness)[:20]
    search.spend(1)
    assert np.sort(search.population.fitness[: search.status.alive]).tolist() == best.tolist()


def test_a_population_can_grow():
    found = sizes(formula_rules(F=0.5, NP="2 + 8 * GP"), maxfev=5000)
    assert (found[0], found.max()) == (10, pytest.approx(49, abs=1))


def test_a_population_that_the_caller_gives_overrules_np():
    assert set(sizes(constant_rules(NP=10), maxfev=700, population=7)) == {7}


def test_a_population_that_the_caller_gives_is_where_shrinking_starts():
    found = sizes(formula_rules(SHRINK="0.5 + 0.25 * GP"), maxfev=6000, population=40)
    assert (found[0], found[-2]) == (40, pytest.approx(20, abs=1))


def test_np_leaves_room_for_fifty_generations():
    assert set(sizes(constant_rules(NP=20), maxfev=1000)) == {20}


def test_a_converged_search_restarts_and_keeps_its_best():
    def two_wells(x):
        return 1 + np.minimum(((x + 0.9) ** 2).sum(axis=0) * 9, ((x - 1) ** 2).sum(axis=0) + 0.5)

    def lowest(restart):
        rules = constant_rules(F=0.6, PULL=1, RESTART=restart)
        options = {"rules": rules, "population": 8, "maxfev": 60_000, "vectorized": True}
        return [minimize(two_wells, [(-1, 2)] * 2, seed=s, **options).fun for s in range(5)]

    assert max(lowest(0)) >= 1.5
    assert lowest(0.01) == pytest.approx([1] * 5)


def test_restart_at_a_half_waits_for_twenty_stagnant_generations():
    values = iter(range(10**6))  # every point is worse than the last
    search = search_with(size=8, RESTART=0.5, func=lambda x: [next(values) for _ in x.T])
    for _ in range(20):
        step(search)
    assert search.status.restarts == 0
    before, _ = step(search)
    assert search.status.restarts == 1
    assert not np.isin(search.population.members, before).any()
    assert search.status.best_fitness == 0
