"""`fuzzyctl.learn` on tables whose truth is known."""

import pickle
import re
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import RandomForestRegressor

import fuzzyctl
from fuzzyctl.fuzzy.controller import atoms
from fuzzyctl.language.formats.fcl.formatter import format_text

ROOT = Path(__file__).parents[2]


def uniform(rows, columns="abc", seed=1):
    return pd.DataFrame(
        np.random.default_rng(seed).random((rows, len(columns))), columns=[*columns]
    )


def noise(rows, size=1.0):
    return np.random.default_rng(2).normal(0, size, rows)


def learn(table, output="y", **options):
    """Also checks what is promised of every rule file."""
    learned = fuzzyctl.learn(table, output, **{"seed": 1, "max_rules": 6, **options})
    rules, controller = learned.rules, learned.rules.controller
    assert learned.found
    assert rules.warnings == []
    assert format_text(rules.text) == rules.text
    assert len(controller.rules) <= options.get("max_rules", 6)
    assert all(len(list(atoms(rule.condition))) <= 3 for rule in controller.rules)
    assert len(re.findall(r"RULE .*// \d+ rows?", rules.text)) == len(controller.rules)
    for variable in controller.inputs:
        points = [term.shape.extent() for term in variable.terms]
        assert len(points) <= 5
        assert points == sorted(points, key=lambda xs: (min(xs), max(xs)))
    return learned


def test_rules_beat_a_random_forest_on_a_smooth_function():
    table = uniform(700, "abcdef")
    table["y"] = 10 * np.sin(3 * table.a * table.b) + 20 * (table.c - 0.5) ** 2 + 10 * table.d
    table["y"] += noise(700)
    seen, unseen = table[:500], table[500:]
    learned = learn(seen, test=unseen, max_rules=12)
    forest = RandomForestRegressor(30, random_state=1).fit(seen.drop(columns="y"), seen.y)
    assert learned.rmse < 0.9 * np.std(forest.predict(unseen.drop(columns="y")) - unseen.y)
    assert learned.inputs == ["a", "b", "c", "d"]


def test_the_errors_are_those_of_the_written_file_on_rows_that_played_no_part():
    table = uniform(150).assign(y=lambda t: t.a * t.b + noise(150, 0.05))
    learned = learn(table, out="y.fcl")
    held = np.array(learned.test_row_numbers) - 1
    actual = table.y.to_numpy()[held]
    residuals = fuzzyctl.load_rules("y.fcl").evaluate(table.iloc[held])["y"] - actual
    expected = np.sqrt(np.mean(residuals**2)), np.mean(abs(residuals))
    assert (learned.rmse, learned.mae) == pytest.approx(expected, rel=1e-12)
    assert learned.r2 == pytest.approx(1 - np.mean(residuals**2) / np.var(actual), rel=1e-12)
    assert (learned.rows, learned.test_rows, learned.out) == (120, 30, "y.fcl")
    table.iloc[held] = table.iloc[held] * 7 + 3
    assert learn(table).rules.text == learned.rules.text
    assert pickle.loads(pickle.dumps(learned)).rules.text == learned.rules.text


@pytest.mark.parametrize(("rows", "columns"), [(12, 3), (60, 60), (400, 5), (3000, 3)])
@pytest.mark.parametrize("kind", ["numbers", "outliers", "classes"])
def test_nothing_is_found_in_noise(rows, columns, kind):
    table = uniform(rows, [f"x{at}" for at in range(columns)])
    table["site"] = [f"site {at % max(rows // 10, 2) % 40}" for at in range(rows)]
    values = noise(rows)
    table["y"] = {"numbers": values, "outliers": np.exp(3 * values), "classes": values > 0.3}[kind]
    learned = fuzzyctl.learn(table, "y", max_rules=4, seed=1, out="y.fcl")
    assert (learned.found, learned.out, learned.inputs) == (False, None, [])
    assert not Path("y.fcl").exists()
    assert (learned.accuracy if kind == "classes" else learned.rmse) == learned.baseline


def test_classes_that_only_two_inputs_together_tell_apart():
    table = uniform(300).assign(y=lambda t: np.where((t.a > 0.5) ^ (t.b > 0.4), "on", "off"))
    learned = learn(table)
    assert (learned.inputs, learned.rmse, learned.accuracy > 0.95) == (["a", "b"], None, True)
    codes = learned.rules.evaluate(a=[0.9, 0.9], b=[0.1, 0.9])["y"]
    assert list(codes) == [learned.codes["y"]["on"], learned.codes["y"]["off"]]


def test_classes_that_are_numbers_keep_their_values():
    table = uniform(150).assign(y=lambda t: np.array([7, -2, 3.5])[(3 * t.a).astype(int)])
    rules = learn(table, classify=True).rules
    assert list(rules.evaluate(a=[0.1, 0.5, 0.9])["y"]) == [7, -2, 3.5]


def test_text_inputs_and_awkward_headers_lead_back_to_the_table():
    days = np.resize(["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", 'Sun "*/ \\'], 210)
    table = uniform(210, ["2nd wind (m/s)", "IF"]).assign(**{"day of week": days})
    load = table["2nd wind (m/s)"] + table["IF"] + 2 * np.char.startswith(days, "S")
    learned = learn(table.assign(**{"load %": load}), "load %", max_rules=8)
    assert (learned.inputs, learned.output) == (
        ["_2nd_wind_m_s", "IF_", "day_of_week"],
        "load_percent",
    )
    assert "TERM Sat_or_Sun " in learned.rules.text
    assert fuzzyctl.parse_rules(learned.rules.text).evaluate(table)[
        "load_percent"
    ] == pytest.approx(load, abs=0.2)
    with pytest.raises(fuzzyctl.InputError, match='no code for "Friday"; did you mean Fri'):
        learned.rules.evaluate(table.assign(**{"day of week": "Friday"}))


def test_a_category_that_only_the_test_table_has_gets_a_code():
    table = uniform(90, "a").assign(kind=np.resize(["p", "q"], 90))
    table["y"] = 1.0 * (table.kind == "p")
    learned = learn(table, test=table[:3].assign(kind=["p", "q", "new"]))
    assert (set(learned.codes["kind"]), learned.test_rows) == ({"p", "q", "new"}, 3)


def test_columns_of_no_use_are_left_out_with_a_note():
    table = uniform(60, "ab").assign(
        y=lambda t: t.a,
        name=[f"car {at}" for at in range(60)],
        CarID=range(60),
        date=np.resize(["2024-01-05", "2024-01-06"], 60),
        timestamp=np.arange(60) + 45_000.5,
        fixed=3,
        rare=[1, 2, *[None] * 58],
    )
    table.loc[:4, "b"] = None
    learned = learn(table)
    assert [note.removeprefix("table: left out ") for note in learned.notes] == [
        'the column "name", which is a label, with 60 different texts in 60 rows',
        'the column "CarID", which is a label that numbers the rows',
        'the column "date", which holds dates or times',
        'the column "timestamp", which holds dates or times',
        'the column "fixed", which has the same value in every row',
        'the column "rare", which has no value in 58 of 60 rows',
        '5 of 60 rows for missing values: 5 in "b"',
    ]
    assert (learned.incomplete_rows, learn(table, inputs="a").incomplete_rows) == (5, 0)


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_units_skew_and_outliers_do_not_matter(scale):
    table = uniform(300)
    clean = 3 * table.a + noise(300, 0.1)
    table = table.assign(a=scale * np.exp(5 * table.a), y=scale * clean)
    seen, unseen = table[:200].copy(), table[200:]
    seen.loc[:2, "y"], seen.loc[3:4, "a"] = 1e4 * scale, -1e6 * scale
    learned = learn(seen, test=unseen)
    assert learned.rmse / scale < 0.16
    assert learned.notes == ['table: did not learn from rows 1, 2 and 3, where "y" is an outlier']


def test_rare_extremes_that_the_inputs_explain_are_learned():
    table = uniform(600).assign(y=lambda t: t.b + 30 * (t.a > 0.98) + noise(600, 0.1))
    learned = learn(table)
    assert learned.notes == []
    assert learned.rules.evaluate(a=[0.5, 1], b=0.5)["y"] == pytest.approx([0.5, 30.5], rel=0.15)


def test_one_input_among_many_is_found():
    table = uniform(120, [f"x{at}" for at in range(150)]).assign(
        y=lambda t: t.x77 + noise(120, 0.05)
    )
    assert learn(table).inputs == ["x77"]


def test_a_dozen_rows_and_a_bare_array_are_enough():
    x = np.arange(12.0)
    assert learn(np.column_stack([x, 2 * x]), "x2").rules.evaluate(x1=5.5)["x2"] == pytest.approx(
        11, abs=0.3
    )


def test_many_rows_are_searched_in_part():
    table = uniform(14_000, "ab").assign(y=lambda t: t.a * t.b + noise(14_000, 0.1))
    assert learn(table, max_rules=3).rmse == pytest.approx(0.1, rel=0.05)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({}, {"output": "yy"}, "has no column for yy; did you mean y"),
        ({}, {"inputs": ["a", "y"]}, "both an input and the output"),
        ({}, {"inputs": []}, "must name one or more columns"),
        ({}, {"max_rules": 1}, "max_rules must be a whole number from 2 to 100"),
        ({}, {"split": "later"}, 'no split "later"'),
        ({}, {"out": "y.csv"}, "must end in .fcl, .json or .html"),
        ({}, {"classify": True}, "30 different values, and the limit is 20 classes"),
        ({}, {"test": {"a": [1], "y": [1]}}, "test: has no column for b"),
        ({"y": 1}, {}, 'the output "y" has the same value in every row'),
        ({"y": [f"t{at}" for at in range(30)]}, {}, 'the output "y" is a label'),
        ({"a": 1, "b": 2}, {}, "has no column to use as an input"),
        ({"a": [*range(29), "1O"]}, {}, 'row 30, column "a": "1O" is not a number'),
        ({"a": [*range(29), 1e99]}, {}, r'row 30, column "a": 1e\+99 is beyond'),
        ({"a?": range(30)}, {}, "would both be called a"),
        ({"y": [*range(9), *[None] * 21]}, {}, "has 9 complete rows, and at least 10"),
    ],
)
def test_unusable_input_is_refused(change, options, message):
    with pytest.raises(fuzzyctl.InputError, match=message):
        fuzzyctl.learn(uniform(30, "aby").assign(**change), **{"output": "y", **options})


def test_the_example_finds_what_made_its_table(capsys):
    learned = runpy.run_path(str(ROOT / "examples/load/forecast.py"))["main"]()
    assert learned.inputs == ["day", "temperature", "wind"]
    assert learned.rmse < 20  # the noise is 15
    assert min(learned.test_row_numbers) > 0.79 * 3 * 365
    assert "TERM Sat_or_Sun " in capsys.readouterr().out
