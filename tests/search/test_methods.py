"""What every method owes its caller, and what sets the baselines apart."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import rosen

from fuzzyctl import InputError, minimize
from fuzzyctl.search.methods.registry import baseline, choose_method
from fuzzyctl.search.monitoring import Monitor, Trace
from fuzzyctl.search.vocabulary import METHODS
from tests.search.searches import bowl, start, step


@pytest.fixture(scope="module", params=METHODS)
def method(request):
    return choose_method(request.param, None, "paper")


def test_it_spends_its_budget_within_bounds_and_reports_the_best_seen(method):
    seen = []
    search = start(method, size=20, func=lambda x: seen.append(x) or bowl(x))
    outcome = search.run(Monitor())
    points = np.hstack(seen).T
    assert len(points) == outcome.evaluations == 20 * 101
    assert ((search.population.low <= points) & (points <= search.population.high)).all()
    values = bowl(points.T)
    assert outcome.fitness == pytest.approx(values.min(), rel=1e-12)
    assert outcome.fitness == pytest.approx(bowl(outcome.x), rel=1e-12)
    assert outcome.fitness < values[:20].min() / 10
    for evaluations, fitness in outcome.history:
        assert fitness == pytest.approx(values[: int(evaluations)].min(), rel=1e-12)


@given(st.integers(1, 50), st.integers(0, 2**64))
def test_how_a_search_is_cut_up_changes_nothing(method, count, seed):
    whole, cut = (start(method, dimensions=2, generations=12, seed=seed) for _ in range(2))
    whole.spend(10**6)
    while not cut.finished:
        cut.spend(count)
    assert (cut.population.members == whole.population.members).all()


def test_tracing_changes_nothing(method):
    traced, plain = start(method).run(Monitor(trace=Trace())), start(method).run(Monitor())
    assert (traced.x == plain.x).all()
    assert bool(traced.trace) == (method.name == "flc-de")


def test_seeds_differ(method):
    assert (start(method, seed=1).run(Monitor()).x != start(method, seed=2).run(Monitor()).x).any()


def test_lshade_shrinks_linearly_from_18_members_a_dimension_to_4():
    search = start(baseline("lshade"), size=10, dimensions=5, generations=999)
    assert search.status.alive == 90
    while not search.finished:
        step(search)
        assert search.status.alive == round(90 - 86 * search.status.evaluations / 10_000)


def test_lshade_solves_rosenbrock_and_rastrigin():
    def rastrigin(x):
        return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=0)

    for func in (rosen, rastrigin):
        assert minimize(func, [(-5, 5)] * 10, method="lshade", vectorized=True, seed=1).fun < 1e-8


def test_a_particle_starts_toward_the_best_by_at_most_c2():
    search = start(baseline("pso"), size=200)
    x, moved = step(search)
    best = bowl(x.T).argmin()
    shares = np.delete(moved - x, best, axis=0) / np.delete(x[best] - x, best, axis=0)
    assert 0 <= shares.min() < 0.01
    assert 1.19 < shares.max() <= 1.2


def test_rules_go_with_flc_de_alone():
    with pytest.raises(InputError, match="the method de reads no rules"):
        choose_method("de", "paper", "paper")
    with pytest.raises(InputError, match='no method "lshad"; did you mean lshade'):
        choose_method("lshad", None, "paper")
