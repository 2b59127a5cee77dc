import re

import numpy as np
import pytest
from hypothesis import given, settings

from fuzzyctl import InputError, load_rules
from fuzzyctl.fuzzy.batches import rule_strengths
from fuzzyctl.fuzzy.coverage import Coverage
from fuzzyctl.language.diagnostics import Source
from fuzzyctl.language.formats.converting import convert
from fuzzyctl.language.formats.fcl.formatter import format_text
from tests.fuzzy import controllers
from tests.fuzzy.controllers import seeds
from tests.language.mutations import mutated
from tests.language.samples import (
    FAN,
    FIS,
    PAPER,
    UNTIDY,
    block,
    edited,
    fixed,
    found,
    load,
    marked,
)


def test_how_an_error_looks():
    with pytest.raises(InputError) as raised:
        load(edited(PAPER, "| M       | VH | VH | VH |", "| M       | VH | VH | VM |"))
    assert str(raised.value) == (
        'test:58:27: error: F has no term "VM" [unknown-term]\n'
        "   58 |     | M       | VH | VH | VM | DC | VL |\n"
        "      |                           ^^ did you mean M, VL or VH?"
    )


def test_the_pointer_allows_for_tabs_wide_letters_and_control_characters():
    (error,) = found(
        edited(FAN, "    RULE 1 : IF heat IS cold", "\t/*温\x1b*/RULE 1 : IF heat IS colt")
    )
    _, line, pointer = str(error).split("\n")
    assert "\x1b" not in line
    assert pointer.index("^") == line.index("colt") + 1


@pytest.mark.parametrize(
    ("old", "new", "code", "word"),
    [
        ("RULE 2", "RUEL 2", "unknown-keyword", "RUEL"),
        ("END_RULEBLOCK", "END_RULES", "unknown-keyword", "END_RULES"),
        ("END_RULEBLOCK", "END RULEBLOCK", "unknown-keyword", "END RULEBLOCK"),
        ("END_FUZZIFY", "END", "unknown-keyword", "END"),
        ("RULE 2", "RULE2", "syntax", "RULE2"),
        ("RULE 2", "2", "syntax", "2"),
        ("mild AND", "mild &&", "syntax", "&&"),
        ("METHOD", "METHDO", "unknown-keyword", "METHDO"),
        ("mild AND damp IS dry", "mild ADN damp IS dry", "syntax", "ADN"),
        ("TERM dry :=", "TERM dry =", "syntax", "="),
        ("wet) THEN", "wet THEN", "syntax", "THEN"),
        ("RULE 1 : IF", "IF", "syntax", "IF"),
        ("END_DEFUZZIFY", "END_FUZZIFY", "wrong-end", "END_FUZZIFY"),
        ("\nEND_DEFUZZIFY", "", "unclosed-block", "DEFUZZIFY fan"),
        ("FUZZIFY damp", "FUZZIFY dampp", "unknown-variable", "dampp"),
        ("COG", "COGS", "wrong-method", "COGS"),
        ("MIN", "MINN", "unknown-value", "MINN"),
        ("fan : REAL", "fan : RAEL", "unknown-type", "RAEL"),
    ],
)
def test_an_error_whose_fix_restores_the_file(old, new, code, word):
    text = edited(FAN, old, new)
    (error,) = found(text, "error")
    assert (error.code, marked(text, error)) == (code, word)
    assert fixed(text, error).split() == FAN.split()


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("(10, 1) (20, 0)", "(20, 1) (10, 0)", "bad-shape"),
        ("(10, 1) (20, 0)", "(10, 1.5) (20, 0)", "bad-shape"),
        ("(10, 1) (20, 0)", "(10,5, 1) (20, 0)", "bad-shape"),
        ("(10, 1) (20, 0)", "TRIAN 1 2", "bad-shape"),
        ("(10, 1) (20, 0)", "TRIAN 1 3 2", "bad-shape"),
        ("(10, 1) (20, 0)", "TRIAN 0,5 2", "syntax"),
        ("(10, 1) (20, 0)", "GAUSS 1 0", "bad-shape"),
        ("(10, 1) (20, 0)", "GAUS 1 2", "unknown-shape"),
        ("(10, 1) (20, 0)", "GAUSS 1e999 2", "bad-number"),
        ("(10, 1) (20, 0)", "FUNCTION damp", "bad-formula"),
        ("(0 .. 40)", "(40 .. 0)", "bad-range"),
        ("(0, 0) (2, 1) (6, 0)", "2", "mixed-terms"),
        ("TERM warm", "TERM cold := 1; TERM warm", "repeated"),
        ("METHOD : COG;", "METHOD : COG; METHOD : LM;", "repeated"),
        ("METHOD : COG;", "ACCU : BSUM;", "conflict"),
        ("METHOD : COG;", "AND : MIN;", "misplaced"),
        ("AND : MIN", "AND : MAX", "unknown-value"),
        ("ACCU : MAX", "ACCU : MIN", "unknown-value"),
        ("THEN fan IS fast", "THEN damp IS wet", "wrong-direction"),
        ("IS cold", "IS vrey cold", "unknown-hedge"),
        ("WITH 0.5", "WITH -1", "bad-number"),
        ("RULE 2", "/* RULE 2", "unclosed-comment"),
        ("FUZZIFY damp\n", "", "misplaced"),
        ("TERM mild", "TERM mlid", "unknown-term"),
        pytest.param(FAN, "// FUNCTION_BLOCK", "empty", id="a comment"),
        pytest.param(FAN, "unit;pmax\n1;680\n2;360\n", "empty", id="a table"),
    ],
)
def test_one_mistake_is_one_error(old, new, code):
    (error,) = found(edited(FAN, old, new))
    assert error.code == code
    assert error.suggestion


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("| H  | DC |", "| H  |", "bad-table"),
        ("| H  | DC |", "| H  |    |", "bad-table"),
        ("| H  | DC |", "| H  | L M |", "bad-table"),
        ("PD \\ GP", "PD", "bad-table"),
        ("| H  | VH |\n", "| H  |\n", "bad-table"),
        ("PD \\ GP", "PD \\ GQ", "unknown-variable"),
        ("| VH      |", "| VVH     |", "unknown-term"),
        ("END_TABLE", "", "unclosed-block"),
    ],
)
def test_mistakes_in_a_table(old, new, code):
    assert [error.code for error in found(edited(PAPER, old, new))] == [code]


@pytest.mark.parametrize(
    ("formula", "code"),
    [
        ('__import__("os").system("true")', "syntax"),
        ("exec(a)", "unknown-function"),
        ("sin(a, b)", "bad-formula"),
        ("y + 1", "bad-formula"),
        ("d + 1", "unknown-variable"),
        ("a" + "^1" * 101, "too-deep"),
    ],
)
def test_mistakes_in_a_formula(formula, code):
    text = block(output=f"TERM small := 0; TERM big := FUNCTION {formula};")
    assert [error.code for error in found(text, "error")] == [code]


@pytest.mark.parametrize(
    ("old", "new", "code", "word"),
    [
        ("TERM warm", "TERM icy := 0; TERM warm", "unused-term", "icy"),
        ("damp : REAL;", "damp, wind : REAL;", "unused-variable", "wind"),
        ("fan : REAL;", "fan, lamp : REAL;", "unused-variable", "lamp"),
        ("WITH 0.5", "WITH 5", "heavy-weight", "5"),
        ("IS fast", "IS NOT fast", "negated-conclusion", "NOT"),
        ("METHOD", "RANGE := (6 .. 10); METHOD", "no-area", "slow"),
        ("(20, 0) (30, 1)", "(32, 0) (34, 1)", "uncovered", "fan"),
    ],
)
def test_warnings(old, new, code, word):
    text = edited(FAN, old, new)
    assert [(w.code, marked(text, w)) for w in load(text).warnings] == [(code, word)]


@pytest.mark.parametrize(
    ("rule", "code"),
    [
        ("IF (damp IS dry) AND heat IS mild THEN fan IS slow", "duplicate-rule"),
        ("IF heat IS cold THEN fan IS fast", "contradiction"),
        ("IF heat IS cold AND heat IS warm THEN fan IS fast", "never-fires"),
        ("IF NOT (heat IS any OR damp IS wet) THEN fan IS fast", "never-fires"),
        ("IF damp IS wet THEN fan IS fast WITH 0", "never-fires"),
    ],
)
def test_warnings_of_a_rule(rule, code):
    text = edited(FAN, "END_RULEBLOCK", f"    RULE 4 : {rule};\nEND_RULEBLOCK")
    (warning,) = load(text).warnings
    assert (warning.code, marked(text, warning)) == (code, f"RULE 4 : {rule};")
    assert not warning.fixes or fixed(text, warning) == FAN


def test_a_gap_that_only_a_bounded_difference_leaves():
    cells = [(a, b) for a in ("lo", "hi") for b in ("lo", "hi")]
    rules = "".join(f"RULE : IF a IS {a} AND b IS {b} THEN y IS big;" for a, b in cells)
    assert not found(block(rules), code="uncovered")
    (gap,) = found(block(f"AND : BDIF; {rules}"), code="uncovered")
    assert "a=0.5 b=0.5" in gap.message


@given(seeds)
def test_coverage_agrees_with_the_engine(draw):
    kinds = draw.choice([controllers.LINES, controllers.AREAS])
    controller = controllers.controller(draw, kinds, chained=draw.random() < 0.3)
    coverage = Coverage(controller)
    strengths = rule_strengths(
        controller, np.clip(controllers.points(draw, controller, 200), 0, 10)
    )
    assert strengths[coverage.never_firing()].max(initial=0) < 1e-7
    for output in controller.outputs:
        mine = [output.name in [c.variable for c in rule.conclusions] for rule in controller.rules]
        if point := coverage.uncovered_point(output.name):
            at = [[point[variable.name]] for variable in controller.inputs]
            assert rule_strengths(controller, at)[mine].max() < 1e-7
        elif any(mine) and kinds is controllers.LINES and is_plain(controller):
            assert strengths[mine].max(axis=0).min() > 0


def is_plain(controller):
    """Only for these is a gap sure to be found."""
    operators = {o.name for r in controller.rules for o in (r.conjunction, r.disjunction)}
    hedged = any(part.hedges for rule in controller.rules for part in rule.conclusions)
    return operators <= {"MIN", "PROD", "MAX"} and not hedged and not controller.chained_outputs()


@settings(max_examples=400)
@given(seeds)
def test_a_mutated_file_loads_or_raises_input_error(draw):
    text = mutated(draw, draw.choice([FAN, PAPER, UNTIDY, FIS]))
    for diagnostic in found(text):
        assert diagnostic.suggestion
        assert not re.search(r"\$END|\b_[A-Z]{2}", diagnostic.message.split('"')[0])
    try:
        rules = load(text)
    except InputError:
        assert found(text, "error")
        return
    point = {variable.name: draw.uniform(-1, 11) for variable in rules.controller.inputs}
    assert len(rules.evaluate(point)) == len(rules.controller.outputs)
    to = draw.choice([None, "iec", "jfuzzylogic", "fuzzylite", "matlab"])
    try:
        written = convert(Source("test", text), to=to).text
    except InputError as error:
        assert re.search("cannot express|one function block", str(error))  # noqa: PT017
    else:
        back = load(written)
        names = [variable.name for variable in back.controller.inputs]
        outputs = back.evaluate(dict(zip(names, point.values(), strict=True)))
        np.testing.assert_allclose([*outputs.values()], [*rules.evaluate(point).values()], 1e-12)


@pytest.mark.parametrize("text", [FAN, FIS], ids=["fcl", "fis"])
def test_a_truncated_file_never_loads_without_a_word(text):
    for length in range(0, len(text.rstrip()), 3):
        assert found(text[:length], "error") or found(text[:length], code="stale-count")


def test_100_levels_of_parentheses_work_and_101_do_not():
    def nested(levels):
        condition = "a IS lo OR b IS lo AND NOT (" * levels + "c IS hi" + ")" * levels
        return block(f"RULE : IF {condition} THEN y IS big;")

    rules = load(format_text(nested(100)))
    assert rules.evaluate(a=0, b=0, c=0) == {"y": 10}
    assert rules.warnings
    for levels in (101, 5000):
        with pytest.raises(InputError, match="limit of 100 levels of parentheses"):
            load(nested(levels))


@pytest.mark.parametrize(
    "rule",
    ["NOT " * 3000 + "a IS hi", "a IS hi" + " AND b IS lo" * 3000, "a IS " + "very " * 3000 + "hi"],
    ids=["not", "and", "very"],
)
def test_long_rules_need_no_recursion(rule):
    assert load(block(f"RULE : IF {rule} THEN y IS big;")).evaluate(a=1, b=0, c=0) == {"y": 10}


def test_the_limits_on_size_and_errors(tmp_path):
    (path := tmp_path / "huge.fcl").write_bytes(b" " * 10_000_001)
    with pytest.raises(InputError, match="limit of 10 MB"):
        load_rules(path)
    codes = [error.code for error in found("FUNCTION_BLOCK\n" + "TERM ;\n" * 5000)]
    assert (len(codes), codes[-1]) == (101, "too-many-errors")
