"""The C that `convert` writes, compiled and run beside the engine."""

import random
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fuzzyctl
from benchmarks import avr
from fuzzyctl.fuzzy.controller import Defuzzifier, Term
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.shapes import MONOTONIC, Kind, Shape
from fuzzyctl.language.formats.c.text import without_comments
from fuzzyctl.language.formats.c.writer import CURVE_ERROR
from tests.fuzzy import controllers, oracle
from tests.fuzzy.controllers import run
from tests.fuzzy.test_without_jit import every_kind_of_step
from tests.language.c_programs import C99, CPP, DTYPES, execute, needs, outputs_in_c
from tests.language.samples import FAN, FIS, PAPER, UNTIDY, block, edited, load
from tests.language.test_fll import KILN

pytestmark = needs("gcc", "g++")

AREA_METHODS = [method for method in Defuzzifier if method != Defuzzifier.WEIGHTED_SUM]


def generated(seed):
    """Seeds take turns, so that a few dozen meet every method on lines, curves and samples."""
    draw = random.Random(seed)
    kinds = controllers.LINES if seed % 2 else controllers.AREAS
    methods = [Defuzzifier.CENTROID, *[AREA_METHODS[seed % len(AREA_METHODS)]] * 2]
    operators = list(Operator) if seed % 3 == 0 else controllers.STEADY
    made = controllers.controller(draw, kinds, methods, operators, chained=seed % 4 == 1)

    def varied(output):
        output = replace(output, low=draw.choice([0.0, -3.0]), clamped=draw.random() < 0.2)
        if not output.is_discrete:
            return output
        if draw.random() < 0.3:
            terms = (
                Term(t.name, controllers.shape(draw, draw.choice(MONOTONIC))) for t in output.terms
            )
            return replace(output, terms=tuple(terms), is_tsukamoto=True, accumulation=Operator.MAX)
        several = Shape(Kind.SINGLETONS, (-2.0, 0.5, 2.0, 1.0, 7.0, draw.random()))
        terms = (replace(t, shape=several) if draw.random() < 0.2 else t for t in output.terms)
        return replace(output, terms=tuple(terms), method=draw.choice(list(Defuzzifier)))

    inputs = tuple(replace(v, clamped=draw.random() < 0.2) for v in made.inputs)
    made = replace(made, inputs=inputs, outputs=tuple(map(varied, made.outputs)))
    if seed % 3 == 2:  # enough rules of one form for a table
        weights = (draw.choice([1.0, draw.random()]) for _ in range(2))
        made = replace(
            made, rules=(*made.rules, *(replace(r, weight=w) for w in weights for r in made.rules))
        )
    made = made.sampled(draw.choice([11, 101])) if seed % 5 == 4 else made
    return made, np.array(controllers.points(draw, made, 25))


def is_straight(controller, output):
    return not any(isinstance(t.shape, Shape) and t.shape.is_curve for t in output.terms) and not (
        output.accumulation.name in ("ASUM", "ESUM", "HSUM")
        or any(rule.activation.name in ("EPROD", "HPROD") for rule in controller.rules)
    )


def is_flat_between(controller, output, point, places):
    """The stated exception: a maximum so flat that rounding hides where it is."""
    values = {
        v.name: min(max(x, v.low), v.high) if v.clamped else x
        for v, x in zip(controller.inputs, point, strict=True)
    }
    fired = oracle.firings(controller, values)[output.name]
    degrees = oracle.aggregate(output, fired, np.linspace(*places, 9))
    return np.ptp(degrees) <= 1e-10 * degrees.max()


def disagreements(controller, rows, found):
    for output, ours, theirs in zip(controller.outputs, run(controller, rows), found, strict=True):
        is_exact = output.is_discrete or output.samples or is_straight(controller, output)
        tolerance = (1e-9 if is_exact else CURVE_ERROR) * (output.high - output.low)
        for at in np.flatnonzero(~np.isclose(theirs, ours, 1e-14, tolerance, equal_nan=True)):
            may_be_flat = not is_exact and output.method > Defuzzifier.BISECTOR
            places = ours[at], theirs[at]
            if not (may_be_flat and is_flat_between(controller, output, rows[:, at], places)):
                yield output.name, rows[:, at].tolist(), *places


def test_generated_controllers_agree_with_the_engine_under_the_sanitizers(tmp_path):
    cases = [generated(seed) for seed in range(56)]
    results = zip(cases, outputs_in_c(tmp_path, cases), strict=True)
    faults = {n: [*disagreements(*case, found)] for n, (case, found) in enumerate(results)}
    assert {seed: found for seed, found in faults.items() if found} == {}


def spread(controller):
    random = np.random.default_rng(1)
    return np.array([random.uniform(v.low - 0.1, v.high + 0.1, 40) for v in controller.inputs])


@pytest.mark.parametrize(
    ("compiler", "real", "tolerance"),
    [(CPP, "double", 1e-6), ([*C99, "-O2", "-Wdouble-promotion"], "float", 2e-4)],
    ids=["as C++", "optimised, in float"],
)
def test_files_of_every_kind(tmp_path, compiler, real, tolerance):
    unused = block("", "TERM small := 0; DEFAULT := 3;")
    files = [load(text).controller for text in (PAPER, FIS, KILN, UNTIDY, unused)]
    files += [load(every_kind_of_step()).controller] * (real == "double")
    cases = [(one, spread(one).astype(DTYPES[real])) for one in [*files, files[1].sampled(101)]]
    for case, found in zip(cases, outputs_in_c(tmp_path, cases, compiler, real), strict=True):
        np.testing.assert_allclose(found, run(*case), rtol=1e-12, atol=tolerance)


@pytest.mark.parametrize("before", [7.0, np.nan])
def test_what_an_output_is_where_no_rule_fires_or_an_input_is_not_finite(tmp_path, before):
    defaults = ["NC;", "NC; LOCK : RANGE; RANGE := (0 .. 1);", "2 | NC;", "2;", "nan;"]
    rule = "RULE : IF a IS hi THEN y IS one;"
    made = [load(block(rule, f"TERM one := 1; DEFAULT := {text}")).controller for text in defaults]
    rows = np.array([[1, 0, np.nan, 1], [0, 0, 0, np.inf], [0, 0, 0, 0]])
    found = outputs_in_c(tmp_path, [(one, rows) for one in made], C99, before=before)
    expected = [before, before, 2 if np.isnan(before) else before, 2, np.nan]
    np.testing.assert_array_equal([row for (row,) in found], [[1, x, x, x] for x in expected])


HOSTILE = [
    *("*/ int broken; /*", "??/", "ends in \\", "*\\", "int", "real", "#define x", "/*/", "*??/"),
    *(
        "\u202e turned",
        "温度",
        "a b",
        "a_b",
        "A_B",
        "levels",
        "1",
        "x" * 300,
        '"; system("x',
        "$v {0}",
    ),
]


def test_names_stay_text(tmp_path):
    controller = load(KILN).controller
    names = iter(HOSTILE)
    variables = {v.name: next(names) for v in (*controller.inputs, *controller.outputs)}
    terms = {
        t.name: next(names) for v in (*controller.inputs, *controller.outputs) for t in v.terms
    }

    def renamed(thing):
        if isinstance(thing, tuple):
            return tuple(map(renamed, thing))
        if hasattr(thing, "__dataclass_fields__"):
            return replace(
                thing, **{f: renamed(getattr(thing, f)) for f in thing.__dataclass_fields__}
            )
        return (variables | terms).get(thing, thing) if isinstance(thing, str) else thing

    hostile, rows = replace(renamed(controller), name="*/ oops ??/\n#error \\"), spread(controller)
    (found,) = outputs_in_c(tmp_path, [(hostile, rows)], C99)
    np.testing.assert_allclose(found, run(controller, rows), atol=1e-6)
    for file in ("c0.c", "c0.h"):
        text = (tmp_path / file).read_text()
        assert without_comments(text).isascii()
        assert not re.search(r"\?\?|\\$|\u202e|system\(.*\);", text, re.MULTILINE)


@pytest.mark.parametrize(
    ("stem", "prefix"),
    [
        ("Fan", "Fan"),
        ("2-fan", "fuzzy_2_fan"),
        ("int", "int"),
        ("float", "float"),
        ("风扇", "fuzzy"),
        ("in", "in"),
        ("a b.c", "a_b_c"),
    ],
)
def test_the_prefix_is_the_stem_or_as_near_as_c_allows(cli, tmp_path, stem, prefix):
    (tmp_path / "fan.fcl").write_text(FAN.replace("heat", "real").replace("damp", "evaluate"))
    result = cli("convert", tmp_path / "fan.fcl", tmp_path / f"{stem}.c")
    assert (f"{prefix}_evaluate" in result.stderr) == (stem != prefix)
    signature = f"void {prefix}_evaluate(const {prefix}_real *inputs, {prefix}_real *outputs);"
    assert signature in (tmp_path / f"{stem}.h").read_text()
    execute([*C99, "-I.", "-fsyntax-only", f"{stem}.c"], tmp_path)


@pytest.mark.parametrize("stem", ['a"b', "a??-", "a\\", "a\nb"])
def test_a_name_that_cannot_be_included_is_refused(cli, tmp_path, stem):
    result = cli("convert", "paper", tmp_path / f"{stem}.c")
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert "C cannot include a header of this name" in result.stderr


def test_the_source_has_the_rules_as_comments_and_only_what_it_needs(tmp_path):
    fuzzyctl.load_rules("paper").save(tmp_path / "paper.c")
    source = (tmp_path / "paper.c").read_text()
    assert "IF PD IS VL AND GP IS VL THEN F IS H */" in source
    assert not re.search("gaussian|curved|maxima|bisector|bounded", source)
    assert max(map(len, source.splitlines())) <= 100
    assert "exact but for rounding" in (tmp_path / "paper.h").read_text()
    execute([*C99, "-c", "paper.c"], tmp_path)
    symbols = execute(["nm", "paper.o"], tmp_path).decode()
    assert re.findall(r" [TUbBC] (\w+)", symbols) == ["paper_evaluate"]  # no state and no library


def test_the_header_states_the_error_of_curves_and_the_samples(cli, tmp_path):
    (tmp_path / "in.fis").write_text(FIS)
    for flags, words in [((), "at most 1e-06 of the range"), (("--samples", 101), "only 101")]:
        done = cli("convert", tmp_path / "in.fis", tmp_path / "valve.c", *flags)
        assert done.stderr == f"Wrote {tmp_path / 'valve.c'} and {tmp_path / 'valve.h'}.\n"
        assert words in " ".join((tmp_path / "valve.h").read_text().replace("*", "").split())


def test_numbers_beyond_float_stop_a_build_in_float_but_open_shoulders_do_not(cli, tmp_path):
    for term, fits in [("TRAPE -1e100 -1e100 0 100", True), ("(-1e50, 1) (100, 0)", False)]:
        (tmp_path / "in.fcl").write_text(edited(FAN, "(0, 1) (100, 0)", term))
        result = cli("convert", tmp_path / "in.fcl", tmp_path / "fan.c")
        assert ("too large for float" not in result.stderr) == fits
        assert ("#error" not in (tmp_path / "fan.c").read_text()) == fits


def test_the_program_in_the_docs_prints_what_they_say(cli, tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "c-export.md").read_text("utf-8")
    (tmp_path / "main.c").write_text(re.search(r"```c\n(.*?)```", page, re.DOTALL)[1])
    cli("convert", "paper", tmp_path / "steer.c")
    execute([*C99, "-o", "main", "main.c", "steer.c", "-lm"], tmp_path)
    assert f"It prints `{execute([tmp_path / 'main'], tmp_path).decode().strip()}`" in page


@needs("avr-gcc", "avr-g++", "simavr")
@pytest.mark.parametrize("name", ["Triangles, centroid", "The same with `ACCU : BSUM`"])
def test_49_rules_fit_an_atmega328(tmp_path, name):
    rules = avr.controllers()[name]
    found = avr.measure(rules, 10)
    assert len(rules.controller.rules) == 49
    assert found.error < 1e-5
    assert found.flash <= 12_000
    assert found.static_ram == 0  # the tables stay in flash
    assert 0 < found.stack <= 512
    rules.save(tmp_path / "sketch.c")
    execute(["avr-g++", "-mmcu=atmega328p", *CPP[1:], "-Os", "-fsyntax-only", "sketch.c"], tmp_path)
