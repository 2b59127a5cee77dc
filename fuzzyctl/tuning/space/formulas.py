"""The numbers of a Sugeno formula, and how to write the formula with others."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from fuzzyctl.fuzzy.controller import Term
from fuzzyctl.fuzzy.operators import Arithmetic
from fuzzyctl.fuzzy.shapes import Formula
from fuzzyctl.language.analysis.formulas import linear
from fuzzyctl.language.analysis.reading import Function
from fuzzyctl.language.edits import Edit
from fuzzyctl.language.formats.terms import coefficients
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.tokens import NUMBER


class FormulaNumbers(ABC):
    values: list[float]
    inputs: list[str] | None = None  # of a linear formula: what its values multiply, but the last

    @abstractmethod
    def formula(self, values: Sequence[float]) -> Formula: ...

    @abstractmethod
    def edits(self, values: Sequence[float]) -> list[Edit]: ...


def formula_numbers(function: Function, output: str, term: Term) -> FormulaNumbers:
    assert isinstance(term.shape, Formula)
    definition = function.names.variables[output].terms[term.name]
    inputs = [variable.name for variable in function.controller.inputs]
    if definition.formula:  # it gains no input that its author left out
        inputs = [name for name in dict.fromkeys(term.shape.names) if name in inputs]
    values = coefficients(term.shape, inputs)
    if values is None:
        return _Nonlinear(definition, term.shape)
    return _Linear(definition, inputs, values)


def plain_number(value: float) -> str:
    """Exact, and without an exponent, which some tools cannot read in a formula."""
    return np.format_float_positional(value + 0.0, trim="-")


class _Linear(FormulaNumbers):
    inputs: list[str]

    def __init__(self, term: tree.TermDefinition, inputs: list[str], values: list[float]) -> None:
        self._term, self.inputs, self.values = term, inputs, values

    def formula(self, values: Sequence[float]) -> Formula:
        return linear(dict(zip(self.inputs, values, strict=False)), values[-1])

    def edits(self, values: Sequence[float]) -> list[Edit]:
        term = self._term
        if list(values) == self.values:
            return []
        if term.formula:
            _, _, _, _, first, *_ = term.tokens  # after TERM, the name, ":=" and FUNCTION
            return [Edit((first.start, term.tokens[-1].end), self._sum(values))]
        pairs = zip(term.numbers, values, strict=False)
        edits = [Edit(token.span, plain_number(new)) for token, new in pairs if new != token.value]
        if len(term.numbers) < len(values) and values[-1]:
            end = term.numbers[-1].end
            edits.append(Edit((end, end), f" {plain_number(values[-1])}"))
        return edits

    def _sum(self, values: Sequence[float]) -> str:
        """Every input stays, even with a factor of 0, so that it can be tuned again."""
        factors = [f" * {name}" for name in self.inputs]
        parts = list(zip(values, [*factors, ""], strict=True))
        parts = parts if values[-1] or not factors else parts[:-1]
        # fuzzylite's minus needs two sides, so a positive part goes first if there is one.
        first = next((part for part in parts if part[0] >= 0), (0.0, ""))
        rest = (part for part in parts if part is not first)
        signed = (f" {'-+'[value >= 0]} {plain_number(abs(value))}{name}" for value, name in rest)
        return f"{plain_number(first[0])}{first[1]}{''.join(signed)}"


class _Nonlinear(FormulaNumbers):
    """Its values are the numbers written in it, other than exponents."""

    def __init__(self, term: tree.TermDefinition, formula: Formula) -> None:
        self._postfix, after = formula.postfix, [*formula.postfix[1:], None]
        self._tokens = {
            at: token
            for at, (token, _) in enumerate(term.formula)
            if token.type == NUMBER and after[at] is not Arithmetic.POW
        }
        self.values = [token.value for token in self._tokens.values()]

    def formula(self, values: Sequence[float]) -> Formula:
        new = dict(zip(self._tokens, values, strict=True))
        return Formula(tuple(new.get(at, item) for at, item in enumerate(self._postfix)))

    def edits(self, values: Sequence[float]) -> list[Edit]:
        return [
            Edit(token.span, plain_number(new) if new >= 0 else f"(0 - {plain_number(-new)})")
            for token, new in zip(self._tokens.values(), values, strict=True)
            if new != token.value
        ]
