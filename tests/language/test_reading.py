"""FCL as people write it, and what each dialect makes of it."""

import codecs
import math
import pickle
import re
import subprocess
import sys

import numpy as np
import pytest

from fuzzyctl import InputError, load_rules
from fuzzyctl.fuzzy.batches import rule_strengths
from fuzzyctl.language.loading import origins
from tests.language.samples import FAN, PAPER, UNTIDY, block, edited, found, load, y

DIALECTS = ("iec", "jfuzzylogic", "fuzzylite")
STRENGTH = "TERM big := 1; METHOD : COGSS;"  # y is then the strength of the one rule


def degree(shape, x, dialect=None):
    text = block(
        "RULE : IF a IS t THEN y IS big;", f"{STRENGTH} DEFAULT := 0;", f"TERM t := {shape};"
    )
    return y(text, a=x, dialect=dialect)


@pytest.mark.parametrize(
    ("shape", "x", "expected"),
    [
        ("(1, 0.5)", -9, 0.5),
        ("(1e-3,0),(.5,1),(+2.,0)", 1.25, 0.5),
        ("(0, 0) (0, 1) (2, 0)", 0, 1),
        ("(0, 0) (2, 1) (2, 0)", 2, 1),
        ("(−1, 0) (1, 1)", 0, 0.5),
        ("3", 3, 1),
        ("3", 3.01, 0),
        ("SINGLETONS (1, 0.2) (2, 0.7)", 2, 0.7),
        ("Discrete 0 0 4 1", 1, 0.25),
        ("Discrete 0 0 4 1 0.5", 1, 0.125),
        ("trian 0 1 5", 4, 0.25),
        ("Triangle(0, 1, 5)", 4, 0.25),
        ("Triangle 0 1 5 0.5", 4, 0.125),
        ("TRAPE 0 2 3 7", 4, 0.75),
        ("Trapezoid -inf -inf 3 7", -1e9, 1),
        ("Trapezoid 1 0 2 3", 0.5, 0),
        ("Rectangle 1 2", 2, 1),
        ("Ramp 4 0", 1, 0.75),
        ("GAUSS 1 2", 3, math.exp(-0.5)),
        ("GAUSS2 1 2 5 3", 8, math.exp(-0.5)),
        ("GaussianProduct 1 2 5 3", -1, math.exp(-0.5)),
        ("GBELL 2 3 5", 9, 1 / 65),
        ("Bell 5 2 3", 9, 1 / 65),
        ("SIGM 2 5", 6, 1 / (1 + math.exp(-2))),
        ("Sigmoid 5 2", 6, 1 / (1 + math.exp(-2))),
        ("DSIGM 99 1 3 5", 5, 0.5),
        ("DSIGM 99 5 99 1", 3, 0),
        ("SigmoidDifference 5 99 99 1", 3, 1),
        ("SigmoidProduct 1 99 -3 5", 5, 0.5),
        ("COSINE 2 5", 6, 0.5),
        ("Cosine 5 4", 6, 0.5),
        ("SShape 0 4", 1, 0.125),
        ("ZShape 0 4", 1, 0.875),
        ("PiShape 0 1 4 8", 7, 0.125),
        ("Spike 1 10", 2, math.exp(-1)),
        ("Concave 1 3", -1, 1 / 3),
    ],
)
def test_each_spelling_of_a_shape(shape, x, expected):
    assert degree(shape, x) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("declaration", "inside", "expected"),
    [
        ("", "TERM t := GAUSS 1 2;", (-7, 9)),
        ("", "TERM t := SIGM -3 1;", (-2, 4)),
        ("", "TERM t := GBELL 1 0.5 0;", (-999, 999)),
        ("", "TERM t := GAUSS 0 1e100;", (-1e100, 1e100)),
        ("", "RANGE := (-inf .. 5);", (0, 5)),
        ("", "RANGE (-2..5)", (-2, 5)),
        ("", "RANGE := (-2, 5);", (-2, 5)),
        ("RANGE := (-2 .. 5);", "", (-2, 5)),
        ("(* RANGE(-2 .. 5) *)", "", (-2, 5)),
        ("(* RANGE(see the manual) *)", "", (0, 1)),
    ],
)
def test_ranges(declaration, inside, expected):
    a, b, _ = load(
        edited(block(a=inside), "a : REAL;", f"a : REAL; {declaration}")
    ).controller.inputs
    assert (a.low, a.high, b.low, b.high) == pytest.approx((*expected, 0, 1))


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("IF a IS very hi THEN y IS big", 0.0625),
        ("IF a IS somewhat hi THEN y IS big", 0.5),
        ("IF a IS extremely lo THEN y IS big", 0.875),
        ("IF a IS seldom extremely hi THEN y IS big", 0.25),
        ("IF a IS NOT very hi THEN y IS big", 0.9375),
        ("IF a IS very NOT hi THEN y IS big", 0.5625),
        ("IF a IS any THEN y IS big", 1),
        ("IF a IS hi THEN y IS NOT big", 0.75),
        ("IF NOT NOT NOT a IS hi THEN y IS big", 0.75),
        ("if\na\nis\nhi\nthen\n(y is somewhat big)\nwith 0.25", 0.25),
    ],
)
def test_hedges_and_weights(rule, expected):
    assert y(block(f"RULE : {rule}", STRENGTH), a=0.25) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("FUNCTION 1 + 2 * a-b", 4),
        ("FUNCTION -a^2 + 2^3^2 / 8 / 4", 7),
        ("FUNCTION (a-1e-1)*2.", 5.8),
        ("Function max(a, b) + min(1, 2) + 7 % 4 + fabs(~1)", 8),
        ("FUNCTION round(2.5) + floor(-0.5) + ceil(0.5) + sqrt(9) + pow(2, a) + log10(100)", 16),
        ("FUNCTION ln(exp(2)) + cos(pi) + tan(atan(2)) + atan2(0, 1) + sin(asin(1))", 4),
        ("FUNCTION acos(1) + cosh(1) - sinh(1) + tanh(0)", math.exp(-1)),
        ("FUNCTION 1 / c", math.inf),
        ("Linear 1 10 100 0.5", 33.5),
        ("Linear 1 10 100", 33),
        ("Constant 4", 4),
    ],
)
def test_formulas(formula, expected):
    text = block("RULE : IF a IS any THEN y IS f;", f"TERM f := {formula};")
    assert y(text, a=3, b=3) == pytest.approx(expected)


AREAS = "TERM small := Rectangle 0 1; TERM big := Rectangle 1 2;"
TWICE = "RULE : IF a IS hi THEN y IS big; RULE : IF c IS hi THEN y IS big;"
ONCE = "RULE : IF b IS hi THEN y IS small;"
SINGLETONS = "TERM small := 0; TERM big := 1; TERM same := 1;"


@pytest.mark.parametrize(
    ("rules", "output", "answers"),
    [
        ("RULE : IF a IS hi OR b IS hi AND c IS hi THEN y IS big;", STRENGTH, (0.8, 0.4, 0.8)),
        (TWICE + ONCE, AREAS, (1.45 / 1.3, 2.05 / 1.7, 1.45 / 1.3)),
        (f"ACCU : MAX; {TWICE} {ONCE}", SINGLETONS, (0.8 / 1.3, 0.8 / 1.3, 1.2 / 1.7)),
        (
            f"ACCU : MAX; {TWICE.replace('big', 'same', 1)} {ONCE}",
            SINGLETONS,
            (1.2 / 1.7, 0.8 / 1.3, 1.2 / 1.7),
        ),
        (
            "AND : PROD; OR : MAX; RULE : IF a IS hi AND b IS hi THEN y IS big;",
            STRENGTH,
            (0.4, 0.5, 0.4),
        ),
        (f"ACCU : NSUM; {TWICE} {ONCE}", AREAS, (2.05 / 1.7, 1.75 / 1.5, 1.75 / 1.5)),
        ("RULE : IF a IS hi THEN y IS f;", "TERM f := FUNCTION log(10);", (2.302585, 1, 2.302585)),
        (
            "RULE : IF b IS hi THEN y IS very small, y IS big;",
            SINGLETONS,
            (0.5 / 0.75, 0.5 / 0.75, 0.5),
        ),
    ],
)
def test_the_dialect_decides_and_a_guess_warns(rules, output, answers):
    text = block(rules, output)
    by_dialect = {dialect: y(text, 0.8, 0.5, 0.4, dialect) for dialect in DIALECTS}
    assert tuple(by_dialect.values()) == pytest.approx(answers)
    (warning,) = found(text, code="guessed-dialect")
    for dialect, answer in by_dialect.items():
        differs = answer != pytest.approx(y(text, 0.8, 0.5, 0.4))
        assert (f"--dialect {dialect}" in warning.message) == differs
        stated = f"// dialect: {dialect}\n{text}"
        assert y(stated, 0.8, 0.5, 0.4) == answer
        assert not found(stated, code="guessed-dialect")
        assert not found(text, code="guessed-dialect", dialect=dialect)


@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_lone_and_brings_its_dual(dialect):
    text = block("AND : PROD; RULE : IF a IS hi OR b IS hi THEN y IS big;", STRENGTH)
    assert y(text, 0.5, 0.5, dialect=dialect) == 0.75


@pytest.mark.parametrize(
    ("term", "dialect"),
    [("(0, 1)", "iec"), ("TRIAN 0 1 2", "jfuzzylogic"), ("Triangle 0 1 2", "fuzzylite")],
)
def test_marks_tell_the_dialect(term, dialect):
    (warning,) = found(block(TWICE, SINGLETONS, f"TERM t := {term};"), code="guessed-dialect")
    assert f"read as {dialect}" in warning.message


def test_the_untidy_file():
    outputs = load(UNTIDY).evaluate({"größe": 2, "2nd-stage": 1, "range": 2})
    strength_a, strength_b = math.exp(-1 / 8) * 0.4, 0.5
    value_a = -4 + 2 - math.sin(2) / 11
    expected = (strength_a * value_a + strength_b * 4) / (strength_a + strength_b)
    assert outputs["y"] == pytest.approx(expected)


@pytest.mark.parametrize("name", ["term", "var", "rule", "range", "default"])
def test_a_formula_may_read_a_variable_named_like_a_keyword(name):
    text = block("RULE : IF b IS any THEN y IS f;", "TERM f := FUNCTION a * (5 - a);")
    assert load(re.sub(r"\ba\b", name, text)).evaluate({name: 3}, b=0, c=0) == {"y": 6}


@pytest.mark.parametrize("old", ["greenhouse", "airing", "heat", "fan", "mild", "slow"])
@pytest.mark.parametrize("name", ["default", "method", "range", "table", "rule", "lock", "act"])
def test_anything_may_be_named_like_a_keyword(old, name):
    renamed = load(re.sub(rf"\b{old}\b", name, FAN))
    outputs = renamed.evaluate({name if old == "heat" else "heat": 17, "damp": 60})
    assert list(outputs.values()) == [load(FAN).evaluate(heat=17, damp=60)["fan"]]


def test_an_output_in_a_condition_is_its_activation_so_far():
    later = "RULE : IF y IS big THEN y IS small WITH 0.5;"
    first = "RULE : IF a IS hi THEN y IS big;"
    assert y(block(first + later), a=0.5) == pytest.approx(10 * 0.5 / 0.75)
    assert y(block(later + first), a=0.5) == 10


def test_each_conclusion_takes_the_next_weight():
    rule = "RULE : IF a IS hi THEN y IS big WITH 0.25, y IS small WITH 0.75;"
    assert y(block(rule), a=1) == 2.5


def test_a_lock_clamps_to_the_range():
    output = "RANGE := (0 .. 1); LOCK : RANGE; TERM f := FUNCTION a - 2 * b;"
    text = block("RULE : IF a IS any THEN y IS f;", output, "LOCK : RANGE;")
    assert y(text, a=5, b=[0.25, 3]).tolist() == [0.5, 0]


def test_another_letter_case_resolves_with_a_warning():
    text = edited(FAN, "IF heat IS cold", "IF Heat IS COLD")
    assert load(text).controller == load(FAN).controller
    assert [warning.code for warning in load(text).warnings] == ["letter-case"] * 2
    (error,) = found(edited(text, "TERM warm", "TERM Cold := 1; TERM warm"), "error")
    assert error.code == "unknown-term"


def test_the_first_function_block_is_the_default(tmp_path):
    (path := tmp_path / "two.fcl").write_text(FAN + PAPER)
    assert load_rules(path).controller == load(FAN).controller
    assert load_rules(path, block="paper").controller == load(PAPER).controller
    with pytest.raises(InputError, match="did you mean paper"):
        load_rules(path, block="papre")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_however_it_was_saved(tmp_path, encoding, line_end):
    text = PAPER.replace("GP", "Zeitmaß")
    (path := tmp_path / "rules.txt").write_bytes(
        codecs.encode(text.replace("\n", line_end), encoding)
    )
    assert load_rules(path).controller == load(text).controller


def test_the_papers_table_is_twenty_rules_that_know_their_cells():
    rules = load_rules("paper")
    strengths = rule_strengths(rules.controller, [[0.25], [0.75]])[:, 0]
    (fired,) = (origin for origin, s in zip(origins(rules), strengths, strict=True) if s)
    assert (len(strengths), fired.text, fired.cell) == (
        20,
        "IF PD IS L AND GP IS H THEN F IS L",
        (1, 3),
    )
    assert PAPER.splitlines()[fired.line - 1].startswith("    | L  ")
    assert rules.evaluate(PD=0.25, GP=0.75)["F"] == pytest.approx(0.075)
    assert rules.warnings == []


def test_evaluate_keeps_shapes_and_survives_pickling():
    rules = pickle.loads(pickle.dumps(load(FAN.replace("fan", "Fan-Speed"))))
    assert type(rules.evaluate(heat=5, damp=1)["Fan-Speed"]) is float
    assert rules.evaluate({"HEAT": np.ones((2, 3))}, damp=1)["fan_speed"].shape == (2, 3)
    assert rules.evaluate(heat=[], damp=[])["Fan-Speed"].shape == (0,)


def test_checking_imports_neither_numpy_nor_numba():
    program = "import fuzzyctl, sys; fuzzyctl.load_rules('paper').warnings; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "lark" in modules
    assert not {"numpy", "numba"} & set(modules)
