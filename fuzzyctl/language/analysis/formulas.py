"""Reads Sugeno terms. A formula becomes steps for the engine, and is never run as code."""

import math

from fuzzyctl.fuzzy.operators import Arithmetic
from fuzzyctl.fuzzy.shapes import Formula
from fuzzyctl.language.analysis.names import Names
from fuzzyctl.language.analysis.terms import Unreadable, finite
from fuzzyctl.language.diagnostics import quote, some
from fuzzyctl.language.dialects import Interpreter
from fuzzyctl.language.spellings import FUNCTIONS, INFIX, JFUZZYLOGIC
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.tokens import NAME, NUMBER, SIGNS, Token

Step = float | str | Arithmetic
_MOST_POWERS = 100  # written out, each may need a level of parentheses
_OPERATIONS = {SIGNS[sign]: operation for sign, operation in INFIX.items()}


def is_formula(term: tree.TermDefinition) -> bool:
    return bool(term.formula) or (term.shape is not None and term.shape.key == "LINEAR")


def read_formula(term: tree.TermDefinition, names: Names, interpreter: Interpreter) -> Formula:
    """Raises `Unreadable`."""
    if not term.formula:
        return _linear(term, names)
    if len(powers := [token for token, _ in term.formula if token.type == "POWER"]) > _MOST_POWERS:
        message = f"more than the limit of {_MOST_POWERS} powers in a formula"
        names.report.error("too-deep", powers[0].span, message, "write it more simply")
    steps = [_step(token, arity, names, interpreter) for token, arity in term.formula]
    if None in steps:
        raise Unreadable
    return Formula(tuple(step for step in steps if step is not None))


def linear(factors: dict[str, float], constant: float) -> Formula:
    steps: list[Step] = []
    for name, factor in factors.items():
        if factor:
            addition = [Arithmetic.ADD] if steps else []
            steps += [factor, name, Arithmetic.MULTIPLY, *addition]
    if constant or not steps:
        addition = [Arithmetic.ADD] if steps else []
        steps += [constant, *addition]
    return Formula(tuple(steps))


def _linear(term: tree.TermDefinition, names: Names) -> Formula:
    assert term.shape
    inputs = [symbol.name for symbol in names.variables.values() if not symbol.is_output]
    values = [finite(number, names.report) for number in term.numbers]
    if len(values) - len(inputs) not in (0, 1):
        message = f"{term.shape.text} takes {len(inputs) + 1} numbers here, not {len(values)}"
        suggestion = f"give a factor for {some(inputs, 'and')}, and then the constant"
        if not names.damaged:
            names.report.error("bad-shape", term.shape.span, message, suggestion)
        raise Unreadable
    return linear(dict(zip(inputs, values, strict=False)), sum(values[len(inputs) :], 0.0))


def _step(token: Token, arity: int, names: Names, interpreter: Interpreter) -> Step | None:
    if token.type == NUMBER:
        return finite(token, names.report)
    if token.type != NAME:
        return _OPERATIONS[token.type] if arity == 2 else Arithmetic.NEGATE
    if arity:
        return _function(token, arity, interpreter)
    if token.key == "PI" and not names.knows(token.text):
        return math.pi
    symbol = names.variable(token)
    return symbol.name if symbol else None


def _function(token: Token, arity: int, interpreter: Interpreter) -> Arithmetic | None:
    report, function = interpreter.report, FUNCTIONS.get(token.text.lower())
    if function is None:
        message, known = f"there is no function {quote(token.text)}", f"try {some(FUNCTIONS)}"
        report.misspelt("unknown-function", token.span, message, token.text, FUNCTIONS, known)
        return None
    if function.arity != arity:
        takes = "1 argument" if function.arity == 1 else "2 arguments"
        message = f"{token.text} takes {takes}, not {arity}"
        report.error("bad-formula", token.span, message, "commas part the arguments")
        return None
    if token.key != "LOG":
        return function
    return interpreter.decide(
        "log",
        token.span,
        lambda dialect: Arithmetic.LOG10 if dialect.name == JFUZZYLOGIC else Arithmetic.LN,
        lambda meant: f"it is {meant.name.lower()}",
    )
