"""Small files in `files/`, each of which stands for something that users' files do."""

import json
import pickle
from pathlib import Path

import pytest

import fuzzyctl
from fuzzyctl.report.surface import surface
from tests.language.samples import block, edited, found, load

FILES = Path(__file__).with_name("files")


@pytest.fixture
def evaluated(cli):
    """The outputs, and what went to standard error."""

    def run(file, *words):
        result = cli("eval", FILES / file, *words, "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)["outputs"], result.stderr

    return run


@pytest.mark.parametrize(
    ("words", "outputs", "warning"),
    [
        ("som-negative.fis tilt=0", {"push": -3}, "by-magnitude"),
        ("grid-101.fis tilt=0", {"leak": 0.08}, "narrow-term"),
        ("grid-101.fis tilt=0 --samples 101", {"leak": 10}, "narrow-term"),
        ("spike-output.fis tilt=2", {"push": 5}, "no-area"),
        ("spike-output.fis tilt=2 --samples 101", {"push": 3.2}, None),
        ("sugeno-blank-output.fis tilt=4", {"push": 4.4, "pull": 8}, "blank-output"),
        ("repeated-term.fis tilt=3", {"push": 5}, "renamed"),
        ("stale-numrules.fis tilt=4", {"push": 4.4}, "stale-count"),
        ("repeated-variable.fis tilt=4", {"tilt": 4.4}, "renamed"),
        ("extra-numbers.fis tilt=4", {"push": 10 / 3}, "ignored"),
        ("crossed-trapezoid.fis tilt=4", {"push": 4.25}, None),
        ("step-terms.fis tilt=4", {"push": 5}, None),
        ("spaced-name.fcl tilt=4", {"push": 4.4}, None),
        ("small.fll tilt=4", {"push": 4.4}, None),
        ("gbk-names.fis 水位=4 --encoding gbk", {"push": 4.4}, None),
    ],
    ids=lambda value: value if isinstance(value, str) and "." in value else "",
)
def test_eval(evaluated, words, outputs, warning):
    values, messages = evaluated(*words.split())
    assert values == pytest.approx(outputs)
    assert f"[{warning}]" in messages if warning else messages == ""


def test_check_warns_of_a_term_narrower_than_matlabs_grid(cli):
    result = cli("check", FILES / "grid-101.fis")
    assert "tiny is narrower than MATLAB's step of 0.2" in result.stdout
    assert result.stdout.count("[narrow-term]") == 1


@pytest.mark.parametrize(("file", "name"), [("type2.fis", "type-2"), ("small-fml.xml", "FML")])
@pytest.mark.parametrize("command", ["eval", "check"])
def test_an_unread_format_gets_one_message_that_names_it(cli, command, file, name):
    result = cli(command, FILES / file)
    assert result.exit_code == (2 if command == "eval" else 1)
    (message,) = [line for line in result.output.splitlines() if "error:" in line]
    assert name in message


def test_a_name_in_the_wrong_encoding_leads_to_the_right_one(cli):
    assert "give --encoding gbk" in cli("eval", FILES / "gbk-names.fis", "水位=4").stderr
    for encoding, message in [("gkb", "no encoding"), ("hex", "no encoding"), ("ascii", "byte")]:
        with pytest.raises(fuzzyctl.InputError, match=message):
            fuzzyctl.load_rules(FILES / "gbk-names.fis", encoding=encoding)


def test_a_file_is_saved_in_the_encoding_that_it_was_read_in(tmp_path):
    fuzzyctl.load_rules(FILES / "gbk-names.fis", encoding="gbk").save(tmp_path / "copy.fis")
    assert (tmp_path / "copy.fis").read_bytes() == (FILES / "gbk-names.fis").read_bytes()


def test_the_leftmost_maximum_is_not_written_as_som_where_they_differ(cli, tmp_path):
    text, source, out = (FILES / "leftmost.fcl").read_text(), tmp_path / "x.fcl", tmp_path / "x.fis"
    for limits, word in [("(-9 .. 9)", None), ("(-9 .. -1)", "lom"), ("(0 .. 9)", "som")]:
        source.write_text(edited(text, "METHOD", f"RANGE := {limits}; METHOD"))
        result = cli("convert", source, out)
        if word is None:
            assert (result.exit_code, out.exists()) == (2, False)
            assert "som and lom go by magnitude" in result.stderr
        else:
            assert f"DefuzzMethod='{word}'" in out.read_text()
    result = cli("convert", FILES / "leftmost.fcl", out)
    assert "by magnitude" in result.stderr
    assert fuzzyctl.load_rules(out).evaluate(a=0) == pytest.approx({"y": -7})


def test_points_on_a_line_are_written_as_one_side(cli, tmp_path):
    assert cli("convert", FILES / "collinear.fcl", tmp_path / "x.fis").exit_code == 0
    assert "'low':'trimf',[0 4 8]" in (tmp_path / "x.fis").read_text()


@pytest.mark.parametrize(
    ("file", "tilt", "push"), [("negated-curve.fis", 4, 4.599195), ("som-negative.fis", 0, -3)]
)
def test_what_only_matlab_has_goes_to_fcl_and_back(cli, tmp_path, file, tilt, push):
    source = FILES / file
    for out in (tmp_path / "x.fcl", tmp_path / "x.fis"):
        assert cli("convert", source, out).exit_code == 0
        assert fuzzyctl.load_rules(out).evaluate(tilt=tilt)["push"] == pytest.approx(push, abs=1e-6)
        source = out


@pytest.mark.parametrize("shut", ["'trimf',[0 0 0]", "'trapmf',[-1 0 0 0.1]"])
def test_a_surface_cuts_through_a_term_of_a_yes_or_no_input(shut):
    text = edited((FILES / "switch-plot.fis").read_text(), "'trimf',[0 0 0]", shut)
    controller = load(text).controller
    cut = surface(controller, controller.outputs[0], ("tilt", "wind"), {})
    assert (cut.held, cut.uncovered.any()) == ({"door": 1}, False)


def test_a_yes_or_no_input_is_drawn_and_checked_at_its_two_values():
    rules = fuzzyctl.load_rules(FILES / "switch-plot.fis")
    cut = surface(rules.controller, rules.controller.outputs[0], ("tilt", "door"), {})
    assert not cut.uncovered.any()
    assert rules.warnings == []


@pytest.mark.parametrize(
    ("dialect", "limits", "warns"),
    [("jfuzzylogic", "0 .. 5", True), ("jfuzzylogic", "0 .. 10", False), ("iec", "0 .. 5", False)],
)
def test_a_declared_range_is_used_though_jfuzzylogic_would_not(dialect, limits, warns):
    text = block(output="TERM small := (0, 1) (10, 0); TERM big := (0, 0) (10, 1);")
    text = edited(text, "y : REAL;", f"y : REAL; RANGE := ({limits});")
    warnings = found(text, code="declared-range", dialect=dialect)
    assert ["jFuzzyLogic" in warning.message for warning in warnings] == [True] * warns
    expected = float(limits.split()[-1]) * 2 / 3
    assert load(text, dialect).evaluate(a=1, b=0, c=0)["y"] == pytest.approx(expected)


@pytest.mark.parametrize("name", ["Tank (v2), mode: 50% & more", "a - b", "rule of thumb [new]"])
def test_any_text_may_name_a_block(name):
    text = (FILES / "spaced-name.fcl").read_text()
    rules = load(edited(text, "Tank 2 - night mode", name, "RULEBLOCK main", f"RULEBLOCK {name}"))
    assert (rules.controller.name, rules.evaluate(tilt=4)) == (name, {"push": 4.4})


def test_samples_stay_with_copies_and_are_checked(tmp_path, caplog):
    rules = fuzzyctl.load_rules(FILES / "spike-output.fis", samples=101)
    copies = [rules.with_term("tilt", "more", 3), rules.with_text(rules.text)]
    for copy in [*copies, pickle.loads(pickle.dumps(rules))]:
        assert copy.explain(tilt=2).outputs == pytest.approx({"push": 3.2})
    rules.save(tmp_path / "x.fis")
    assert "does not store the number of samples" in caplog.text
    for wrong in (1, 10**6, 101.5, "101", True):
        with pytest.raises(fuzzyctl.InputError, match="samples must be a whole number from 2"):
            fuzzyctl.load_rules("paper", samples=wrong)
