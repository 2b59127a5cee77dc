"""Operators, hedges and Sugeno formulas as expressions of C."""

from collections.abc import Iterable, Mapping
from functools import reduce

from fuzzyctl.fuzzy.operators import Arithmetic, Hedge, Operator
from fuzzyctl.fuzzy.shapes import Formula
from fuzzyctl.language.formats.c.text import constant

_OPERATORS = {
    Operator.MIN: "lesser({}, {})",
    Operator.PROD: "{} * {}",
    Operator.BDIF: "bounded_difference({}, {})",
    Operator.DPROD: "drastic_product({}, {})",
    Operator.EPROD: "einstein_product({}, {})",
    Operator.HPROD: "hamacher_product({}, {})",
    Operator.NMIN: "nilpotent_minimum({}, {})",
    Operator.MAX: "greater({}, {})",
    Operator.ASUM: "algebraic_sum({}, {})",
    Operator.BSUM: "bounded_sum({}, {})",
    Operator.DSUM: "drastic_sum({}, {})",
    Operator.ESUM: "einstein_sum({}, {})",
    Operator.HSUM: "hamacher_sum({}, {})",
    Operator.NMAX: "nilpotent_maximum({}, {})",
    Operator.SUM: "({} + {})",
    Operator.NSUM: "bounded_sum({}, {})",
}
_SUM, _PRODUCT, _ATOM = range(3)  # how tightly an expression binds
_INFIX = {
    Arithmetic.ADD: ("+", _SUM),
    Arithmetic.SUBTRACT: ("-", _SUM),
    Arithmetic.MULTIPLY: ("*", _PRODUCT),
    Arithmetic.DIVIDE: ("/", _PRODUCT),
}
_FUNCTIONS = {
    Arithmetic.MIN: "lesser_or_nan",
    Arithmetic.MAX: "greater_or_nan",
    Arithmetic.ABS: "MATH(fabs)",
    Arithmetic.LN: "MATH(log)",
}


def joined(operator: Operator, operands: Iterable[str]) -> str:
    """It can be an operand itself, so a sum has parentheses."""
    return reduce(_OPERATORS[operator].format, operands)


def combined(operator: Operator, a: str, b: str) -> str:
    """For where it stands alone."""
    return f"{a} + {b}" if operator == Operator.SUM else joined(operator, [a, b])


def hedged(hedges: Iterable[Hedge], degree: str) -> str:
    for hedge in reversed(list(hedges)):
        name = "complement" if hedge == Hedge.NOT else hedge.name.lower()
        degree = constant(1) if hedge == Hedge.ANY else f"{name}({degree})"
    return degree


def formula_code(formula: Formula, variables: Mapping[str, str]) -> str:
    stack: list[tuple[str, int]] = []

    def operand(binding: int) -> str:
        code, own = stack.pop()
        return code if own >= binding else f"({code})"

    for item in formula.postfix:
        if not isinstance(item, Arithmetic):
            stack.append((variables[item] if isinstance(item, str) else constant(item), _ATOM))
        elif item in _INFIX:
            sign, binding = _INFIX[item]
            right, left = operand(binding + 1), operand(binding)
            stack.append((f"{left} {sign} {right}", binding))
        elif item == Arithmetic.NEGATE:
            stack.append((f"-{operand(_ATOM)}", _PRODUCT))
        else:
            arguments = ", ".join(reversed([operand(_SUM) for _ in range(item.arity)]))
            name = _FUNCTIONS.get(item, f"MATH({item.name.lower()})")
            stack.append((f"{name}({arguments})", _ATOM))
    return stack[0][0]
