"""Checks a caller's inputs by name, and runs the engine on them."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fuzzyctl.errors import InputError, did_you_mean
from fuzzyctl.fuzzy.batches import run_columns
from fuzzyctl.fuzzy.controller import Controller
from fuzzyctl.fuzzy.program import lower
from fuzzyctl.language.analysis.names import variable_named
from fuzzyctl.language.diagnostics import quote, some


class Evaluator:
    def __init__(self, controller: Controller) -> None:
        self.inputs = [variable.name for variable in controller.inputs]
        self.outputs = [variable.name for variable in controller.outputs]
        self.program = lower(controller)

    def arrays(self, file: str, mapping: Any, named: Mapping[str, Any]) -> list[Any]:
        """The values of each input, checked."""
        if hasattr(mapping, "columns"):  # a DataFrame, which may hold more than the inputs
            wanted = (name for name in mapping.columns if variable_named(str(name), self.inputs))
            pairs = [(name, mapping[name]) for name in wanted]
        elif mapping is None or hasattr(mapping, "items"):
            pairs = [] if mapping is None else list(mapping.items())
        else:
            raise InputError(f"{file}: give the inputs by name: {some(self.inputs, 'and')}")
        values = by_input([*pairs, *named.items()], self.inputs, file)
        return [_numbers(values[name], name, file) for name in self.inputs]

    def point(self, file: str, mapping: Any, named: Mapping[str, Any]) -> dict[str, float]:
        """One number for each input."""
        values = dict(zip(self.inputs, self.arrays(file, mapping, named), strict=True))
        for name, value in values.items():
            if value.size != 1:
                raise InputError(f"{file}: the input {name} must be one number, not {value.size}")
        return {name: float(value.item()) for name, value in values.items()}

    def __call__(self, file: str, mapping: Any, named: Mapping[str, Any]) -> dict[str, Any]:
        arrays = self.arrays(file, mapping, named)
        try:
            arrays = list(np.broadcast_arrays(*arrays))
        except ValueError:
            shapes = (f"{name} {a.shape}" for name, a in zip(self.inputs, arrays, strict=True))
            raise InputError(f"{file}: the shapes do not fit: {some(shapes, 'and')}") from None
        shape = arrays[0].shape
        rows = run_columns(self.program, arrays, len(self.outputs))
        return _Outputs(
            (name, row.reshape(shape) if shape else float(row[0]))
            for name, row in zip(self.outputs, rows, strict=True)
        )


class _Outputs(dict[str, Any]):
    """Finds outputs by the same spellings that inputs may have."""

    def __missing__(self, given: str) -> Any:
        if (name := variable_named(str(given), list(self))) is None:
            raise KeyError(given)
        return self[name]


def by_input(pairs: Iterable[tuple[Any, Any]], inputs: list[str], file: str) -> dict[str, Any]:
    """One value for each input, or an error that names what is unknown, repeated or missing."""
    values = {}
    for given, value in pairs:
        if (name := variable_named(str(given), inputs)) is None:
            hint = did_you_mean(str(given), inputs) or f"; it has {some(inputs, 'and')}"
            raise InputError(f"{file}: has no input {quote(str(given))}{hint}")
        if name in values:
            raise InputError(f"{file}: the input {name} is given twice")
        values[name] = value
    if missing := [name for name in inputs if name not in values]:
        noun = "inputs" if missing[1:] else "input"
        raise InputError(f"{file}: no value is given for the {noun} {some(missing, 'and')}")
    return values


def _numbers(value: Any, name: str, file: str) -> Any:
    try:
        is_masked = isinstance(value, np.ma.MaskedArray)
        array = np.asarray(value.astype(float).filled(np.nan) if is_masked else value)
        if array.dtype.kind not in "biuf":
            array = array.astype(np.float64, casting="unsafe" if array.dtype == object else "safe")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{file}: the input {name} must be a number or an array of them") from None
    # The least and the greatest show any NaN or infinity, and need no memory.
    if array.size and not (np.isfinite(array.min()) and np.isfinite(array.max())):
        at = np.unravel_index(np.argmin(np.isfinite(array)), array.shape)
        where = f" at index {', '.join(map(str, at))}" if at else ""
        found = "NaN" if np.isnan(array[at]) else "infinite"
        raise InputError(f"{file}: the input {name} is {found}{where}")
    return array
