"""Fuzzy connectives and hedges, and the arithmetic of Sugeno formulas.

These are plain Python, so that checking a file needs no compiler. The engine compiles them.
"""

import math
from enum import IntEnum


class Operator(IntEnum):
    """The t-norms, and then the s-norms."""

    MIN = 0
    PROD = 1
    BDIF = 2
    DPROD = 3
    EPROD = 4
    HPROD = 5
    NMIN = 6
    MAX = 7
    ASUM = 8
    BSUM = 9
    DSUM = 10
    ESUM = 11
    HSUM = 12
    NMAX = 13
    SUM = 14
    NSUM = 15  # as an accumulation: the sum, divided by its maximum where that exceeds 1


T_NORMS = tuple(operator for operator in Operator if operator < Operator.MAX)
S_NORMS = tuple(operator for operator in Operator if operator >= Operator.MAX)
# De Morgan's pairs, in both directions.
DUALS = dict(zip(T_NORMS, S_NORMS, strict=False)) | dict(zip(S_NORMS, T_NORMS, strict=False))


class Hedge(IntEnum):
    NOT = 0
    VERY = 1
    SOMEWHAT = 2
    EXTREMELY = 3
    SELDOM = 4
    ANY = 5


def combine(operator: int, a: float, b: float) -> float:
    if operator == Operator.MIN:
        return min(a, b)
    if operator == Operator.MAX:
        return max(a, b)
    if operator == Operator.PROD:
        return a * b
    if operator == Operator.SUM:
        return a + b
    low, high = min(a, b), max(a, b)
    either = high + low * (1.0 - high)  # a + b - ab, but exactly 1 where a or b is
    if operator == Operator.ASUM:
        return either
    if operator == Operator.BDIF:
        return max(0.0, low - (1.0 - high))
    if operator == Operator.DPROD:
        return low if high == 1.0 else 0.0
    if operator == Operator.EPROD:
        return a * b / (2.0 - either)
    if operator == Operator.HPROD:
        return low * (high / either) if either > 0.0 else 0.0
    if operator == Operator.NMIN:
        return low if low > 1.0 - high else 0.0
    if operator == Operator.DSUM:
        return high if low == 0.0 else 1.0
    if operator == Operator.ESUM:
        return (a + b) / (1.0 + a * b)
    if operator == Operator.HSUM:
        odds = low * (1.0 - high) + high * (1.0 - low)
        return odds / (odds + (1.0 - low) * (1.0 - high)) if high < 1.0 else 1.0
    if operator == Operator.NMAX:
        return high if a + b < 1.0 else 1.0
    return min(1.0, a + b)  # BSUM, and NSUM of two numbers


def hedged(hedge: int, degree: float) -> float:
    if hedge == Hedge.NOT:
        return max(0.0, 1.0 - degree)
    if hedge == Hedge.VERY:
        return degree * degree
    if hedge == Hedge.SOMEWHAT:
        return math.sqrt(degree)
    rest = max(0.0, 1.0 - degree)
    if hedge == Hedge.EXTREMELY:
        return 2.0 * degree * degree if degree <= 0.5 else 1.0 - 2.0 * rest * rest
    if hedge == Hedge.SELDOM:
        return math.sqrt(degree / 2.0) if degree <= 0.5 else 1.0 - math.sqrt(rest / 2.0)
    return 1.0


class Arithmetic(IntEnum):
    """Those before NEGATE take two numbers, and the rest one."""

    ADD = 0
    SUBTRACT = 1
    MULTIPLY = 2
    DIVIDE = 3
    FMOD = 4
    POW = 5
    MIN = 6
    MAX = 7
    ATAN2 = 8
    NEGATE = 9
    ABS = 10
    SQRT = 11
    EXP = 12
    LN = 13
    LOG10 = 14
    SIN = 15
    COS = 16
    TAN = 17
    ASIN = 18
    ACOS = 19
    ATAN = 20
    SINH = 21
    COSH = 22
    TANH = 23
    FLOOR = 24
    CEIL = 25
    ROUND = 26

    @property
    def arity(self) -> int:
        return 2 if self < Arithmetic.NEGATE else 1
