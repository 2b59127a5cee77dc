"""The closed forms for Gaussian terms, against dense quadrature of the oracle's aggregate."""

import numpy as np
import pytest
from hypothesis import given, settings

from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.program import lower
from fuzzyctl.fuzzy.shapes import Kind, Shape
from fuzzyctl.fuzzy.steps import KIND, Step
from tests.fuzzy import oracle
from tests.fuzzy.controllers import run, seeds, weighing


def in_closed_form(controller):
    return bool(
        {Step.CLIPPED_GAUSSIANS, Step.SCALED_GAUSSIANS} & {*lower(controller).steps[:, KIND]}
    )


def expected(controller):
    xs, ys = oracle.outline(controller.outputs[0], oracle.firings(controller, {})["y"])
    return oracle.centroid(xs, ys)


@settings(max_examples=100)
@given(seeds)
def test_clipped_and_scaled_gaussians_equal_the_oracle(draw):
    activation = draw.choice([Operator.MIN, Operator.PROD])
    faint = draw.choice([1, 1, 1e-3, 1e-12, 1e-100])

    def shape():
        mean = draw.choice([draw.uniform(-2, 12), draw.choice([0.0, 2.5, 5.0, 10.0])])
        numbers = mean, draw.choice([1.0, -1.0, draw.uniform(0.1, 6), 300.0])
        if activation == Operator.MIN and draw.random() < 0.2:
            return Shape(Kind.GAUSSIAN_PRODUCT, (*numbers, mean + draw.choice([0, 2]), 0.7))
        return Shape(Kind.GAUSSIAN, numbers)

    shapes = [shape() for _ in range(draw.randint(1, 7))]
    levels = [faint * draw.choice([1.0, 0.5, 1.5, draw.random()]) for _ in shapes]
    accumulation = draw.choice([Operator.MAX, Operator.MAX, Operator.SUM, Operator.NSUM])
    controller = weighing(shapes, levels, activation, accumulation=accumulation)
    assert in_closed_form(controller)
    assert run(controller, [[0]])[0, 0] == pytest.approx(expected(controller), abs=2e-7)


@pytest.mark.parametrize("activation", [Operator.MIN, Operator.PROD])
def test_a_half_gaussian_has_its_textbook_centroid_and_no_level_the_default(activation):
    half = [Shape(Kind.GAUSSIAN, (0.0, 0.5))]
    found = run(weighing(half, [1.0], activation), [[0]])[0, 0]
    assert found == pytest.approx(0.5 * np.sqrt(2 / np.pi), abs=1e-14)
    assert run(weighing(half, [0.0], activation, default=-1.0), [[0]])[0, 0] == -1


def test_a_curve_too_wide_for_the_closed_form_is_integrated():
    controller = weighing([Shape(Kind.GAUSSIAN, (3e7, 1e7))], [0.9])
    assert not in_closed_form(controller)
    assert run(controller, [[0]])[0, 0] == pytest.approx(expected(controller), abs=1e-9)
