import doctest
import json
import pickle

import pytest
from click.testing import CliRunner

from fuzzyctl import InputError
from fuzzyctl.api import rules as api
from fuzzyctl.api.rules import Rules, load_rules, parse_rules
from fuzzyctl.cli.eval import command
from fuzzyctl.language import loading
from fuzzyctl.language.formats import registry

FAN = r"""FUNCTION_BLOCK fan // été
VAR_INPUT heat : REAL; damp : REAL; END_VAR
VAR_OUTPUT fan : REAL; END_VAR
FUZZIFY heat
    TERM cold := (0, 1) (40, 0);
    TERM warm := (0, 0) (40, 1); // summer
END_FUZZIFY
FUZZIFY damp
    TERM dry := (0, 1) (100, 0);
    TERM wet := (0, 0) (100, 1);
END_FUZZIFY
DEFUZZIFY fan
    TERM slow := 2;
    TERM fast := 8;
    METHOD : COGS;
    DEFAULT := 0;
END_DEFUZZIFY
RULEBLOCK airing
    RULE 1 : IF heat IS very warm THEN fan IS fast WITH 0.5; // why
    TABLE fan
    | heat \ damp | dry  | wet  |
    | cold        | slow | slow |
    | warm        | DC   | fast |
    END_TABLE
END_RULEBLOCK
END_FUNCTION_BLOCK
"""
LINE = "IF heat IS very warm THEN fan IS fast"
CELL = "IF damp IS wet AND heat IS warm THEN fan IS fast"
OTHER = "IF damp IS wet THEN fan IS slow"


@pytest.mark.parametrize("module", [api, loading])
def test_examples(module):
    failed, attempted = doctest.testmod(module)
    assert (attempted > 0, failed) == (True, 0)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("change", "old", "new"),
    [
        (lambda r: r.with_term("fan", "slow", 3), "slow := 2", "slow := 3"),
        (
            lambda r: r.with_term("heat", "warm", [(5, 0), (9, 1)]),
            "(0, 0) (40, 1)",
            "(5, 0) (9, 1)",
        ),
        (
            lambda r: r.with_term("heat", "hot", "(9, 1)"),
            "summer",
            "summer\n    TERM hot := (9, 1);",
        ),
        (lambda r: r.with_rule(CELL.replace("fast", "slow")), "| fast |", "| slow |"),
        (lambda r: r.with_rule(CELL.replace("wet", "dry")), "| DC   |", "| fast |"),
        (lambda r: r.without_rule(CELL), "| fast |", "| DC   |"),
        (lambda r: r.with_rule(LINE), " WITH 0.5", ""),
        (lambda r: r.with_rule(OTHER, replacing=LINE), f"{LINE} WITH 0.5", OTHER),
        (lambda r: r.with_rule(OTHER), "END_TABLE", f"END_TABLE\n    RULE 2 : {OTHER};"),
        (lambda r: r.with_rule(OTHER).without_rule(OTHER), "", ""),
        (lambda r: r.without_rule(LINE), f"RULE 1 : {LINE} WITH 0.5;", ""),
    ],
)
def test_a_change_leaves_the_rest_of_the_text(change, old, new, line_end):
    changed = change(parse_rules(FAN.replace("\n", line_end)))
    assert type(changed) is Rules
    assert changed.text == FAN.replace(old, new).replace("\n", line_end)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda r: r.without_term("fan", "fast"), "used on line 19 and 23"),
        (lambda r: r.without_term("fan", "fsat"), "fan has no term"),
        (lambda r: r.with_term("haet", "a", 1), "has no variable"),
        (lambda r: r.with_term("fan", "a b", 1), "cannot be a term's name"),
        (lambda r: r.with_term("fan", "a", [1, 2]), "a term is defined by"),
        (lambda r: r.with_rule(f"{LINE}; {LINE}"), "one statement"),
        (lambda r: r.with_rule("IF heat IS icy THEN fan IS slow"), "icy"),
        (lambda r: r.without_rule(OTHER), "has no rule"),
        (lambda r: r.explain(heat=[1, 2], damp=3), "one number"),
        (lambda r: r.plot(only="all"), "only must be"),
    ],
)
def test_mistakes_are_named(change, message):
    with pytest.raises(InputError, match=message):
        change(parse_rules(FAN))


def test_saving_keeps_the_encoding_and_the_dialect(tmp_path):
    path = tmp_path / "fan.fcl"
    path.write_bytes(FAN.encode("cp1252"))
    pickle.loads(pickle.dumps(load_rules(path))).with_term("fan", "slow", 3).save(path)
    assert path.read_bytes() == FAN.replace(":= 2", ":= 3").encode("cp1252")
    load_rules(path, "jfuzzylogic").save(path)
    assert load_rules(path).dialect == "jfuzzylogic"


def test_a_fis_file_is_edited_and_saved(tmp_path):
    path, paper = tmp_path / "paper.fis", load_rules("paper")
    paper.save(path)
    rule = "IF GP IS VH THEN F IS VH"
    parse_rules(path.read_text()).with_rule(rule).save(path)
    expected = paper.with_rule(rule).evaluate(PD=0.3, GP=0.9)
    assert expected != paper.evaluate(PD=0.3, GP=0.9)
    assert load_rules(path).evaluate(PD=0.3, GP=0.9) == pytest.approx(expected)


def test_a_format_is_one_row(tmp_path, monkeypatch):
    def write(controllers, target):
        target.companions[".h"] = target.stem
        return controllers[0].name

    monkeypatch.setattr(
        registry, "FORMATS", [*registry.FORMATS, registry.Format(".x", None, write)]
    )
    parse_rules(FAN).save(tmp_path / "out.x")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {
        "out.x": "fan",
        "out.h": "out",
    }


def test_an_explanation_is_the_json():
    printed = CliRunner().invoke(command, ["paper", "PD=0.1", "GP=0.3", "--explain", "--json"])
    why = load_rules("paper").explain({"PD": 0.1}, GP=0.3)
    assert json.loads(printed.stdout) == {
        "format_version": 1,
        "outputs": why.outputs,
        "memberships": why.memberships,
        "fired": why.fired,
    }


def test_a_data_frame_may_have_other_columns():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"case": ["a", "b"], "heat": [0, 40], "damp": [0, 100]})
    assert parse_rules(FAN).evaluate(frame)["fan"].tolist() == [2, 8]


def test_rules_are_immutable_and_show_in_a_notebook(tmp_path):
    rules = parse_rules(FAN, name="<b>")
    with pytest.raises(AttributeError, match="immutable"):
        rules.text = ""
    assert "<caption>&lt;b&gt;</caption>" in rules._repr_html_()
    assert rules.plot(tmp_path / "a.svg", only="terms")._repr_png_().startswith(b"\x89PNG")
    assert ">warm<" in (tmp_path / "a.svg").read_text()
