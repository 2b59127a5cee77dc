"""The parts of the search, each against a slow and obvious version."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzyctl.api.rules import parse_rules
from fuzzyctl.learning.fitting import start_fit
from fuzzyctl.learning.model import Clause, Model, infer
from fuzzyctl.learning.naming import conclusion_names
from fuzzyctl.learning.partitions import Scale, even_widths, text_scale
from fuzzyctl.learning.problem import Dataset, problem_of, target_of
from fuzzyctl.learning.selection import select
from fuzzyctl.learning.writing import Names, rule_file

PREMISES = (
    (Clause(0, 0),),
    (Clause(0, 0, negated=True),),
    (Clause(0, 2), Clause(1, 1)),
    (Clause(0, 1, negated=True), Clause(1, 0), Clause(2, 3)),
)


def dataset(classes=0, rows=80):
    chance = np.random.default_rng(1)
    inputs = chance.lognormal(size=(3, rows))
    output = np.log(inputs[0]) * np.tanh(inputs[1]) + chance.normal(0, 0.1, rows)
    return Dataset(
        inputs, np.digitize(output, [-0.3, 0.3]) * 1.0 if classes else output, [0] * 3, classes
    )


@pytest.mark.parametrize(("classes", "shared"), [(0, False), (0, True), (3, False)])
def test_derivatives_match_finite_differences(classes, shared):
    data = dataset(classes)
    problem = problem_of(data, target_of(data))
    conclusions = problem.target.conclusions[[1, 2, 1, 0]]
    widths = {0: even_widths(3) + 0.011, 2: even_widths(5) + 0.013}
    fit = start_fit(problem, Model(PREMISES, conclusions, np.arange(4) / 4, widths), shared)

    def predictions(vector):
        return infer(problem, fit.parameters.model_at(vector)).predictions

    steps = 1e-7 * np.eye(len(fit.vector))
    slopes = [(predictions(fit.vector + h) - predictions(fit.vector - h)) / 2e-7 for h in steps]
    assert fit.parameters.jacobian(fit.inference) == pytest.approx(np.array(slopes), abs=1e-5)


CLAUSES = st.dictionaries(
    st.integers(0, 2), st.tuples(st.integers(0, 2), st.booleans()), min_size=1
)


@given(st.lists(CLAUSES, min_size=1, max_size=9))
def test_coverage_is_that_of_trying_every_combination_of_terms(rules):
    premises = tuple(tuple(Clause(i, *rule[i]) for i in sorted(rule)) for rule in rules)
    widths = dict.fromkeys(range(3), even_widths(3))
    model = Model(premises, np.zeros((len(rules), 1)), np.zeros(len(rules)), widths)
    expected = all(
        any(all((terms[c.input] == c.term) != c.negated for c in premise) for premise in premises)
        for terms in itertools.product(range(3), repeat=3)
    )
    assert model.covers([Scale()] * 3) == expected


def test_the_engine_makes_of_the_file_what_the_search_fitted():
    data = dataset(rows=300)
    selection = select(data, np.arange(len(data)), False, 6)
    rules = parse_rules(rule_file(selection.fit, data, Names("abc", "y"), "a test"))
    given = {v.name: data.inputs["abc".index(v.name)] for v in rules.controller.inputs}
    residuals = (data.output - rules.evaluate(given)["y"]) / selection.target.spread
    assert np.mean(residuals**2) == pytest.approx(selection.fit.loss, rel=0.03)


def test_only_categories_that_are_too_many_are_grouped():
    column = np.resize(np.arange(7.0), 700)
    effects = (3 * (column >= 5) + np.random.default_rng(1).normal(size=700))[None]
    assert list(text_scale(column, 7, effects).groups) == [0, 0, 0, 0, 0, 1, 1]
    assert list(text_scale(column % 4, 4, effects).groups) == [0, 1, 2, 3]


def test_conclusions_are_named_by_where_they_lie():
    output = np.arange(101.0)
    assert conclusion_names(np.array([55.0, 99]), output) == ["medium", "high"]
    assert conclusion_names(np.array([0.0, 20, 80, 100]), output) == [
        *("very_low", "low", "high", "very_high")
    ]
    assert conclusion_names(np.arange(10.0), output)[-1] == "level_10"
