import numpy as np
import pytest
from scipy import optimize
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult, rosen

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
        ({"seed": 1, "rng": 1}, "only one"),
        ({"tol": -1}, "tol must be a number"),
        ({"workers": 0}, "workers must be a whole number"),
        ({"workers": 2, "func": lambda x: 0.0}, "must pickle"),
        ({"constraints": {"type": "ineq"}}, r"constraints\[0\] must be a SciPy"),
        ({"constraints": LinearConstraint([1, 1], 0, 1)}, "2 columns for 3 variables"),
        ({"integrality": [1, 0]}, "integrality must be 3"),
        ({"integrality": True, "bounds": [(0.2, 0.8)]}, "holds no whole number"),
        ({"x0": [0]}, "x0 must be 3 numbers"),
    ],
)
def test_unusable_arguments(arguments, words):
    with pytest.raises(InputError, match=words):
        minimize(**{"func": bowl, "bounds": BOX, **arguments})


def shifted(x, centre, floor=0.0):
    return (x[0] - centre) ** 2 + floor


@pytest.mark.parametrize(
    ("func", "args", "least"),
    [
        (shifted, [4, 1], 1),  # SciPy's forms
        (lambda x: shifted(x, 4), None, 0),
        (lambda x, centre: shifted(x, float(centre)), [4], 0),
        (lambda x, both: shifted(x, *both), [4, 2], 2),  # those of fuzzyctl 1.0
        (lambda x, nothing: shifted(x, 4, 3), None, 3),
    ],
)
def test_args_as_a_list_or_none(func, args, least):
    result = minimize(func, [(0, 9)], args, maxfev=1500, seed=1)
    assert (result.x[0], result.fun) == pytest.approx((4, least), abs=1e-4)


def test_rng_is_the_seed_and_may_be_a_random_state():
    def fun(**seeding):
        return minimize(bowl, BOX, maxfev=60, **seeding).fun

    assert fun(rng=3) == fun(seed=3) != fun(rng=4)
    assert fun(rng=np.random.RandomState(1)) == fun(seed=np.random.RandomState(1))


def test_a_tolerance_ends_the_search_and_tells_the_callback_how_near_it_is():
    seen = []
    result = minimize(
        lambda x: 1 + bowl(x), BOX, tol=1e-6, callback=lambda xk, conv: seen.append(conv), seed=1
    )
    assert (result.success, result.fun) == (True, pytest.approx(1, abs=1e-5))
    assert result.nfev < 10_000
    assert 0 < max(seen[:-1]) < 1 <= seen[-1]
    assert not minimize(bowl, BOX, atol=1e-30, maxfev=100, seed=1).success


@pytest.mark.parametrize("vectorized", [False, True])
def test_constraints_give_slsqps_minimum_and_func_sees_only_feasible_points(vectorized):
    seen = []
    limits = [
        NonlinearConstraint(lambda x: x[0] ** 2 + x[1] ** 2, -np.inf, 1),
        LinearConstraint([[0, 1, 1]], -np.inf, 0.6),
        Bounds([-2, -2, 0.1], 2),
    ]
    options = {"constraints": limits, "vectorized": vectorized, "maxfev": 6000, "seed": 1}
    result = minimize(lambda x: seen.append(x.reshape(3, -1)) or rosen(x), BOX, **options)
    wanted = optimize.minimize(
        rosen, [0.5, 0.3, 0.2], bounds=limits[2], constraints=limits[:2], tol=1e-12
    )
    assert (result.success, result.maxcv, len(result.constr)) == (True, 0, 3)
    assert result.fun == pytest.approx(wanted.fun, abs=1e-6)
    points = np.hstack(seen)
    assert points.shape[1] == result.nfev < 6000
    assert (points[1] + points[2]).max() <= 0.6


def test_impossible_constraints_give_the_nearest_point_and_no_success():
    result = minimize(bowl, BOX, constraints=LinearConstraint([1, 1, 1], 7, 8), maxfev=2000, seed=1)
    assert (result.success, result.fun, result.nfev) == (False, np.inf, 0)
    assert result.maxcv == pytest.approx(1, abs=1e-4)


def test_integer_variables_take_every_whole_number_within_their_bounds_and_no_other():
    seen = []
    bounds = [(-1.5, 3), (-2, 2), (2, 2.7)]
    result = minimize(
        lambda x: seen.append(x) or bowl(x), bounds, integrality=[1, 0, 1], maxfev=2000, seed=1
    )
    assert result.x == pytest.approx([0, 0.3, 2], abs=1e-5)
    assert (set(np.array(seen)[:, 0]), set(np.array(seen)[:, 2])) == ({-1, 0, 1, 2, 3}, {2})


@pytest.mark.parametrize("workers", [2, map])
def test_workers_change_no_result(workers):
    alone, shared = (minimize(rosen, BOX, maxfev=200, seed=1, workers=w) for w in (1, workers))
    assert (alone.x == shared.x).all()
