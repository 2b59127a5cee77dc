"""fuzzylite's own format and Tsukamoto outputs, with Debian's fuzzylite as the oracle."""

import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import given, settings

from fuzzyctl import InputError
from fuzzyctl.fuzzy.controller import Defuzzifier
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.language.diagnostics import Source
from fuzzyctl.language.formats.converting import convert
from fuzzyctl.language.formats.registry import format_named
from fuzzyctl.language.formats.targets import Destination
from tests.fuzzy import controllers
from tests.fuzzy.controllers import run, seeds
from tests.language.samples import FAN, FIS, PAPER, edited, found, load, marked

FLL = format_named("x.fll")
needs_fuzzylite = pytest.mark.skipif(
    not shutil.which("fuzzylite"), reason="needs the fuzzylite program"
)

KILN = """\
# Every kind of output.
Engine: kiln 2, at night
description: heat: and air
InputVariable: heat
  enabled: true
  range: 0.000 10.000
  lock-range: true
  term: low Ramp 9.000 1.000
  term: mid Discrete 0 0.1 4 1 6 1 10 0.2
  term: high Gaussian 10.000 3.000 0.900  # with a height
InputVariable: air
  range: -1.000 1.000
  term: any.how Constant 0.4
  term: on Binary 0.25 inf
  term: off Binary 0.25 -inf
OutputVariable: flap
  range: 0.000 1.000
  aggregation: AlgebraicSum
  defuzzifier: Centroid 20000
  default: nan
  term: shut Triangle 0 0.2 0.7
  term: open SShape 0.3 0.9
OutputVariable: gas
  range: 0.000 9.000
  lock-range: true
  aggregation: none
  defuzzifier: WeightedAverage TakagiSugeno
  default: 1.000
  lock-previous: false
  term: idle Constant 2.000
  term: push Linear 1.5 -2 0.25
  term: wave Function 3 + sin(heat)*air^2
OutputVariable: fan
  enabled: true
  range: -5.000 15.000
  aggregation: Maximum
  defuzzifier: WeightedAverage Tsukamoto
  term: slow Ramp 6 0
  term: fast Sigmoid 7 2
RuleBlock: main
  enabled: true
  conjunction: AlgebraicProduct
  disjunction: Maximum
  implication: Minimum
  activation: General
  rule: if heat is low or air is on then flap is shut and gas is push and fan is slow with 0.9
  rule: if heat is very mid and air is any.how then flap is open and gas is wave and fan is fast
  rule: if (heat is high or heat is not low) and air is off then gas is idle and fan is fast
RuleBlock: chained
  enabled: true
  conjunction: Minimum
  implication: AlgebraicProduct
  activation: General
  rule: if fan is slow and heat is somewhat high then flap is open
"""


def fuzzylite(folder, text, rows, *flags):
    (folder / "rules").write_text(text)
    np.savetxt(folder / "in", rows.T, fmt="%.15f")
    usual = "-i rules -if fll -o out -of fld -d in -decimals 9 -dheader false -dinputs false"
    subprocess.run(["fuzzylite", *usual.split(), *flags], cwd=folder, check=True)
    return np.loadtxt(folder / "out", ndmin=2).T


def spread(controller):
    random = np.random.default_rng(1)
    return np.array([random.uniform(v.low, v.high, 30) for v in controller.inputs]).round(6)


@needs_fuzzylite
@pytest.mark.parametrize(
    "edits",
    [
        (),
        ("WeightedAverage Tsukamoto", "WeightedSum", "Centroid", "Bisector"),
        ("chained\n  enabled: true", "chained\n  enabled: false"),
        ("heat\n  enabled: true", "heat\n  enabled: false", "Sigmoid 7 2", "Ramp 7 9"),
        ("fan\n  enabled: true", "fan\n  enabled: false"),
        ("range: 0.000 10.000", "range: 2 8", "air is off then", "air is any then"),
    ],
    ids=["plain", "other methods", "disabled block", "disabled input", "disabled output", "lock"],
)
def test_we_read_what_fuzzylite_reads(tmp_path, edits):
    rows, text = spread(load(KILN).controller), edited(KILN, *edits)
    found, expected = run(load(text).controller, rows), fuzzylite(tmp_path, text, rows)
    np.testing.assert_allclose(found[0], expected[0], atol=1e-4)  # it samples
    np.testing.assert_allclose(found[1:], expected[1:], atol=1e-8)


@needs_fuzzylite
@pytest.mark.parametrize(
    "text",
    [KILN, PAPER, FIS, FAN.replace("slow", "min").replace("heat", "exp")],
    ids=["kiln", "paper", "fis", "names of functions"],
)
def test_fuzzylite_reads_what_we_write(tmp_path, text):
    controller = load(text).controller
    rows, written = spread(controller), convert(Source("test", text), to=FLL).text
    expected = fuzzylite(tmp_path, written, rows)
    np.testing.assert_allclose(run(controller, rows), expected, atol=1e-4)


@needs_fuzzylite
def test_we_read_the_fcl_and_fis_that_fuzzylite_makes_of_a_tsukamoto_engine(tmp_path):
    head, outputs = KILN.split("OutputVariable: flap")
    text = head.split("InputVariable: air")[0] + outputs[outputs.index("OutputVariable: fan") :]
    text = edited(text[: text.index("  rule:")], "true\n  term", "false\n  term", " 0.900", "")
    text += "  rule: if heat is low then fan is slow\n  rule: if heat is high then fan is fast\n"
    rows = np.array([[0.5, 3, 7, 10]])  # at 10, the sigmoid is at its top
    expected = fuzzylite(tmp_path, text, rows)
    for kind in ("fll", "fcl", "fis"):
        subprocess.run(
            f"fuzzylite -i rules -if fll -o x -of {kind}".split(), cwd=tmp_path, check=True
        )
        controller = load((tmp_path / "x").read_text()).controller
        np.testing.assert_allclose(run(controller, rows), expected, atol=1e-8)


@settings(max_examples=60)
@given(seeds)
def test_what_is_written_reads_back_with_the_same_outputs(draw):
    methods = [draw.choice([Defuzzifier.CENTROID] * 4 + list(Defuzzifier)[2:])]
    controller = controllers.controller(draw, methods=methods, operators=list(Operator))
    text = FLL.write([controller], target := Destination(FLL.dialect, strict=True))
    if not target.refusals:
        rows = spread(controller)
        np.testing.assert_allclose(
            run(load(text).controller, rows), run(controller, rows), atol=1e-6
        )


def test_a_tsukamoto_output_converts_only_to_what_has_one():
    source, point = Source("test", KILN), {"heat": 3, "air": 0}
    assert load(convert(source).text).evaluate(point) == load(KILN).evaluate(point)
    for target in ("iec", "jfuzzylogic", "matlab"):
        with pytest.raises(InputError, match="cannot express the Tsukamoto output fan"):
            convert(source, to=target)


def test_an_edited_copy_is_fcl_with_the_same_meaning():
    rules, point = load(KILN), {"heat": 3, "air": 0}
    copy = rules.with_text(convert(Source("test", KILN)).text)
    assert (copy.dialect, copy.evaluate(point)) == ("fuzzylite", rules.evaluate(point))


def test_the_keys_of_version_5():
    old = edited(KILN, "  activation: General\n", "", "implication: Minimum", "activation: Minimum")
    assert load(old.replace("aggregation", "accumulation")).controller == load(KILN).controller


@pytest.mark.parametrize(
    ("old", "new", "code", "word"),
    [
        ("Triangle", "Triangel", "unknown-shape", "Triangel"),
        ("0 0.2 0.7", ",", "bad-shape", "shut Triangle ,"),
        ("0 0.2 0.7", "0 0.2 x", "bad-number", "x"),
        ("range: -1.000", "rnage: -1.000", "unknown-keyword", "rnage"),
        ("InputVariable: air", "InputVariabel: air", "unknown-keyword", "InputVariabel"),
        ("range: -1.000 1.000", "range: 1", "syntax", "1"),
        ("Centroid 20000", "Centriod 20000", "unknown-value", "Centriod"),
        ("conjunction: Minimum", "conjunction: Maximum", "unknown-value", "Maximum"),
        ("activation: General", "activation: Highest 1", "unknown-value", "Highest 1"),
        ("heat is low or", "heat is lwo or", "unknown-term", "lwo"),
        ("heat is low or", "heat low or", "syntax", "low"),
        ("sin(heat)*", "sin(heat)**", "syntax", "*"),
        ("Ramp 6 0", "Triangle 0 1 6", "wrong-method", "WeightedAverage"),
        ("WeightedAverage Tsukamoto", "WeightedSum TakagiSugeno", "wrong-method", "TakagiSugeno"),
        ("WeightedAverage TakagiSugeno", "Centroid 100", "wrong-method", "Centroid"),
    ],
)
def test_one_mistake_is_one_error(old, new, code, word):
    text = edited(KILN, old, new)
    assert [(e.code, marked(text, e)) for e in found(text, "error")] == [(code, word)]


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("conjunction: Minimum", "conjunction: none", "missing-operator"),
        ("implication: Minimum", "implication: none", "missing-operator"),
        ("aggregation: AlgebraicSum", "", "missing-operator"),
        ("Ramp 6 0", "ZShape 0 6", "fuzzylite-differs"),
        ("Centroid 20000", "MeanOfMaximum 100", "fuzzylite-differs"),
    ],
)
def test_where_fuzzylite_would_not_give_our_answer_there_is_a_warning(old, new, code):
    assert (found(KILN, code=code), len(found(edited(KILN, old, new), code=code))) == ([], 1)


def test_a_block_that_repeats_an_earlier_ones_rule_is_warned_of_too():
    rule = "  rule: if heat is low then flap is shut\n"
    blocks = (
        f"RuleBlock: a\n  implication: Minimum\n{rule}RuleBlock: b\n  implication: none\n{rule}"
    )
    assert len(found(KILN + blocks, code="missing-operator")) == 1
