"""The fit's shortcuts, against the engine on a whole file and against SciPy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, minimize

from fuzzyctl.language.loading import rules_from_text, syntax_of
from fuzzyctl.language.spellings import MATLAB, SHAPES
from fuzzyctl.samples.reading import read_samples
from fuzzyctl.tuning.fitting.constraints import Constraints
from fuzzyctl.tuning.fitting.loss import Loss
from fuzzyctl.tuning.fitting.model import Candidate
from fuzzyctl.tuning.fitting.quadratic import Quadratic
from fuzzyctl.tuning.fitting.source import Source
from fuzzyctl.tuning.space.freezing import Frozen
from tests.fitting.controllers import design, samples
from tests.rule_files import FORMS, SINGLETONS, THREE, rule_file
from tests.tuning.studies import STARTS

_RULES = ["IF x IS L THEN z IS L", "IF x IS very M OR y IS NOT H THEN z IS M WITH 0.5"]
_RULES += ["IF x IS H AND y IS ANY THEN z IS H", "IF y IS H THEN z IS M"]
_TWO = {"x": THREE, "y": THREE}
_FORMULAS = (
    "TERM L := FUNCTION 0.5 * sin(3 * x) ^ 2; TERM M := Linear 1 -2; TERM H := FUNCTION 1 - y;"
)
_RAMPS = "TERM L := Ramp 0.4 0; TERM M := Ramp 0.3 0.7; TERM H := SShape 0.6 1;"
_NUMBERS = {"sd": 0.2, "width": 0.5, "half-width": 0.3, "slope": 2, "gain": 9}


def _every_shape():
    """Places rise in the order in which they are written."""
    for spelling in (spelling for spelling in SHAPES if spelling.tool != MATLAB):
        labels = enumerate(spelling.labels.split())
        numbers = " ".join(str(_NUMBERS.get(label, (at + 1) / 5)) for at, label in labels)
        middle = f"TERM M := {spelling.word} {numbers};"
        terms = f"TERM L := (0, 1) (1, 0); {middle} TERM H := (0, 0) (1, 1);"
        yield spelling.word, rule_file({"x": terms, "y": THREE}, {"z": SINGLETONS}, _RULES)


TEXTS = {
    **STARTS,
    **{name: text for name, text in FORMS.items() if name != "729 rules"},
    **dict(_every_shape()),
    **{
        f"{terms[:12]} {act} {accu}": rule_file(_TWO, {"z": terms}, _RULES).replace(
            "ACT : MIN; ACCU : MAX", f"ACT : {act}; ACCU : {accu}"
        )
        for terms in (THREE, SINGLETONS)
        for act in ("MIN", "PROD")
        for accu in ("MAX", "SUM", "BSUM", "NSUM", "PROBOR")
    },
    "hedged conclusion": rule_file(_TWO, {"z": THREE}, [*_RULES, "IF y IS L THEN z IS very H"]),
    "tsukamoto": rule_file(_TWO, {"z": _RAMPS}, _RULES),
    "formulas": rule_file(_TWO, {"z": _FORMULAS}, _RULES),
    "chained": rule_file(_TWO, {"z": THREE, "w": THREE}, [*_RULES, "IF z IS M THEN w IS H"], "0"),
    "two conclusions": design(1, outputs=2, terms=3, as_table=False).text(),
}


def problem(text):
    rules = rules_from_text(text, "start.fcl")
    table = {name: np.nan_to_num(column) for name, column in samples(rules, 60, 1, 0.1).items()}
    read = read_samples(table, rules)
    source = Source(rules, Frozen([], syntax_of(rules)), True, read.outputs)
    return source, Loss(source.model, read)


def readable_candidate(loss, rng):
    """A random point, moved to the nearest one that keeps the constraints."""
    model = loss.model
    groups = model.groups(model.start.numbers, across_terms=False)
    scales = loss.scales[[group[0] for group in groups]]
    pull = rng.normal(0, 0.3, len(groups)) / scales
    near = Quadratic(model.start.numbers, groups, np.diag(scales**-2), pull, loss.constraints)
    numbers = near.minimum()
    numbers[model.of_weights] = numbers[model.of_weights].round(2)
    terms = [
        rng.choice([term.name for term in model.variables[c.clause.variable].terms]).item()
        if c.is_free and rng.random() < 0.3
        else c.start
        for c in model.conclusions
    ]
    return Candidate(numbers.round(11), tuple(terms))


@pytest.mark.parametrize("name", TEXTS)
def test_a_candidate_predicts_what_its_text_does(name):
    (source, loss), rng = problem(TEXTS[name]), np.random.default_rng(1)
    assert source.text(source.model.start) == TEXTS[name]
    for _ in range(2):
        candidate = readable_candidate(loss, rng)
        rules = source.rules.with_text(source.text(candidate))
        assert rules.text != TEXTS[name]
        found = rules.evaluate(loss.samples.inputs)
        expected = [found[output] for output in loss.outputs]
        np.testing.assert_allclose(loss.predict(candidate), expected, atol=1e-9)


@pytest.mark.parametrize("name", ["sugeno", "formulas", "bells", "several outputs"])
def test_the_gradient_is_that_of_the_loss(name):
    _, loss = problem(TEXTS[name])
    candidate = readable_candidate(loss, np.random.default_rng(2))
    groups = loss.model.groups(candidate.numbers)

    def slope(group):
        step = np.zeros(len(candidate.numbers))
        step[group] = 1e-7
        return (loss(candidate.at(candidate.numbers + step)) - loss(candidate)) / 2e-7

    expected = np.array([slope(group) for group in groups])
    found = loss.quadratic(candidate, groups).gradient
    assert found == pytest.approx(expected, rel=0.02, abs=0.01 * abs(expected).max())


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_a_constrained_minimum_is_scipys(seed):
    rng = np.random.default_rng(seed)
    root, gradient, matrix = rng.normal(size=(8, 5)), rng.normal(0, 5, 5), rng.normal(size=(7, 5))
    hessian, limits = root.T @ root, Constraints(matrix, -rng.random(7))
    whole = Quadratic(np.zeros(5), [[at] for at in range(5)], hessian, gradient, limits)
    equalities = LinearConstraint([[0, 1, 0, -1, 0], [1, 0, 0, 0, 0]], [0, 0.001], [0, 0.001])
    for quadratic, more in ((whole, []), (whole.joining(3, 1).fixing(0, 0.001), [equalities])):
        expected = minimize(
            lambda x: 2 * gradient @ x + x @ hessian @ x,
            np.zeros(5),
            constraints=[LinearConstraint(*limits), *more],
            tol=1e-12,
        )
        assert quadratic.minimum() == pytest.approx(expected.x, abs=1e-4)


def test_limits_that_cannot_be_met_give_no_minimum():
    limits = Constraints(np.array([[1.0], [-1.0]]), np.array([2.0, -1.0]))
    assert Quadratic(np.zeros(1), [[0]], np.eye(1), np.zeros(1), limits).minimum() is None
