"""The functions of single numbers that compiled code calls."""

import math

import numpy as np

from fuzzyctl.fuzzy import operators, shapes
from fuzzyctl.fuzzy.operators import Arithmetic
from fuzzyctl.jit import inlined, subroutine

for _helper in (shapes.logistic, shapes.rise):
    inlined(_helper)
gaussian = inlined(shapes.gaussian)
gaussian_tail = inlined(shapes.gaussian_tail)
inverse = subroutine(shapes.inverse)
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
        return float(np.fmod(a, b))
    if code == Arithmetic.POW:
        return float(a**b)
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
        return float(np.sqrt(a))
    if code == Arithmetic.EXP:
        return float(np.exp(a))
    if code == Arithmetic.LN:
        return float(np.log(a))
    if code == Arithmetic.LOG10:
        return float(np.log10(a))
    if code == Arithmetic.SIN:
        return float(np.sin(a))
    if code == Arithmetic.COS:
        return float(np.cos(a))
    if code == Arithmetic.TAN:
        return float(np.tan(a))
    if code == Arithmetic.ASIN:
        return float(np.arcsin(a))
    if code == Arithmetic.ACOS:
        return float(np.arccos(a))
    if code == Arithmetic.ATAN:
        return math.atan(a)
    if code == Arithmetic.SINH:
        return float(np.sinh(a))
    if code == Arithmetic.COSH:
        return float(np.cosh(a))
    if code == Arithmetic.TANH:
        return math.tanh(a)
    if code == Arithmetic.FLOOR:
        return float(np.floor(a))
    if code == Arithmetic.CEIL:
        return float(np.ceil(a))
    return math.copysign(np.floor(abs(a) + 0.5), a)  # ROUND: halves go away from zero
