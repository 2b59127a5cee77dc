from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from fuzzyctl.fuzzy.controller import Defuzzifier
from fuzzyctl.fuzzy.inspection import Inspector
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.shapes import Kind, Shape
from tests.fuzzy import controllers, oracle
from tests.fuzzy.controllers import run, seeds, weighing


@given(seeds)
def test_every_intermediate_result_equals_the_oracle(draw):
    controller = controllers.controller(draw, chained=draw.random() < 0.3)
    rows = controllers.points(draw, controller, 1)
    point = {variable.name: x for variable, (x,) in zip(controller.inputs, rows, strict=True)}
    inspector, fired = Inspector(controller), oracle.firings(controller, point)
    found = inspector.at(list(point.values()))

    np.testing.assert_array_equal([s.value for s in found.outputs], run(controller, rows)[:, 0])
    for variable, degrees in zip(controller.inputs, found.memberships, strict=True):
        expected = [oracle.degree(term.shape, point[variable.name]) for term in variable.terms]
        assert degrees == pytest.approx(expected, abs=1e-9)
    for output, state in zip(controller.outputs, found.outputs, strict=True):
        own = fired[output.name]
        levels = [max((v for t, v, _ in own if t is term), default=0) for term in output.terms]
        assert state.levels == pytest.approx(levels, abs=1e-6)
        if not output.is_discrete:
            xs = np.array([draw.uniform(0, 10) for _ in range(20)])
            expected = oracle.aggregate(output, own, xs)
            expected /= max(1, expected.max()) if output.accumulation == Operator.NSUM else 1
            degrees = inspector.aggregate(output, list(point.values()), xs)
            np.testing.assert_allclose(degrees, expected, atol=1e-6)


def test_weighted_values_are_those_that_the_engine_averages():
    shapes = [Shape(Kind.SINGLETONS, (x, 1.0)) for x in (2.0, 5.0, 8.0)]
    controller = weighing(shapes, [0.25, 0.0, 0.75], method=Defuzzifier.CENTROID)
    (state,) = Inspector(controller).at([0.0]).outputs
    assert state.weighted == [(0, 0.25, 2.0), (2, 0.75, 8.0)]
    assert state.value == 6.5


def test_an_inverted_curve_is_aggregated_as_one_minus_the_curve():
    shape = replace(Shape(Kind.GAUSSIAN, (5.0, 1.0)), inverted=True)
    controller = weighing([shape], [0.5])
    degrees = Inspector(controller).aggregate(controller.outputs[0], [0.0], np.array([5, 6, 10.0]))
    assert degrees == pytest.approx([0, 1 - np.exp(-0.5), 0.5])
