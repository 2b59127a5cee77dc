import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

from fuzzyctl.api.rules import parse_rules
from fuzzyctl.fuzzy.operators import Arithmetic, Operator
from fuzzyctl.fuzzy.shapes import Kind, Shape
from tests.fuzzy.controllers import run, weighing

SCRIPT = """
import json
from tests.fuzzy.test_without_jit import answers
print(json.dumps(answers()))
"""
XS = [-2.0, 0.0, 900.0]
CALLS = [
    f"{f.name.lower()}({', '.join('x' * f.arity)})"
    for f in Arithmetic
    if f > Arithmetic.DIVIDE and f != Arithmetic.NEGATE
]
LINES, CURVES = ("TRIAN 0 1 2", "TRAPE 1 2 3 4"), ("GAUSS 1 2", "SIGM 1 3")


def every_kind_of_step():
    """Each method, on lines, curves and singletons, and each function outside its domain."""
    outputs = [(LINES, method, "BSUM") for method in ("COG", "COA", "LM", "RM", "MM")]
    outputs += [(LINES, "COG", "MAX"), (CURVES, "COA", "MAX"), (CURVES, "MM", "MAX")]
    outputs += [(("1", "3"), method, "MAX") for method in ("COGS", "COA", "MM")]
    formulas = ["1 / x", "x ^ 0.5", "sqrt(x) / ln(x)", "exp(x) ^ exp(x)", "sin(0) / sin(0)", *CALLS]
    outputs += [((f"FUNCTION {formula}", "1"), "COGS", "MAX") for formula in formulas]
    lines = ["FUNCTION_BLOCK every", "VAR_INPUT x : REAL; END_VAR", "VAR_OUTPUT"]
    lines += [f"y{n} : REAL;" for n in range(len(outputs))]
    lines += [
        "END_VAR",
        "FUZZIFY x RANGE := (0 .. 1); TERM a := (0, 1) (1, 0.2); TERM b := SIGM 5 0.5; END_FUZZIFY",
    ]
    for n, ((first, second), method, accumulation) in enumerate(outputs):
        lines += [
            f"DEFUZZIFY y{n} RANGE := (0 .. 4); TERM a := {first}; TERM b := {second};",
            f"METHOD : {method}; ACCU : {accumulation}; DEFAULT := 0; END_DEFUZZIFY",
            f"RULEBLOCK r{n} RULE 1 : IF x IS a THEN y{n} IS a;",
            f"RULE 2 : IF x IS somewhat b AND x IS NOT a THEN y{n} IS b; END_RULEBLOCK",
        ]
    return "\n".join([*lines, "END_FUNCTION_BLOCK"])


def answers():
    """Of each of the engine's kernels."""
    rules = parse_rules(every_kind_of_step())
    bells = [Shape(Kind.GAUSSIAN, numbers) for numbers in ((2.0, 1.0), (5.0, 1.0), (7.0, 2.0))]
    controllers = [
        rules.controller,
        rules.controller.sampled(11),
        weighing(bells, [0.3, 0.0, 1.0]),
        weighing(bells, [0.3, 0.5, 1.0], Operator.PROD),
        weighing([Shape(Kind.SIGMOID, (5.0, 1.0))] * 3, [0.3, 0.0, 1.0], is_tsukamoto=True),
    ]
    batches = [value for controller in controllers for value in run(controller, [XS]).flat]
    return [*batches, *rules.evaluate(x=0.5).values()]


def test_the_engine_gives_the_same_answers_as_plain_python():
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", SCRIPT],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert done.stderr == ""
    np.testing.assert_allclose(json.loads(done.stdout), answers(), rtol=1e-12)
