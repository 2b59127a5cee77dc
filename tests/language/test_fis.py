import numpy as np
import pytest

from fuzzyctl.language.diagnostics import Source
from fuzzyctl.language.formats.converting import convert
from fuzzyctl.language.loading import origins
from tests.language.samples import FIS, edited, found, load, marked

XS = (np.arange(200_000) + 0.5) / 25_000
SHUT, OPEN = np.interp(XS, [0, 1, 4], [0, 1, 0]), 1 / (1 + ((XS - 6) / 1.5) ** 4)
POINT = {"water level": 4, "flow": -0.5}
LOW, HIGH, RISING = 0.5, np.exp(-4.5), 0.125
FIRST, SECOND, THIRD = LOW * (1 - RISING), (HIGH + RISING - HIGH * RISING) / 2, RISING / 4


@pytest.mark.parametrize(("index", "term"), [("2", OPEN), ("-2", 1 - OPEN), ("-1", 1 - SHUT)])
def test_mamdani_with_plain_and_negated_outputs(index, term):
    text = edited(FIS, "-1, 2", f"-1, {index}")
    aggregate = np.maximum(np.minimum(FIRST, term), np.minimum(SECOND, SHUT))
    expected = np.average(XS, weights=aggregate)
    assert load(text).evaluate(POINT)["valve"] == pytest.approx(expected, abs=1e-7)
    back = convert(Source("test", text), to="matlab").text
    assert load(back).evaluate(POINT) == load(text).evaluate(POINT)


@pytest.mark.parametrize("method", ["wtaver", "wtsum"])
def test_sugeno_counts_each_rule(method):
    text = edited(
        *(FIS, "mamdani", "sugeno", "centroid", method),
        *("'trimf',[0 1 4]", "'constant',[3]", "'gbellmf',[1.5 2 6]", "'linear',[2 4 1]"),
    )
    total = FIRST * 7 + (SECOND + THIRD) * 3
    expected = total if method == "wtsum" else total / (FIRST + SECOND + THIRD)
    assert load(text).evaluate(POINT)["valve"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("matlab", "fcl"),
    [
        ("'gauss2mf',[1 2 3 4]", "GaussianProduct 2 1 4 3"),
        ("'sigmf',[2 5]", "Sigmoid 5 2"),
        ("'dsigmf',[1 2 3 4]", "SigmoidDifference 2 1 3 4"),
        ("'psigmf',[1 2 3 4]", "SigmoidProduct 2 1 3 4"),
        ("'zmf',[1, 2]", "ZShape 1 2"),
        ("'pimf',[1 2 3 4]", "PiShape 1 2 3 4"),
        ("'linzmf',[1 2]", "Ramp 2 1"),
        ("'trapmf',[-Inf -Inf 1 2]", "Trapezoid -inf -inf 1 2"),
    ],
)
def test_the_order_of_a_shapes_numbers(matlab, fcl):
    assert (
        f"high := {fcl};" in convert(Source("test", edited(FIS, "'gaussmf',[2 10]", matlab))).text
    )


def test_hedges_mean_what_they_do_in_fuzzylite():
    second = FIS[FIS.index("[Output1]") : FIS.index("[Rules]")].replace("valve", "drain")
    text = edited(FIS, "Outputs=1", "Outputs=2", "Rules=3", "Rules=1").split("[Rules]")[0]
    text += second.replace("Output1", "Output2") + "[Rules]\n-1.05 0, 1.2 2.3 (1) : 1"
    (origin,) = origins(load(text))
    assert origin.text == (
        "IF water level IS NOT somewhat low THEN valve IS very shut, drain IS extremely very open"
    )


def test_where_no_rule_fires_the_output_is_the_middle_of_its_range():
    text = edited(FIS, "2 1, 1 (0.5) : 2", "2 1, 1 (0.5) : 1")
    assert load(text).evaluate({"water level": 8, "flow": -1}) == {"valve": 4}


@pytest.mark.parametrize(
    ("old", "new", "code", "word"),
    [
        ("'trimf'", "'trimff'", "unknown-shape", "trimff"),
        ("'centroid'", "'centriod'", "unknown-value", "centriod"),
        ("[0 1 4]", "[0 1 four]", "bad-number", "four"),
        ("[0 1 4]", "[0 4 1]", "bad-shape", "1"),
        ("2 1, 1", "3 1, 1", "unknown-term", "3"),
        ("2 1, 1", "2.7 1, 1", "unknown-hedge", "2.7"),
        ("2 1, 1", "2, 1", "wrong-count", "2"),
        ("NumRules=3", "NumRules=4", "wrong-count", "4"),
        ("Range=[-1 1]", "Rnage=[-1 1]", "unknown-keyword", "Rnage"),
        ("[Input2]", "[Inptu2]", "syntax", "[Inptu2]"),
        ("Name='flow'", "Name='valve'", "repeated", "valve"),
    ],
)
def test_one_mistake_is_one_error(old, new, code, word):
    text = edited(FIS, old, new)
    assert [(e.code, marked(text, e)) for e in found(text, "error")] == [(code, word)]
