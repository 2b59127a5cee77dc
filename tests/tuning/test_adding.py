import pytest

import fuzzyctl
from fuzzyctl import InputError
from fuzzyctl.language.loading import rules_from_text
from fuzzyctl.tuning.settings import build_study
from fuzzyctl.tuning.space.adding import without_spare_terms
from tests.tuning.studies import STARTS

BUDGET = {"preset": "paper", "generations": 30}


def study_with(outputs, text=STARTS["paper"], systems="paper13"):
    start = rules_from_text(text, "start.fcl")
    return build_study({"start": start, "systems": systems, "add": outputs, **BUDGET})


def dispatch(rules, system="paper13"):
    return fuzzyctl.solve(system, rules=rules, seed=1, **BUDGET).dispatch


@pytest.mark.parametrize("form", STARTS)
def test_new_outputs_change_nothing_and_keep_the_text(form):
    study = study_with(["jump", "CR", "PULL", "DITHER"], STARTS[form])
    start, grown = study.start.rules, study.space.origin
    assert [output.name for output in grown.controller.outputs[1:]] == list(study.added)
    assert study.added == ("CR", "PULL", "DITHER", "JUMP")
    assert dispatch(grown) == dispatch(start)
    letters = iter(grown.text)
    assert all(letter in letters for letter in start.text)


def test_the_new_text_has_the_files_line_ends_and_no_new_warnings():
    grown = study_with("CR", STARTS["windows"]).space.origin
    assert grown.text.count("\n") == grown.text.count("\r\n")
    assert {warning.code for warning in grown.warnings} <= {"unused-term"}


def test_a_table_is_neutral_for_systems_whose_rates_differ():
    study = study_with("CR", systems=["paper13", "paper40"])
    for system in ("paper13", "paper40"):
        assert dispatch(study.space.origin, system) == dispatch("paper", system)


@pytest.mark.parametrize(("output", "message"), [("F", "already has"), ("CRR", "CR")])
def test_outputs_that_cannot_be_added(output, message):
    with pytest.raises(InputError, match=message):
        study_with(output)


@pytest.mark.parametrize("form", STARTS)
def test_a_new_signal_changes_nothing_until_a_trend_gives_it_rules(form):
    study = study_with("sr", STARTS[form])
    space = study.space
    assert space.origin.controller.inputs[-1].name == "SR"
    assert dispatch(space.origin) == dispatch(study.start.rules)
    tilted = space.rules([0.5 * name.endswith("slope with SR") for name in space.names])
    others = {variable.name: 0.3 for variable in study.start.rules.controller.inputs}
    (low,), (high,) = (tilted.evaluate(others, SR=rate).values() for rate in (0.0, 1.0))
    assert low < high


def test_a_new_output_reads_the_new_signal():
    assert "TABLE CR\n    | SCR \\ GP |" in study_with(["SCR", "CR"]).space.origin.text


@pytest.mark.parametrize("form", STARTS)
def test_dropping_spare_terms_changes_no_result(form):
    study = study_with(["CR", "NP", "SR"], STARTS[form])
    space = study.space
    for level in (0.0, 0.4):
        tuned = space.rules([level] * len(space.names))
        assert dispatch(without_spare_terms(tuned, study.added)) == dispatch(tuned)
