import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fuzzyctl
from fuzzyctl.api.rules import parse_rules
from fuzzyctl.samples.categories import code_comments, read_codes
from fuzzyctl.samples.metrics import errors
from fuzzyctl.samples.names import columns_named, identifier
from fuzzyctl.samples.reading import read_samples
from fuzzyctl.samples.splitting import split_samples

TEXT = """FUNCTION_BLOCK
VAR_INPUT Wind_m_s : REAL; site : REAL; END_VAR
VAR_OUTPUT power : REAL; END_VAR
FUZZIFY Wind_m_s TERM low := (0, 1) (9, 0); END_FUZZIFY
FUZZIFY site
    // site = 1 stands for "On shore"
    // site = 2 stands for "none"
    TERM near := (1, 1) (2, 0);
END_FUZZIFY
DEFUZZIFY power TERM little := 1; METHOD : COGS; DEFAULT := 0; END_DEFUZZIFY
RULEBLOCK RULE 1 : IF Wind_m_s IS low AND site IS near THEN power IS little; END_RULEBLOCK
END_FUNCTION_BLOCK
"""
RULES = parse_rules(TEXT)


def read(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, "utf-8")
    return read_samples(tmp_path / "t.csv", RULES)


def numbered(count, **more):
    values = np.arange(count)
    return read_samples({"Wind_m_s": values, "site": 1, "power": values / 2, **more}, RULES)


def test_columns_match_by_name_and_rows_with_gaps_are_counted(tmp_path):
    rows = "a,5,on  SHORE,1\nb,?,None,2\nc,7,None,3.5\nd,8,,4\n"
    samples = read(tmp_path, f"Log\n\nid,Power (kW),Site,Wind (m/s)\n{rows}")
    assert {name: list(values) for name, values in samples.inputs.items()} == {
        "Wind_m_s": [1, 3.5],
        "site": [1, 2],
    }
    assert (list(samples.outputs["power"]), list(samples.rows), samples.gaps) == ([5, 7], [4, 6], 2)
    assert "left out 2 of 4 rows for missing values" in samples.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wind m s,site,pwer\n1,1,1\n", "no column for power; did you mean pwer"),
        ("wind m s,site,power\n1,1,1\n2x,1,1\n", 'row 3, column "wind m s": "2x" is not'),
        ("wind m s,site,power\n1,onshore,1\n", 'no code for "onshore"; did you mean On shore'),
        ("wind m s,site,power (a),power (b)\n1,1,1,1\n", "could each be power"),
        ("wind m s,site,power\n1,1,\n", "every row has a missing value"),
        ("1,1,1\n2,2,2\n", "needs a header"),
    ],
)
def test_unusable_tables_are_refused(tmp_path, text, message):
    with pytest.raises(fuzzyctl.InputError, match=message):
        read(tmp_path, text)


def test_a_bare_array_holds_the_inputs_and_then_the_outputs():
    samples = read_samples(np.array([[3, 1, 7], [4, 2, 8]]), RULES)
    assert (list(samples.inputs["site"]), list(samples.outputs["power"])) == ([1, 2], [7, 8])
    with pytest.raises(fuzzyctl.InputError, match="needs 3 columns, not 2"):
        read_samples(np.ones((2, 2)), RULES)


@given(st.text(min_size=1) | st.sampled_from(["IF", "very", "range", "1e5", "nan", "a-b", "e1"]))
def test_any_header_gives_a_name_that_reads_and_matches_again(header):
    name = identifier(header)
    assert parse_rules(TEXT.replace("Wind_m_s", name)).controller.inputs[0].name == name
    assert columns_named(name, ["", header]) == [1]


@given(st.text())
def test_any_text_value_survives_in_a_comment(text):
    (comment,) = code_comments("x", {text: 3})
    assert comment.splitlines() == [comment]
    assert read_codes(comment) == {"x": {text: 3}}


def test_a_random_split_shares_out_every_row_once():
    parts = split_samples(numbered(100), "random", seed=1)
    assert [len(part) for part in parts] == [60, 20, 20]
    assert sorted(np.concatenate([part.rows for part in parts])) == list(range(1, 101))
    assert list(parts.test.rows) != list(split_samples(numbered(100), "random", seed=2).test.rows)


def test_a_split_in_time_tests_on_the_latest_rows():
    assert list(split_samples(numbered(10), "time", seed=1).test.rows) == [9, 10]
    newest_first = numbered(10, day=[f"2024-03-{day}" for day in range(29, 19, -1)])
    assert list(split_samples(newest_first, "time", seed=1).test.rows) == [1, 2]
    as_numbers = numbered(10, Date=range(45_370, 45_360, -1))
    assert list(split_samples(as_numbers, "time", seed=1).test.rows) == [1, 2]


def test_copies_of_a_row_stay_on_one_side():
    values = np.random.default_rng(1).random((50, 3))
    parts = split_samples(read_samples(np.tile(values, (3, 1)), RULES), "random", seed=1)
    assert sum(len(set(part.outputs["power"])) for part in parts) == 50


@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_errors_are_those_worked_by_hand(scale):
    found = errors(scale * np.array([1.0, 2, 3, 6]), scale * np.array([1.0, 3, 3, 3]))
    assert (found.rmse / scale, found.mae / scale) == pytest.approx((2.5**0.5, 1))
    assert found.r2 == pytest.approx(1 - 10 / 14)
