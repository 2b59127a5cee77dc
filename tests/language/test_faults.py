"""Faults that the users of other tools have reported, one test for each kind."""

from itertools import product

import numpy as np
import pytest

from fuzzyctl import InputError
from fuzzyctl.language.diagnostics import Source
from fuzzyctl.language.formats.converting import convert
from tests.language.samples import FAN, block, edited, fixed, found, load, marked, y

GRID = np.linspace(0, 1, 11)
CUBE = GRID[:, None, None], GRID[:, None], GRID


@pytest.mark.parametrize(
    ("old", "new", "word", "code"),
    [
        ("damp IS dry", "damp IS drye", "drye", "unknown-term"),
        ("damp IS dry", "dmap IS dry", "dmap", "unknown-variable"),
        ("fan IS fast", "fan IS fats", "fats", "unknown-term"),
    ],
)
def test_a_misspelt_name_is_an_error_at_that_word(old, new, word, code):
    text = edited(FAN, old, new)
    (error,) = found(text)
    assert (error.code, marked(text, error), fixed(text, error)) == (code, word, FAN)
    with pytest.raises(InputError, match="did you mean"):
        load(text)


def test_a_word_is_never_split_at_a_keyword():
    text = edited(FAN, "heat IS cold", "heat ISLAND", "cold", "LAND")
    assert [marked(text, error) for error in found(text)] == ["ISLAND"]
    names = FAN.replace("damp", "orchid").replace("dry", "android").replace("wet", "notable")
    assert load(names).evaluate(heat=17, orchid=30) == load(FAN).evaluate(heat=17, damp=30)


@pytest.mark.parametrize("accumulation", ["MAX", "BSUM", "NSUM", "ASUM"])
def test_swapping_two_rules_for_one_term_changes_nothing(accumulation):
    first, second = "RULE : IF a IS hi THEN y IS up;", "RULE : IF b IS lo THEN y IS up;"
    output = f"TERM up := (0, 0) (3, 1) (4, 0); ACCU : {accumulation};"
    one, other = (y(block(rules, output), *CUBE) for rules in (first + second, second + first))
    np.testing.assert_array_equal(one, other)
    assert len(np.unique(one)) > 5


@pytest.mark.parametrize(("method", "expected"), [("LM", -0.8), ("RM", -0.4), ("MM", -0.6)])
def test_the_ends_of_a_plateau_below_zero(method, expected):
    output = f"TERM flat := (-1, 0) (-0.8, 1) (-0.4, 1) (0.5, 0); METHOD : {method};"
    value = y(block("RULE 1 : IF a IS hi THEN y IS flat;", output), a=1)
    assert value == pytest.approx(expected, abs=1e-15)


@pytest.mark.parametrize(
    "condition",
    [
        "(NOT (a IS hi)) AND (b IS hi)",
        "(b IS hi) AND (NOT (a IS hi))",
        "(((NOT ((a IS hi)))) AND ((b IS hi)))",
        "NOT a IS hi AND b IS hi",
        "a IS NOT hi AND b IS hi",
    ],
)
def test_not_keeps_to_its_operand(condition):
    text = block(f"RULE 1 : IF {condition} THEN y IS big;", "TERM big := 1; METHOD : COGSS;")
    assert y(text, a=0.75, b=0.5) == 0.25
    assert y(text, a=0.25, b=0.5) == 0.5


@pytest.mark.parametrize(("default", "expected"), [("7", 7.0), ("NC", np.nan), ("nan", np.nan)])
def test_where_no_rule_fires(default, expected):
    text = block(output=f"TERM small := 0; TERM big := 10; DEFAULT := {default};")
    np.testing.assert_equal(y(text), expected)
    np.testing.assert_equal(y(text, a=[1, 0, 1]), [10, expected, 10])
    (gap,) = found(text, code="uncovered")
    assert gap.message.startswith("no rule sets y at a=0 b=0 ")


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"heat": np.nan, "damp": 1}, "the input heat is NaN"),
        ({"heat": 1, "damp": [1, 2, np.nan]}, "the input damp is NaN at index 2"),
        ({"heat": None, "damp": 1}, "the input heat is NaN"),
        ({"heat": np.inf, "damp": 1}, "the input heat is infinite"),
        ({"heat": 1}, "no value is given for the input damp"),
        ({"heat": 1, "damp": 1, "dump": 1}, 'no input "dump"; did you mean damp'),
        ({"heat": "warm", "damp": 1}, "the input heat must be a number"),
        ({"heat": 1j, "damp": 1}, "the input heat must be a number"),
        ({"heat": [1, 2], "damp": [1, 2, 3]}, r"heat \(2,\) and damp \(3,\)"),
    ],
)
def test_a_bad_input_is_named(inputs, message):
    with pytest.raises(InputError, match=message):
        load(FAN).evaluate(inputs)


def test_a_very_narrow_triangle_has_its_exact_centroid():
    output = "RANGE := (0 .. 1000); TERM thin := TRIAN 700.000001 700.000002 700.000006;"
    value = y(block("RULE 1 : IF a IS hi THEN y IS thin;", output), a=1)
    assert value == pytest.approx(700.000003, abs=1e-12)


def test_729_rules_on_6_inputs():
    names, terms = (
        "uvwxyz",
        "TERM t0 := TRIAN -1 0 1; TERM t1 := TRIAN 0 1 2; TERM t2 := TRIAN 1 2 3;",
    )
    rules = (
        f"RULE : IF {' AND '.join(f'{n} IS t{at}' for n, at in zip(names, cell, strict=True))} "
        f"THEN total IS s{sum(cell)};"
        for cell in product(range(3), repeat=6)
    )
    loaded = load(
        f"FUNCTION_BLOCK VAR_INPUT {', '.join(names)} : REAL; END_VAR "
        "VAR_OUTPUT total : REAL; END_VAR "
        + "".join(f"FUZZIFY {name} RANGE := (0 .. 2); {terms} END_FUZZIFY " for name in names)
        + f"DEFUZZIFY total {''.join(f'TERM s{at} := {at};' for at in range(13))} END_DEFUZZIFY "
        + f"RULEBLOCK AND : PROD; ACCU : SUM; {' '.join(rules)} END_RULEBLOCK END_FUNCTION_BLOCK"
    )
    point = dict(zip(names, [0.1, 1.9, 0.5, 1.25, 2, 0.75], strict=True))
    assert loaded.evaluate(point)["total"] == pytest.approx(sum(point.values()))
    assert loaded.warnings == []


@pytest.mark.parametrize("to", [None, "iec", "jfuzzylogic", "fuzzylite", "matlab"])
def test_written_out_and_read_back_to_the_last_bit(to):
    text = edited(FAN, "(20, 1)", f"({20 / 3 * 2.9!r}, 1)", "WITH 0.5", f"WITH {1 / 7!r}")
    inputs = {"heat": GRID[:, None] * 37, "damp": GRID * 93}
    back = load(convert(Source("test", text), to=to).text)
    np.testing.assert_array_equal(back.evaluate(inputs)["fan"], load(text).evaluate(inputs)["fan"])


MISTAKES = [
    ("heat : REAL;", "heat REAL;"),
    ("TERM cold := (10, 1)", "TERM cold := (10, 1"),
    ("TERM wet", "TREM wet"),
    ("METHOD : COG;", "METHOD : CGO;"),
    ("END_DEFUZZIFY", ""),
    ("IF heat IS cold THEN", "IF heat IS cold"),
    ("IS fast;", "IS quick;"),
]


@pytest.mark.parametrize("semicolon", [";", ""])
def test_two_mistakes_are_two_errors(semicolon):
    for at, first in enumerate(MISTAKES):
        for second in MISTAKES[at + 1 :]:
            text = edited(FAN, *first, *second).replace(";", semicolon)
            assert len(found(text, "error")) == 2, (first, second)
