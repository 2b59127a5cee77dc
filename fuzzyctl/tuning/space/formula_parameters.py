"""Moves the numbers in an output's Sugeno formulas: all of them together, and each on its own."""

import math
from collections.abc import Iterator, Mapping

from fuzzyctl.fuzzy.controller import Output
from fuzzyctl.fuzzy.shapes import Formula
from fuzzyctl.language.analysis.reading import Function
from fuzzyctl.language.edits import Edit
from fuzzyctl.tuning.space.formulas import FormulaNumbers, formula_numbers
from fuzzyctl.tuning.space.freezing import Frozen

# What a parameter does at 1.
_FACTOR = math.exp(3.0)
_SHARED_SHIFT, _OWN_SHIFT = 2.0, 1.0  # in usual sizes of the formulas' values
_DIGITS = 3


class FormulaParameters:
    def __init__(self, function: Function, output: Output, frozen: Frozen) -> None:
        self._output = output.name
        self._inputs = {variable.name: variable for variable in function.controller.inputs}
        self._formulas = {
            term.name: formula_numbers(function, output.name, term)
            for term in output.terms
            if isinstance(term.shape, Formula) and not frozen.holds_term(output.name, term.name)
        }
        linear = [each for each in self._formulas.values() if each.inputs is not None]
        self._size = max(map(self._largest, linear), default=0.0) or output.high - output.low or 1.0
        shared = dict.fromkeys(name for each in linear for name in self._labels(each))
        self.parts = [[self._name("all", label)] for label in shared if linear[1:]]
        self.parts += [[self._name("all", "gain")]] * bool(linear)
        self.details: list[list[str]] = []
        for term, formula in self._formulas.items():
            is_detail = formula.inputs is not None and len(linear) > 1
            (self.details if is_detail else self.parts).append(
                [self._name(f"term {term}", label) for label in self._labels(formula)]
            )
        self.names = [name for part in self.parts + self.details for name in part]

    def edits(self, parameters: Mapping[str, float]) -> Iterator[Edit]:
        for term, formula in self._formulas.items():
            own = [parameters[self._name(f"term {term}", label)] for label in self._labels(formula)]
            if formula.inputs is None:
                moved = (
                    v * _FACTOR**p if v else p for v, p in zip(formula.values, own, strict=True)
                )
                values = [
                    _rounded(n, o, abs(n)) for n, o in zip(moved, formula.values, strict=True)
                ]
            else:
                values = self._linear(formula, own, parameters)
            yield from formula.edits(values)

    def _linear(
        self, formula: FormulaNumbers, own: list[float], parameters: Mapping[str, float]
    ) -> list[float]:
        """A slope turns the formula about the middle of its input's range."""
        gain = _FACTOR ** parameters[self._name("all", "gain")]
        *shifts, lift = (
            self._size
            * (_OWN_SHIFT * p + _SHARED_SHIFT * parameters.get(self._name("all", label), 0.0))
            for label, p in zip(self._labels(formula), own, strict=True)
        )
        *slopes, constant = formula.values
        values, level = [], gain * (constant + lift)
        for name, slope, shift in zip(formula.inputs or (), slopes, shifts, strict=True):
            middle, reach = self._middle_and_reach(name)
            values.append(
                _rounded(gain * (slope + shift / reach), slope, gain * self._size / reach)
            )
            level -= (values[-1] - gain * slope) * middle
        return [*values, _rounded(level, constant, gain * self._size)]

    def _largest(self, formula: FormulaNumbers) -> float:
        """Half of what it spans over the inputs' ranges, or for a constant its size."""
        pairs = zip(formula.inputs or (), formula.values, strict=False)
        swing = sum(abs(slope) * self._middle_and_reach(name)[1] for name, slope in pairs)
        return swing or abs(formula.values[-1])

    def _middle_and_reach(self, name: str) -> tuple[float, float]:
        variable = self._inputs[name]
        return variable.low / 2 + variable.high / 2, (variable.high - variable.low) / 2 or 1.0

    def _labels(self, formula: FormulaNumbers) -> list[str]:
        if formula.inputs is None:
            return [f"number {count}" for count, _ in enumerate(formula.values, 1)]
        return [*(f"factor of {name}" for name in formula.inputs), "constant"]

    def _name(self, owner: str, label: str) -> str:
        return f"{self._output} {owner} {label}"


def _rounded(value: float, old: float, size: float) -> float:
    """To a few digits of `size`. A number that has not changed keeps all of its own."""
    return (
        value if value == old else round(value, _DIGITS - 1 - math.floor(math.log10(size or 1.0)))
    )
