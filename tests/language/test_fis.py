import numpy as np
import pytest

from fuzzyctl.language.diagnostics import Source
from fuzzyctl.language.formats.converting import convert
from fuzzyctl.language.loading import doubts, origins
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
        ("2 1, 1 (0.5) : 2", "2 1, 1 (0.5) : 3", "syntax", "3"),
        ("MF1='shut':'trimf',[0 1 4]\n", "", "wrong-count", "2"),
        ("Range=[-1 1]", "Rnage=[-1 1]", "unknown-keyword", "Rnage"),
        ("[Input2]", "[Inptu2]", "syntax", "[Inptu2]"),
    ],
)
def test_one_mistake_is_one_error(old, new, code, word):
    text = edited(FIS, old, new)
    assert [(e.code, marked(text, e)) for e in found(text, "error")] == [(code, word)]


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("NumRules=3", "NumRules=2", "stale-count"),
        ("NumInputs=2", "NumInputs=3", "stale-count"),
        ("NumMFs=2", "NumMFs=1", "stale-count"),
        ("MF2='high'", "MF1='high'", "stale-count"),
        ("MF2='high'", "MF5='high'", "stale-count"),
        ("'high'", "'low'", "renamed"),
        ("'high'", "''", "renamed"),
        ("Name='flow'", "Name='water level'", "renamed"),
        ("Name='flow'", "Name=''", "renamed"),
        ("Name='flow'", "Name='valve'", "renamed"),
        ("[0 1 4]", "[0 1 4 0]", "ignored"),
        ("Version=2.0", "Author='A user'", "ignored"),
        ("1 -1, 2 (1) : 1", "1 -1 2 1 1", None),
        ("1 -1, 2 (1) : 1", "1.000, -1.000, 2.000 (1.000) : 1.000", None),
        ("Range=[0 8]", "range = [0, 8];", None),
        ("'shut':'trimf'", '"shut" : "trimf"', None),
    ],
)
def test_what_matlab_lets_pass_is_at_most_a_warning(old, new, code):
    rules = load(edited(FIS, old, new))
    point = {v.name: x for v, x in zip(rules.controller.inputs, POINT.values(), strict=True)}
    assert rules.evaluate(point) == load(FIS).evaluate(POINT)
    assert [warning.code for warning in doubts(rules)] == [code] * bool(code)


@pytest.mark.parametrize(
    ("term", "degrees"),
    [
        ("'trapmf',[0 8 2 10]", [0, 0.25, 0.625, 0.25, 0]),
        ("'trapmf',[2 2 1 9]", [0, 0.875, 0.5, 0.125, 0]),
        ("'trapmf',[6 8 1 3]", [0, 0, 0, 0, 0]),
        ("'smf',[7 3]", [0, 0, 1, 1, 1]),
        ("'zmf',[7 3]", [1, 1, 1, 0, 0]),
        ("'pimf',[3 1 9 7]", [0, 1, 1, 1, 0]),
        ("'linsmf',[5 5]", [0, 0, 1, 1, 1]),
        ("'linzmf',[5 5]", [1, 1, 0, 0, 0]),
        ("'sigmf',[0 5]", [0.5] * 5),
        ("'rampmf',[10 0]", [1, 0.8, 0.5, 0.2, 0]),
        (
            "'cosinemf',[5 12]",
            [np.cos(5 * np.pi / 12) ** 2, 0.5, 1, 0.5, np.cos(5 * np.pi / 12) ** 2],
        ),
    ],
)
def test_shapes_with_unusual_numbers_or_names(term, degrees):
    text = edited(FIS, "'gaussmf',[2 10]", term)
    for rules in (load(text), load(convert(Source("test", text)).text)):
        shape = rules.controller.inputs[0].terms[1].shape
        assert shape.degrees([0, 2, 5, 8, 10]) == pytest.approx(degrees)


@pytest.mark.parametrize(
    "edit",
    [
        ("Version=2.0", "TypeReductionMethod='ekm'"),
        ("[0 1 4]", "[0 1 4],[0.5],[0 0]"),
        ("MF1='shut'", "MF1U='shut'"),
        ("'trimf'", "'itritype2'"),
    ],
)
def test_each_mark_of_type_2_gives_one_message(edit):
    assert [error.code for error in found(edited(FIS, *edit))] == ["unread-format"]


def test_a_file_that_lost_its_last_rules_says_so():
    cut = load(FIS[: FIS.index("0 1, 1")])
    assert 'NumRules is "3", but there are 2' in str(doubts(cut)[0])
