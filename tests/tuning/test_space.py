import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzyctl import InputError
from fuzzyctl.language.loading import rules_from_text
from fuzzyctl.tuning.objectives.search import OUTPUT_LIMITS
from fuzzyctl.tuning.space.search_space import Space
from tests.rule_files import APART, THREE, rule_file
from tests.tuning.studies import PAPER, STARTS

# A seed for the parameters, and how far they move; at 3, most are at their bounds.
TURNS = st.tuples(st.integers(0, 10**6), st.sampled_from([0.02, 0.2, 1.0, 3.0]))


def space_of(text=PAPER, *freeze, weights=False):
    return Space(rules_from_text(text, "start.fcl"), freeze, weights, OUTPUT_LIMITS)


def turned(space, seed=1, reach=1.0):
    point = np.random.default_rng(seed).uniform(-reach, reach, len(space.names))
    return space.rules(point.clip(-1, 1).tolist())


def at(space, parameters):
    assert parameters.keys() <= set(space.names)
    return space.rules([parameters.get(name, 0.0) for name in space.names])


def variables(rules):
    return {v.name: v for v in (*rules.controller.inputs, *rules.controller.outputs)}


def lines_with(word, text):
    return [line for line in text.splitlines() if word in line]


def cell(text, row, column):
    return lines_with("|", text)[2 + row].split("|")[2 + column].strip()


@pytest.mark.parametrize("form", STARTS)
def test_the_middle_of_the_space_is_the_file_itself(form):
    assert at(space_of(STARTS[form]), {}).text == STARTS[form]


@settings(max_examples=120)
@given(st.sampled_from(list(STARTS)), TURNS)
def test_only_numbers_and_conclusions_change(form, turn):
    def skeleton(text):
        text = re.sub(r"(?i) with [\d.]+(?=;)", "", text)
        return re.sub(r"(?i)-?\d[\d.]*|\b(V?[LMH]|DC)\b|-| ", "", text)

    text = STARTS[form]
    new = turned(space_of(text), *turn).text
    assert skeleton(new) == skeleton(text)
    assert re.findall("//.*", new) == re.findall("//.*", text)


@given(st.sampled_from(list(STARTS)), TURNS)
def test_separating_the_cells_keeps_the_file(form, turn):
    space, (seed, reach) = space_of(STARTS[form]), turn
    point = np.random.default_rng(seed).uniform(-reach, reach, len(space.names)).clip(-1, 1)
    separate = space.separated(point.tolist())
    assert space.text(separate) == space.text(point.tolist())
    assert not any(x for name, x in zip(space.names, separate, strict=True) if "wherever" in name)


@given(TURNS)
def test_terms_stay_in_order_and_cover_their_range(turn):
    for variable in variables(turned(space_of(), *turn)).values():
        tops = [max(term.shape.corners(), key=lambda c: c[1])[0] for term in variable.terms]
        assert tops == sorted(set(tops))
        assert (tops[0], tops[-1]) == (variable.low, variable.high)
        xs = np.linspace(variable.low, variable.high, 101).tolist()
        total = np.sum([term.shape.degrees(xs) for term in variable.terms], axis=0)
        assert total == pytest.approx(1.0)
        assert 0 <= variable.low < variable.high <= 2


@given(st.integers(0, 10**6))
def test_numbers_are_short_and_bars_stay_under_each_other(seed):
    text = turned(space_of(), seed, 0.15).text
    assert not re.search(r"\.\d{5}", text)
    bars = {tuple(m.start() for m in re.finditer(r"\|", line)) for line in lines_with("|", text)}
    assert len(bars) == 1


@pytest.mark.parametrize(("row", "column"), [(0, 0), (0, 1), (2, 2), (3, 4)])
def test_a_cell_can_take_every_term_and_no_rule(row, column):
    terms, space = ["VL", "L", "M", "H", "VH"], space_of()
    parameter = f"F if PD={terms[row]} GP={terms[column]}"
    found = [cell(at(space, {parameter: x}).text, row, column) for x in np.linspace(-1, 1, 61)]
    assert set(found) == {*terms, "DC"}
    assert [term for term in dict.fromkeys(found) if term != "DC"] == terms


def test_a_written_rule_is_switched_off_by_its_weight():
    space = space_of(STARTS["one input"])
    texts = {
        lines_with("RULE 1", at(space, {"F if GP=L": x}).text)[0] for x in np.arange(-1, 1, 0.02)
    }
    ends = {text.partition("THEN F IS ")[2] for text in texts}
    assert ends == {"L;", "M;", "H;", "H WITH 0;"}


@pytest.mark.parametrize("terms", [APART, "TERM L := (0, 1) (5, 0); TERM H := (-4, 0) (1, 1);"])
def test_terms_with_holes_or_too_much_overlap_can_overlap_evenly(terms):
    space = space_of(rule_file({"GP": terms}, {"F": THREE}, ["IF GP IS L THEN F IS H"]))
    assert "TERM L := (0, 1) (1, 0); TERM H := (0, 0) (1, 1);" in at(space, {"GP fit": 1}).text


def test_terms_beyond_an_inputs_range_can_come_in():
    terms = "TERM L := (0, 1) (1, 0); TERM M := (0, 0) (1, 1) (2, 0); TERM H := (1, 0) (2, 1);"
    space = space_of(rule_file({"GP": terms}, {"F": THREE}, ["IF GP IS H THEN F IS H"]))
    progress = variables(at(space, {"GP gap 2": 0.5}))["GP"]
    assert (progress.low, progress.high) == (0, 1)
    assert progress.terms[2].shape.degree(1.0) > 0.4


def test_a_range_far_from_zero_can_come_back():
    text = rule_file(
        {"GP": THREE}, {"F": "TERM L := 0.8; TERM H := 1;"}, ["IF GP IS H THEN F IS H"]
    )
    space = space_of(text.replace("F RANGE := (0 ", "F RANGE := (0.8 "))
    assert "TERM L := 0; TERM H := 0.2;" in at(space, {"F low": -0.5}).text


@pytest.mark.parametrize(
    ("part", "kept", "moved"),
    [
        ("rules", "|", "TERM"),
        ("terms", "TERM", "|"),
        ("terms", "RANGE", "|"),
        ("ranges", "RANGE", "TERM"),
    ],
)
def test_freezing_a_half(part, kept, moved):
    text = turned(space_of(PAPER, part)).text
    assert lines_with(kept, text) == lines_with(kept, PAPER)
    assert lines_with(moved, text) != lines_with(moved, PAPER)


@given(TURNS)
def test_freezing_finer_parts(turn):
    space = space_of(PAPER, "terms gp", "terms PD L", "rules F GP=VH", "rules PD=VL GP=L")
    new = turned(space, *turn)
    before, after = variables(space.origin), variables(new)
    assert after["GP"].terms == before["GP"].terms
    assert after["PD"].terms[1] == before["PD"].terms[1]
    assert [cell(new.text, row, 4) for row in range(5)] == ["VL", "VL", "VL", "VL", "L"]
    assert cell(new.text, 0, 1) == "DC"


def test_weights_change_only_when_asked_for():
    def weights(**options):
        space = space_of(STARTS["lines"], "terms", "rule 3", **options)
        rules = space.rules([-0.2 * name.endswith("weight") for name in space.names])
        return [rule.weight for rule in rules.controller.rules]

    assert weights() == [1, 0.5, 1]
    assert weights(weights=True) == [0.8, 0.3, 1]


@pytest.mark.parametrize(
    ("freeze", "message"),
    [
        (["rules", "terms"], "everything is frozen"),
        (["term"], 'no part "term"; did you mean'),
        (["terms XY"], 'no variable "XY"'),
        (["terms PD huge"], 'no term "huge"'),
        (["ranges PD"], 'no output "PD"'),
        (["rule"], "write it like"),
        ([""], "no part"),
    ],
)
def test_parts_that_cannot_be_frozen(freeze, message):
    with pytest.raises(InputError, match=message):
        space_of(PAPER, *freeze)


def test_tables_have_no_weights():
    with pytest.raises(InputError, match="no weights to tune"):
        space_of(weights=True)
