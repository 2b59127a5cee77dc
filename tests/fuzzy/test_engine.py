import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings

import fuzzyctl
from fuzzyctl.fuzzy.batches import membership, rule_strengths, run_columns
from fuzzyctl.fuzzy.controller import Controller, Defuzzifier, Is, Output, Rule, Term, Variable
from fuzzyctl.fuzzy.engine import engine_for
from fuzzyctl.fuzzy.operators import S_NORMS, T_NORMS, Operator
from fuzzyctl.fuzzy.program import lower
from fuzzyctl.fuzzy.shapes import MONOTONIC, Kind, Shape
from fuzzyctl.fuzzy.single import point_runner
from tests.fuzzy import controllers, oracle
from tests.fuzzy.controllers import run, seeds, weighing

FAINT = 1e-5  # below this, the oracle's own rounding shows
MAXIMA = Defuzzifier.LEFT_MAXIMUM, Defuzzifier.RIGHT_MAXIMUM, Defuzzifier.MEAN_MAXIMUM


def cases(draw, controller, count=2):
    """Each output at a few points: the engine's value, what fired, and the point."""
    rows = controllers.points(draw, controller, count)
    for values, found in zip(zip(*rows, strict=True), run(controller, rows).T, strict=True):
        point = {v.name: x for v, x in zip(controller.inputs, values, strict=True)}
        fired = oracle.firings(controller, point)
        for output, value in zip(controller.outputs, found, strict=True):
            yield output, value, fired[output.name], point


def triangle(*corners):
    return Shape(Kind.TRIANGLE, tuple(map(float, corners)))


@given(seeds)
def test_centroids_and_weighted_values_equal_the_oracle(draw):
    controller = controllers.controller(draw, chained=draw.random() < 0.3)
    for output, value, fired, point in cases(draw, controller):
        if output.is_discrete:
            expected, weight = oracle.weighted(output, fired, point)
        else:
            xs, ys = oracle.outline(output, fired)
            weight = oracle.areas(xs, ys)[-1]
            expected = oracle.centroid(xs, ys) if weight else None
        if weight > FAINT:
            assert value == pytest.approx(expected, abs=1e-6)
        elif not any(level for _, level, _ in fired) and not output.is_discrete:
            assert value == pytest.approx(output.fallback, nan_ok=True)


@given(seeds)
def test_the_bisector_halves_the_area(draw):
    controller = controllers.controller(draw, methods=[Defuzzifier.BISECTOR])
    for output, value, fired, _ in cases(draw, controller, 1):
        xs, ys = oracle.outline(output, fired)
        if (whole := oracle.areas(xs, ys)[-1]) > FAINT:
            left = np.r_[xs[xs < value], value]
            half = oracle.areas(left, np.interp(left, xs, ys))[-1]
            assert half / whole == pytest.approx(0.5, abs=1e-6)


@given(seeds)
def test_the_maxima_of_cut_shapes_equal_the_oracle(draw):
    shapes = [controllers.shape(draw, kind) for kind in draw.choices(controllers.AREAS[1:], k=3)]
    levels = [draw.uniform(0.05, 0.7) for _ in shapes]
    made = [weighing(shapes, levels, method=method) for method in MAXIMA]
    ends = oracle.maxima(made[0].outputs[0], oracle.firings(made[0], {})["y"])
    widths = ends[:, 1] - ends[:, 0]
    assume(widths.min() > 0.05)  # plateaus; single peaks have the next test
    expected = [ends.min(), ends.max(), np.average(ends.mean(axis=1), weights=widths)]
    assert [run(one, [[0]])[0, 0] for one in made] == pytest.approx(expected, abs=1e-6)


@given(seeds)
def test_the_peak_of_scaled_curves_equals_the_oracle(draw):
    shapes = [controllers.shape(draw, kind) for kind in draw.choices(controllers.CURVES, k=3)]
    levels = [draw.uniform(0.05, 1) for _ in shapes]
    accumulation = draw.choice([Operator.MAX, Operator.SUM, Operator.ASUM])
    for method in MAXIMA:
        made = weighing(shapes, levels, Operator.PROD, method=method, accumulation=accumulation)
        ends = oracle.maxima(made.outputs[0], oracle.firings(made, {})["y"])
        assert ends.min() - 1e-5 <= run(made, [[0]])[0, 0] <= ends.max() + 1e-5


def test_the_narrow_bend_of_a_faint_hamacher_product_is_not_missed():
    shapes = [Shape(Kind.S_SHAPE, (1.0, 9.0))]
    controller = weighing(shapes, [1e-9], Operator.HPROD)
    xs, ys = oracle.outline(controller.outputs[0], oracle.firings(controller, {})["y"])
    assert run(controller, [[0]])[0, 0] == pytest.approx(oracle.centroid(xs, ys), abs=1e-5)


@pytest.mark.parametrize("accumulation", S_NORMS, ids=lambda operator: operator.name)
@pytest.mark.parametrize("activation", T_NORMS, ids=lambda operator: operator.name)
def test_every_activation_with_every_accumulation(activation, accumulation):
    shapes = [triangle(0, 2, 7), Shape(Kind.TRAPEZOID, (1, 4, 5, 9)), Shape(Kind.S_SHAPE, (6, 9))]
    controller = weighing(shapes, [0.8, 0.45, 0.6], activation, accumulation=accumulation)
    xs, ys = oracle.outline(controller.outputs[0], oracle.firings(controller, {})["y"])
    assert run(controller, [[0]])[0, 0] == pytest.approx(oracle.centroid(xs, ys), abs=1e-6)


@given(seeds)
def test_the_order_of_rules_changes_no_bit(draw):
    controller = controllers.controller(
        draw, methods=list(Defuzzifier)[2:] + [Defuzzifier.CENTROID] * 4, operators=list(Operator)
    )
    shuffled = replace(
        controller, rules=tuple(draw.sample(controller.rules, len(controller.rules)))
    )
    rows = controllers.points(draw, controller, 20)
    np.testing.assert_array_equal(run(controller, rows), run(shuffled, rows))


@given(seeds)
def test_a_point_does_not_depend_on_its_batch(draw):
    controller = controllers.controller(draw)
    rows = np.array(controllers.points(draw, controller, 70))
    program, count = lower(controller), len(controller.outputs)
    alone = [run_columns(program, rows[:, [at]], count)[:, 0] for at in range(70)]
    np.testing.assert_array_equal(run(controller, rows).T, alone)


@pytest.mark.parametrize("kind", controllers.AREAS, ids=lambda kind: kind.name)
def test_memberships_equal_the_oracle_in_python_and_compiled(kind):
    xs = np.linspace(-2, 12, 57)
    for seed in range(10):
        term = Term("t", controllers.shape(controllers.random.Random(seed), kind))
        rule = Rule(Is("x", "t"), (Is("y", "t"),))
        reader = Controller(
            "", (Variable("x", 0, 10, (term,)),), (Output("y", 0, 10, (term,)),), (rule,)
        )
        expected = oracle.degree(term.shape, xs)
        np.testing.assert_allclose(membership(term, xs), expected, atol=1e-14)
        np.testing.assert_allclose(rule_strengths(reader, [xs])[0], expected, atol=1e-14)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        (Defuzzifier.BISECTOR, 4.0),
        (Defuzzifier.LEFT_MAXIMUM, 1.0),
        (Defuzzifier.RIGHT_MAXIMUM, 9.0),
        (Defuzzifier.MEAN_MAXIMUM, 5.0),
        (Defuzzifier.SMALLEST_MAXIMUM, 1.0),
        (Defuzzifier.LARGEST_MAXIMUM, 9.0),
    ],
)
@pytest.mark.parametrize("width", [0, 0.5])
def test_peaks_and_singletons_of_equal_height_all_count(method, expected, width):
    shapes = [
        triangle(x - width, x, x + width) if width else Shape(Kind.SINGLETONS, (x, 1.0))
        for x in (1.0, 4.0, 9.0)
    ]
    controller = weighing(shapes, [0.8, 0.3, 0.8], Operator.PROD, method=method)
    assert run(controller, [[0]])[0, 0] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("method", [m for m in Defuzzifier if m != Defuzzifier.WEIGHTED_SUM])
@pytest.mark.parametrize(
    "shape",
    [
        Shape(Kind.GAUSSIAN, (3.3, 1e-4)),
        Shape(Kind.GAUSSIAN, (3.3, 0.4)),
        Shape(Kind.SPIKE, (3.3, 1e-3)),
        Shape(Kind.BELL, (3.3, 0.01, 4.0)),
        Shape(Kind.COSINE, (3.3, 2.0)),
    ],
)
def test_a_symmetric_curve_gives_its_centre(shape, method):
    controller = weighing([shape], [0.5], Operator.PROD, method=method)
    assert run(controller, [[0]])[0, 0] == pytest.approx(3.3, abs=1e-5)


def test_a_curve_that_rises_above_a_line_only_briefly_is_not_missed():
    for lift in np.geomspace(1e-4, 1e-2, 9):
        shapes = [Shape(Kind.POINTS, (0, 0.2, 10, 0.7)), Shape(Kind.COSINE, (4.0, 12.0))]
        controller = weighing(shapes, [1.0, 0.3772 + lift], Operator.PROD)
        xs, ys = oracle.outline(controller.outputs[0], oracle.firings(controller, {})["y"])
        assert run(controller, [[0]])[0, 0] == pytest.approx(oracle.centroid(xs, ys), abs=1e-7)


def test_a_kernel_is_compiled_once_for_any_controller_and_inputs():
    run(other := weighing([triangle(0, 1, 2)], [1.0]), [[0]])
    paper = fuzzyctl.load_rules("paper")
    paper.evaluate(PD=np.arange(6, dtype=np.int8)[::2], GP=np.float32(0.1))
    paper.evaluate(PD=0, GP=0)
    kernel = engine_for(lower(other))
    assert kernel is engine_for(lower(paper.controller))
    assert len(kernel.signatures) == 1


def test_a_batch_needs_no_memory_but_its_outputs():
    rules, xs = fuzzyctl.load_rules("paper"), np.linspace(0, 1, 1000)
    rules.evaluate(PD=0, GP=0)
    tracemalloc.start()
    surface = rules.evaluate(PD=xs[:, None], GP=xs)["F"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert surface[100, 300] == rules.evaluate(PD=xs[100], GP=xs[300])["F"]
    assert peak < 1.1 * surface.nbytes


@given(seeds)
def test_one_point_at_a_time_gives_the_bits_of_a_batch(draw):
    controller = controllers.controller(draw)
    rows = np.array(controllers.points(draw, controller, 5))
    run_point = point_runner(lower(controller), len(rows), len(controller.outputs))
    np.testing.assert_array_equal([run_point(point) for point in rows.T], run(controller, rows).T)


def test_threads_may_evaluate_single_points_of_the_same_rules():
    rules, xs = fuzzyctl.load_rules("paper"), np.random.default_rng(1).random((4, 2000))

    def one_by_one(row):
        return [rules.evaluate(PD=x, GP=0.3)["F"] for x in row]

    with ThreadPoolExecutor(len(xs)) as pool:
        found = list(pool.map(one_by_one, xs))
    np.testing.assert_array_equal(found, rules.evaluate(PD=xs, GP=0.3)["F"])


def test_single_points_may_be_given_in_any_order_spelling_and_type():
    rules = fuzzyctl.load_rules("paper")
    expected = {"F": rules.evaluate(PD=[0.125], GP=[0])["F"][0]}
    for _ in range(2):  # the second time, the names are known
        assert rules.evaluate(GP=0, PD=0.125) == expected
        assert rules.evaluate({"pd": np.float32(0.125)}, gp=False) == expected
        assert rules.evaluate({"PD": np.array(0.125), "GP": np.int8(0)}) == expected
        assert rules.evaluate(PD=np.array([0.125]), GP=0)["F"].shape == (1,)
        for wrong, cause in [(np.nan, "NaN"), (-np.inf, "infinite"), (10**400, "a number")]:
            with pytest.raises(fuzzyctl.InputError, match=f"input GP .* {cause}"):
                rules.evaluate(PD=0.125, GP=wrong)
        with pytest.raises(fuzzyctl.InputError, match="given twice"):
            rules.evaluate({"PD": 0, "GP": 0}, GP=1)


@pytest.mark.parametrize(
    ("tops", "smallest", "largest"),
    [
        ([(-7, -3)], -3, -7),
        ([(-2, 5)], 0, 5),
        ([(-9, -8), (1, 2)], 1, -9),
        ([(-4, -4), (6, 6)], -4, 6),
        ([(-3.3, -3.3), (3.3, 3.3)], -3.3, -3.3),
    ],
)
def test_the_maxima_of_least_and_greatest_magnitude(tops, smallest, largest):
    forms = [[Shape(Kind.TRAPEZOID, (a - 0.7, a, b, b + 0.3)) for a, b in tops]]
    forms += [[Shape(Kind.SINGLETONS, (a, 1.0)) for a, _ in tops]] * all(a == b for a, b in tops)
    methods = Defuzzifier.SMALLEST_MAXIMUM, Defuzzifier.LARGEST_MAXIMUM
    for shapes in forms:
        made = [weighing(shapes, [1.0] * len(tops), method=method, low=-10) for method in methods]
        assert [run(one, [[0]])[0, 0] for one in made] == pytest.approx([smallest, largest])


@pytest.mark.parametrize("kind", MONOTONIC, ids=lambda kind: kind.name)
@given(seeds)
@settings(max_examples=10)
def test_a_tsukamoto_rule_gives_the_place_where_its_term_has_its_strength(kind, draw):
    shapes = [controllers.shape(draw, kind) for _ in range(2)]
    levels = [draw.uniform(0.01, 0.74) for _ in shapes]
    alone = [weighing([s], [w], is_tsukamoto=True) for s, w in zip(shapes, levels, strict=True)]
    places = [run(one, [[0]])[0, 0] for one in alone]
    assert list(map(oracle.degree, shapes, places)) == pytest.approx(levels, abs=1e-12)
    both = run(weighing(shapes, levels, is_tsukamoto=True), [[0]])[0, 0]
    assert both == pytest.approx(np.average(places, weights=levels))


@given(seeds)
def test_sampled_outputs_equal_the_oracle(draw):
    method = draw.choice([m for m in Defuzzifier if m != Defuzzifier.WEIGHTED_SUM])
    made = controllers.controller(draw, methods=[method]).sampled(draw.choice([2, 11, 101, 256]))
    made = replace(made, outputs=tuple(replace(o, low=-3.0) for o in made.outputs))
    for output, value, fired, _ in cases(draw, made):
        if output.is_discrete:
            continue
        xs = np.linspace(output.low, output.high, output.samples)
        ys = oracle.aggregate(output, fired, xs)
        tops = xs[ys >= ys.max() * (1 - 1e-9)]
        if not fired:
            assert value == pytest.approx(output.fallback, nan_ok=True)
        elif ys.max() < FAINT:
            continue
        elif method == Defuzzifier.CENTROID:
            assert value == pytest.approx(np.average(xs, weights=ys))
        elif method == Defuzzifier.BISECTOR:
            assert value in xs
            assert ys[xs < value].sum() - 1e-9 < ys.sum() / 2 < ys[xs <= value].sum() + 1e-9
        elif len(tops) == (ys == ys.max()).sum():  # else rounding decides
            by_size = tops[np.abs(tops).argmin()], tops[np.abs(tops).argmax()]
            expected = [tops[0], tops[-1], tops.mean(), *by_size]
            assert value == pytest.approx(expected[method - Defuzzifier.LEFT_MAXIMUM])
