import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from fuzzyctl import InputError
from fuzzyctl.fuzzy.controller import Defuzzifier
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.language.diagnostics import Source
from fuzzyctl.language.dialects import DIALECTS
from fuzzyctl.language.dialects import FIS as MATLAB
from fuzzyctl.language.formats.converting import convert
from fuzzyctl.language.formats.fcl.writer import write_fcl
from fuzzyctl.language.formats.fis.writer import write_fis
from fuzzyctl.language.formats.targets import Destination
from tests.fuzzy import controllers
from tests.fuzzy.controllers import run, seeds
from tests.language.samples import FAN, FIS, PAPER, UNTIDY, block, edited, load

ON_SINGLETONS = edited(
    FAN, "(0, 0) (2, 1) (6, 0)", "2", "(4, 0) (8, 1) (10, 0)", "8", "WITH 0.5", ""
)
SUGENO = block(
    "RULE : IF NOT (a IS hi AND b IS lo) THEN y IS f; RULE : IF c IS very hi THEN y IS g;",
    "TERM f := FUNCTION 2 * (a - 1e-5) - b / 4; TERM g := -3; METHOD : COGS;",
)


def converted(text, to):
    return convert(Source("test", text), to=to)


def spread(controller, count=40):
    random = np.random.default_rng(1)
    return np.array([random.uniform(v.low, v.high, count) for v in controller.inputs])


def generated(draw):
    kinds = draw.choice([controllers.LINES, controllers.AREAS])
    methods = [draw.choice([Defuzzifier.CENTROID] * 4 + list(Defuzzifier)[2:])]
    return controllers.controller(draw, kinds, methods, list(Operator), draw.random() < 0.2)


@settings(max_examples=100)
@given(seeds)
def test_write_then_read_changes_no_bit(draw):
    controller = generated(draw)
    dialect = next(d for d in DIALECTS.values() if d.pooling == controller.outputs[0].pooling)
    if dialect.pairs_operators:
        pair = {"conjunction": Operator.PROD, "disjunction": Operator.ASUM}
        controller = replace(controller, rules=tuple(replace(r, **pair) for r in controller.rules))
    text = write_fcl([controller], target := Destination(dialect, strict=False))
    # No file of that dialect can hold these.
    assert all("lowered cosine" in what or "its own" in what for what in target.refusals)
    if not target.refusals:
        rows = controllers.points(draw, controller, 20)
        np.testing.assert_array_equal(run(load(text).controller, rows), run(controller, rows))


@settings(max_examples=100)
@given(seeds)
def test_every_target_keeps_the_outputs_or_refuses(draw):
    controller = generated(draw)
    rows = spread(controller)
    for dialect in (*DIALECTS.values(), MATLAB):
        target = Destination(dialect, strict=True)
        text = (
            write_fis(controller, target) if dialect is MATLAB else write_fcl([controller], target)
        )
        if not target.refusals:
            found, expected = run(load(text).controller, rows), run(controller, rows)
            np.testing.assert_allclose(found, expected, atol=1e-6)


@pytest.mark.parametrize(
    ("text", "to", "refusal"),
    [
        (FIS, "iec", "test:20:6: the iec dialect cannot express the Gaussian high of water_level"),
        (FIS, "jfuzzylogic", "the S shape rising of flow"),
        (SUGENO, "iec", "the formula f of y"),
        (SUGENO, "jfuzzylogic", "the hedge very"),
        (edited(SUGENO, "b / 4", "b * a"), "matlab", "the formula f of y"),
        (
            edited(FAN, "(0, 1) (100, 0)", "(0, 1) (9, 0.5) (99, 0)"),
            "matlab",
            "point list dry of damp",
        ),
        (
            edited(FAN, "(0, 1) (100, 0)", "DSIGM 1 2 3 4"),
            "fuzzylite",
            "floored sigmoid difference",
        ),
        (edited(FAN, "ACCU : MAX", "ACCU : BSUM"), "matlab", "AND and OR in one rule"),
        (edited(FAN, "AND : MIN", "AND : PROD; OR : MAX"), "jfuzzylogic", "no dual pair"),
        (edited(FAN, "IF heat IS cold", "IF fan IS fast"), "matlab", "an output in a condition"),
        (edited(FAN, "COG", "MM"), "iec", "METHOD : MM"),
        (ON_SINGLETONS, "matlab", "those for one term accumulate by MAX"),
        (UNTIDY, "fuzzylite", "größe, which is not ASCII"),
        (FAN + PAPER, "matlab", "give --block greenhouse or paper"),
    ],
    ids=lambda value: value[:40] if "\n" not in value else "",
)
def test_what_a_target_lacks_is_refused_by_name(text, to, refusal):
    with pytest.raises(InputError) as raised:
        converted(text, to)
    assert refusal in str(raised.value)


def test_a_table_becomes_rules():
    text = converted(PAPER, "iec").text
    assert "TABLE" not in text
    assert load(text).controller == load(PAPER).controller


def test_names_that_fcl_cannot_hold_are_changed_and_reported():
    text, notes, _ = converted(FIS, None)
    assert notes == ['test: "water level" is written as water_level']
    assert load(text).evaluate(water_level=3, flow=0) == load(FIS).evaluate(water_level=3, flow=0)


def test_an_input_named_like_a_number_is_renamed_for_formulas():
    text = block(output="TERM small := 0; TERM big := Linear 2 0 0;")
    back = load(converted(re.sub(r"\ba\b", "nan", text), "jfuzzylogic").text)
    assert back.evaluate(nan_=1, b=0, c=0) == {"y": 2}


def test_an_open_shoulder_reaches_as_far_as_any_number():
    text = edited(FAN, "(0, 1) (100, 0)", "(-1e99, 1) (100, 0)")
    point = {"heat": 1e50, "damp": -1e100}
    assert load(converted(text, "matlab").text).evaluate(point) == load(text).evaluate(point)


def test_a_default_that_matlab_would_not_give_is_reported_only_where_it_matters():
    assert "MATLAB gives 0.15" in converted(PAPER, "matlab").notes[0]
    assert converted(FAN, "matlab").notes == []


@pytest.mark.skipif(not shutil.which("fuzzylite"), reason="needs the fuzzylite program")
@pytest.mark.parametrize(
    ("text", "to"),
    [
        *((text, to) for text in (PAPER, FAN, FIS, SUGENO) for to in ("fuzzylite", "matlab")),
        (ON_SINGLETONS, "fuzzylite"),
        (edited(FAN, "IS slow WITH", "IS NOT slow WITH"), "fuzzylite"),
        (edited(FAN, "ACCU : MAX", "ACCU : NSUM"), "fuzzylite"),
        (edited(FAN, "METHOD", "RANGE := (3 .. 7); LOCK : RANGE; METHOD"), "fuzzylite"),
        (edited(SUGENO, "b / 4", "ln(b + 1) * -max(a, c)^2"), "fuzzylite"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_fuzzylite_reads_what_we_write(tmp_path, text, to):
    controller, kind = load(text).controller, "fis" if to == "matlab" else "fcl"
    (tmp_path / "rules").write_text(converted(text, to).text)
    np.savetxt(tmp_path / "in", (rows := spread(controller)).T, fmt="%.15f")
    flags = f"-i rules -if {kind} -o out -of fld -d in -decimals 9 -dheader false -dinputs false"
    subprocess.run(["fuzzylite", *flags.split()], cwd=tmp_path, check=True)
    (output,) = controller.outputs
    tolerance = 1e-8 if output.is_discrete else (output.high - output.low) / 300  # it samples
    np.testing.assert_allclose(np.loadtxt(tmp_path / "out"), run(controller, rows)[0], 0, tolerance)
