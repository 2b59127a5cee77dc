"""`tune(data=...)`, on samples of generated controllers."""

import pickle
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fuzzyctl
from fuzzyctl import InputError, parse_rules
from fuzzyctl.tuning.fitting import searching
from tests.fitting.controllers import design, error, samples, spoilt
from tests.fitting.readability import check_readable
from tests.rule_files import APART, SINGLETONS, THREE, rule_file, table

SMALL = design(1, terms=3, kind="singletons")
TRUTH, START = SMALL.rules(), spoilt(SMALL, 1).rules()
ROWS = samples(TRUTH, 200, 1, 0.02)


def fitted(start=START, data=ROWS, **options):
    return fuzzyctl.tune(start, data=data, **{"seed": 1, **options})


def body(rules):
    return rules.text[rules.text.index("// Written") :]


@pytest.fixture(scope="module")
def usual():
    return fitted()


@pytest.mark.parametrize(
    ("options", "faults"),
    [
        ({}, {}),
        ({"shape": "triangles", "as_table": False, "width": 50, "terms": 3}, {"jitter": 0.6}),
        ({"shape": "gaussians", "kind": "singletons", "terms": 3}, {}),
        ({"kind": "linear", "terms": 3}, {}),
    ],
    ids=["table", "rule list", "gaussians", "sugeno"],
)
def test_a_spoilt_copy_loses_four_fifths_of_its_error(options, faults):
    made = design(7, **options)
    truth, start = made.rules(), spoilt(made, 7, **faults).rules()
    tuned = fitted(start, samples(truth, 800, 7, 0.03)).rules
    assert error(tuned, truth) <= error(start, truth) / 5
    check_readable(tuned, start)


@pytest.mark.parametrize("seed", range(2))
def test_pure_noise_keeps_the_start_file_though_a_flat_one_would_fit_better(seed):
    noise = {**ROWS, "u": np.random.default_rng(seed).normal(0.5 * seed, 0.3, 200)}
    tuned = fitted(data=noise, seed=seed)
    assert (tuned.improved, tuned.changes, tuned.rules.text) == (False, [], START.text)
    assert tuned.errors[0].start.r2 < -0.5


def test_the_right_file_is_left_alone():
    assert fitted(TRUTH).rules.text == TRUTH.text


def test_one_fault_gets_one_change():
    cells = SMALL.cells["u"].copy()
    cells[1, 1] = (cells[1, 1] + 1) % 3
    tuned = fitted(replace(SMALL, cells={"u": cells}).rules())
    assert body(tuned.rules) == TRUTH.text
    assert tuned.changes == ["u: 1 of 9 conclusions changed"]


def test_rules_that_no_sample_fires_are_kept():
    left = pd.DataFrame(samples(TRUTH, 500, 2, 0.02)).query("e < -0.5")
    wrong = replace(SMALL, cells={"u": (SMALL.cells["u"] + 1) % 3}).rules()
    last_row = re.search(r"\| H .*\n *END_TABLE", wrong.text)[0]
    tuned = fitted(wrong, left)
    assert tuned.improved
    assert last_row in tuned.rules.text


def test_errors_are_the_written_files_on_rows_that_change_nothing():
    test = samples(TRUTH, 50, 5, 0.02)
    tuned = fitted(test=test)
    for rules, found in ((START, tuned.errors[0].start), (tuned.rules, tuned.errors[0].tuned)):
        misses = parse_rules(rules.text).evaluate(e=test["e"], de=test["de"])["u"] - test["u"]
        expected = np.sqrt(np.mean(misses**2)), abs(misses).mean()
        assert (found.rmse, found.mae) == pytest.approx(expected)
        assert found.r2 == pytest.approx(1 - np.mean(misses**2) / test["u"].var())
    assert tuned.holdout.tuned_mean == pytest.approx(tuned.errors[0].tuned.rmse ** 2)
    assert body(fitted(test={**test, "u": -test["u"]}).rules) == body(tuned.rules)


def test_in_time_order_the_last_rows_only_test():
    changed = {**ROWS, "u": np.where(np.arange(200) < 160, ROWS["u"], 9.0)}
    first, second = (fitted(data=data, split="time") for data in (ROWS, changed))
    assert body(first.rules) == body(second.rules)
    assert second.errors[0].tuned.rmse > 8 > 0.1 > first.errors[0].tuned.rmse


def test_columns_match_by_name_and_gaps_are_counted(usual):
    frame = pd.DataFrame({"note": "x", "U (V)": ROWS["u"], "DE": ROWS["de"], "e": ROWS["e"]})
    gaps = frame[:7].assign(e=np.nan)
    tuned = fitted(data=pd.concat([frame, gaps], ignore_index=True))
    assert vars(tuned.rows) == {"training": 120, "validation": 40, "test": 40, "incomplete": 7}
    assert tuned.rules.text == usual.rules.text


def test_a_result_shows_itself_and_pickles(usual):
    assert repr(usual) == "<Tuned 'generated.fcl': improved on 120 rows, seed 1>"
    assert "R²" in usual._repr_html_()
    assert pickle.loads(pickle.dumps(usual)).errors == usual.errors


@pytest.mark.parametrize(
    ("part", "kept"),
    [
        ("rules", r"TABLE u.*END_TABLE"),
        ("terms", r"FUZZIFY e.*END_DEF"),
        ("terms de", "FY de.*?END"),
    ],
)
def test_what_is_frozen_stays(part, kept):
    tuned = fitted(freeze=part)
    assert tuned.improved
    assert re.search(kept, START.text, re.S)[0] in tuned.rules.text


def test_weights_are_fitted_unless_that_is_turned_off():
    made = replace(SMALL, as_table=False)
    data = samples(replace(made, weights={4: 0.3}).rules(), 300, 1, 0.002)
    (weight,) = re.findall(r"WITH ([\d.]+)", fitted(made.rules(), data).rules.text)
    assert float(weight) == pytest.approx(0.3, abs=0.021)
    assert "WITH" not in fitted(made.rules(), data, weights=False).rules.text


def test_an_output_of_noise_is_left_alone_beside_one_that_is_fitted():
    made = design(2, terms=3, outputs=2, kind="singletons")
    start, data = spoilt(made, 2).rules(), samples(made.rules(), 300, 2, 0.02)
    data["valve"] = np.random.default_rng(1).normal(0, 1000, 300)
    tuned = fitted(start, data)
    assert tuned.errors[0].tuned.r2 > 0.95
    assert tuned.improved
    assert not [line for line in tuned.changes if line.startswith("valve")]


def test_a_file_on_another_scale_is_moved_onto_the_samples():
    truth = replace(SMALL, low=200, width=400).rules()
    tuned = fitted(data=samples(truth, 300, 1, 0.01))
    assert tuned.errors[0].tuned.r2 > 0.98
    check_readable(tuned.rules, START)


def test_an_empty_cell_gets_a_rule_where_samples_need_one():
    def controller(*rows):
        inputs = {"x": THREE, "y": THREE}
        return parse_rules(rule_file(inputs, {"z": SINGLETONS}, [table("z", "x", "y", *rows)]))

    truth = controller("LLM", "LHH", "MHH")
    tuned = fitted(controller("LLM", "L-H", "MHH"), samples(truth, 200, 1, 0.01))
    assert tuned.rules.text.endswith(truth.text)


def test_a_hole_among_the_samples_is_closed_and_counted():
    rules = ["IF x IS L THEN z IS L", "IF x IS H THEN z IS H"]
    start = parse_rules(rule_file({"x": APART}, {"z": "TERM L := 0.1; TERM H := 0.9;"}, rules))
    x = np.linspace(0, 1, 200)
    tuned = fitted(start, {"x": x, "z": np.interp(x, [0.2, 0.7], [0.1, 0.9])})
    assert tuned.errors[0].start_uncovered > tuned.errors[0].tuned_uncovered == 0
    assert tuned.errors[0].tuned.rmse < 0.001


def test_terms_stay_ordered_and_overlapping_though_the_samples_want_a_step():
    x = np.linspace(-1, 1, 300)
    start = design(1, inputs=1, shape="triangles").rules()
    tuned = fitted(start, {"e": x, "u": np.sign(x - 0.9) / 2})
    assert tuned.improved
    check_readable(tuned.rules, start)


def test_formulas_get_their_numbers_back():
    def controller(linear, curved):
        terms = f"TERM a := FUNCTION {linear}; TERM b := FUNCTION {curved};"
        rules = ["IF x IS L THEN z IS a", "IF x IS NOT L THEN z IS b"]
        return parse_rules(rule_file({"x": THREE, "y": THREE}, {"z": terms}, rules))

    truth = controller("2.5 * y - 3 * x + 0.25", "1.5 * exp(0.8 * y) ^ 2")
    start = controller("x + y", "1 * exp(1 * y) ^ 2")
    assert fitted(start, samples(truth, 200, 1)).rules.text.endswith(truth.text)


def test_a_sensors_code_for_a_fault_is_pointed_out(caplog):
    fitted(data={**ROWS, "u": np.where(np.arange(200) == 4, -999, ROWS["u"])}, freeze="terms")
    assert "u is far from its other values in row 5;" in caplog.text


def test_ctrl_c_gives_the_best_fit_so_far(monkeypatch, tmp_path):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(searching, "relaxed", interrupt)
    with pytest.raises(KeyboardInterrupt):
        fitted(out=tmp_path / "best.fcl")
    best = fuzzyctl.load_rules(tmp_path / "best.fcl")
    assert error(best, TRUTH) < error(START, TRUTH) / 2
    check_readable(best, START)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"data": {"e": ROWS["e"], "u": ROWS["u"]}}, "no column for de"),
        ({"data": {name: column[:9] for name, column in ROWS.items()}}, "at least 10"),
        ({"data": {**ROWS, "u": ROWS["u"] * 1e200}}, "u is beyond the limit"),
        ({"data": 3}, "must be a path or a table"),
        ({"split": "late"}, 'no split "late"'),
        ({"freeze": ["rules", "terms"]}, "nothing to tune"),
        ({"systems": "valve3"}, "data or systems, not both"),
        ({"objective": min}, "data or objective, not both"),
        ({"demand": 5}, "demand is for tuning a search"),
        ({"storage": "a.journal"}, "no storage"),
        ({"data": None, "objective": min, "test": ROWS}, "give data too"),
    ],
)
def test_unusable_input_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        fitted(**options)
