"""The functions of single numbers that compiled code calls."""

import math

import numpy as np

from fuzzyctl.fuzzy import operators, shapes
from fuzzyctl.fuzzy.operators import Arithmetic
from fuzzyctl.jit import inlined, subroutine

for _helper in (shapes.gaussian, shapes.logistic, shapes.rise):
    inlined(_helper)
curve = subroutine(shapes.curve)
combine = subroutine(operators.combine)
hedged = subroutine(operators.hedged)


@subroutine
def calculate(code: int, a: float, b: float) -> float:
    """One operation of a formula. Outside its domain it gives NaN or infinity."""
    if code == Arithmetic.ADD:
        return a + b
    if code == Arithmetic.SUBTRACT:
        return a - b
    if code == Arithmetic.MULTIPLY:
        return a * b
    if code == Arithmetic.DIVIDE:
        return a / b
    if code == Arithmetic.FMOD:
        return np.fmod(a, b)
    if code == Arithmetic.POW:
        return a**b
    if code == Arithmetic.MIN:
        return b if b < a or math.isnan(b) else a
    if code == Arithmetic.MAX:
        return b if b > a or math.isnan(b) else a
    if code == Arithmetic.ATAN2:
        return math.atan2(a, b)
    if code == Arithmetic.NEGATE:
        return -a
    if code == Arithmetic.ABS:
        return abs(a)
    if code == Arithmetic.SQRT:
        return math.sqrt(a)
    if code == Arithmetic.EXP:
        return math.exp(a)
    if code == Arithmetic.LN:
        return math.log(a)
    if code == Arithmetic.LOG10:
        return math.log10(a)
    if code == Arithmetic.SIN:
        return math.sin(a)
    if code == Arithmetic.COS:
        return math.cos(a)
    if code == Arithmetic.TAN:
        return math.tan(a)
    if code == Arithmetic.ASIN:
        return math.asin(a)
    if code == Arithmetic.ACOS:
        return math.acos(a)
    if code == Arithmetic.ATAN:
        return math.atan(a)
    if code == Arithmetic.SINH:
        return math.sinh(a)
    if code == Arithmetic.COSH:
        return math.cosh(a)
    if code == Arithmetic.TANH:
        return math.tanh(a)
    if code == Arithmetic.FLOOR:
        return np.floor(a)
    if code == Arithmetic.CEIL:
        return np.ceil(a)
    return math.copysign(np.floor(abs(a) + 0.5), a)  # ROUND: halves go away from zero
