import numpy as np
import pytest
from scipy.optimize import Bounds, OptimizeResult, rosen

from fuzzyctl import InputError, minimize
from tests.search.searches import bowl

BOX = [(-2, 2)] * 3


def test_it_finds_a_minimum_and_answers_as_scipy_does():
    result = minimize(rosen, BOX, seed=1, vectorized=True)
    assert isinstance(result, OptimizeResult)
    assert result.success
    assert result.x == pytest.approx([1, 1, 1], abs=1e-4)
    assert result.fun == rosen(result.x)
    assert result.nfev == 30_000


def test_plain_and_vectorised_functions_and_both_kinds_of_bounds_agree():
    plain = minimize(bowl, BOX, seed=3, maxfev=500)
    together = minimize(bowl, Bounds([-2] * 3, 2), seed=3, maxfev=500, vectorized=True)
    assert (plain.x == together.x).all()


@pytest.mark.parametrize("maxfev", [1, 7, 10, 11, 333])
def test_the_budget_is_kept_to_the_call(maxfev):
    calls = []
    result = minimize(lambda x: calls.append(x) or bowl(x), BOX, maxfev=maxfev, seed=1)
    assert len(calls) == result.nfev == maxfev
    assert result.fun == min(map(bowl, calls))


def test_args_reach_the_function():
    result = minimize(lambda x, a, b: (x[0] - a) ** 2 + b, [(0, 9)], (4, 1), maxfev=2000, seed=1)
    assert (result.x[0], result.fun) == pytest.approx((4, 1), abs=1e-4)


def test_nan_never_wins():
    result = minimize(lambda x: np.nan if x[0] < 1.5 else x[0], BOX, maxfev=2000, seed=1)
    assert result.fun == pytest.approx(1.5, abs=1e-3)
    hopeless = minimize(lambda x: np.nan, BOX, maxfev=100, seed=1)
    assert not hopeless.success
    assert "NaN" in hopeless.message


def test_equal_bounds_fix_a_variable():
    result = minimize(bowl, [(1, 1), (-1, 1)], maxfev=2000, seed=1)
    assert result.x[0] == 1
    assert result.x[1] == pytest.approx(0.3, abs=1e-4)
    assert minimize(bowl, [(1, 1)], maxfev=200).x.tolist() == [1]


@pytest.mark.parametrize("error", [ZeroDivisionError, StopIteration, TypeError, KeyboardInterrupt])
def test_the_callers_exceptions_pass_through(error):
    def func(x):
        raise error("mine")

    with pytest.raises(error, match="mine"):
        minimize(func, BOX)


def test_a_function_may_change_its_argument():
    def spoiling(x):
        value = bowl(x)
        x[:] = 99
        return value

    spoilt, plain = (minimize(func, BOX, maxfev=300, seed=1) for func in (spoiling, bowl))
    assert (spoilt.x == plain.x).all()


def test_callbacks_of_each_form_see_every_generation_and_can_stop():
    seen = []

    def modern(intermediate_result):
        seen.append(intermediate_result.nit)
        if len(seen) == 3:
            raise StopIteration

    result = minimize(bowl, BOX, callback=modern, population=10, seed=1)
    assert (seen, result.nfev, result.success) == ([1, 2, 3], 40, False)
    assert minimize(bowl, BOX, callback=lambda xk, convergence: len(xk) == 3).nit == 1
    points = []
    followed = minimize(bowl, BOX, callback=points.append, maxfev=200, seed=1)
    assert len(points) == followed.nit
    assert (points[-1] == minimize(bowl, BOX, maxfev=200, seed=1).x).all()


def test_x0_joins_the_population():
    assert minimize(bowl, BOX, x0=[0.3] * 3, maxfev=50).fun == 0


def test_a_drawn_seed_repeats_the_result():
    first = minimize(bowl, BOX, maxfev=100, seed=np.random.default_rng(5))
    assert minimize(bowl, BOX, maxfev=100, seed=first.seed).fun == first.fun


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"bounds": [(1, 0)]}, r"bounds\[0\] is \(1, 0\): low is above high"),
        ({"bounds": [(0, 1), (0, None)]}, r"bounds\[1\].*finite"),
        ({"bounds": [(0, np.inf)]}, "finite"),
        ({"bounds": []}, "pair for each variable"),
        ({"bounds": (0, 1)}, "pair for each variable"),
        ({"func": 3}, "must be a function"),
        ({"func": lambda x: x}, r"one real number, not an array of shape \(3,\)"),
        ({"func": lambda x: None}, "one real number, not None"),
        ({"func": lambda x: 1.0, "vectorized": True}, "one for each column"),
        ({"population": 3}, "population of 3 is too small"),
        ({"population": 10**13}, "memory"),
        ({"maxfev": 0}, "maxfev must be a whole number"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"x0": [0, 0, 5]}, r"x0\[2\] is 5"),
        ({"x0": [0]}, "x0 must be 3 numbers"),
    ],
)
def test_unusable_arguments(arguments, words):
    with pytest.raises(InputError, match=words):
        minimize(**{"func": bowl, "bounds": BOX, **arguments})
