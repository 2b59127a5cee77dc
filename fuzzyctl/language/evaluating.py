"""Checks a caller's inputs by name, and runs the engine on them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import hypot, inf
from operator import itemgetter
from typing import Any

import numpy as np

from fuzzyctl.errors import InputError, did_you_mean
from fuzzyctl.fuzzy.batches import run_columns
from fuzzyctl.fuzzy.controller import Controller
from fuzzyctl.fuzzy.program import lower
from fuzzyctl.fuzzy.single import point_runner
from fuzzyctl.language.analysis.names import variable_named
from fuzzyctl.language.diagnostics import quote, some
from fuzzyctl.language.sources import encoding_hint

_NUMBER_TYPES = frozenset(
    {float, int, bool, *(np.dtype(code).type for code in "?bhilqBHILQefd")},
)
_MOST_SPELLINGS = 64  # that are remembered, of the inputs' names and their order


class Evaluator:
    def __init__(self, controller: Controller) -> None:
        self.inputs = [variable.name for variable in controller.inputs]
        self.outputs = [output.result_name for output in controller.outputs]
        self.program = lower(controller)
        self._run_point = point_runner(self.program, len(self.inputs), len(self.outputs))
        self._getters: dict[tuple[Any, ...], Callable[[Any], Sequence[Any]]] = {}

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

    def evaluate(self, file: str, mapping: Any, named: dict[str, Any]) -> dict[str, Any]:
        """Finite numbers in a dict take a short way. Whatever else, right or wrong, the long."""
        if mapping is None:
            given = named
        elif type(mapping) is dict and not named:
            given = mapping
        elif isinstance(mapping, dict) and mapping.keys().isdisjoint(named):
            given = {**mapping, **named}
        else:
            return self._evaluate_arrays(file, mapping, named)
        getter = self._getters.get(tuple(given)) or self._new_getter(file, given)
        values = getter(given)
        try:
            is_plain = _NUMBER_TYPES.issuperset(map(type, values)) and hypot(*values) < inf
        except OverflowError:
            is_plain = False
        if is_plain:
            return _Outputs(zip(self.outputs, self._run_point(values)))  # noqa: B905
        return self._evaluate_arrays(file, mapping, named)

    def _new_getter(self, file: str, given: dict[Any, Any]) -> Callable[[Any], Sequence[Any]]:
        """A function that takes the inputs' values, in order, from a dict with these keys."""
        key_of = by_input(((key, key) for key in given), self.inputs, file)
        first, *others = (key_of[name] for name in self.inputs)
        getter = itemgetter(first, *others) if others else lambda values: (values[first],)
        if len(self._getters) < _MOST_SPELLINGS:
            self._getters[tuple(given)] = getter
        return getter

    def _evaluate_arrays(self, file: str, mapping: Any, named: dict[str, Any]) -> dict[str, Any]:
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

    __slots__ = ()

    def __missing__(self, given: str) -> Any:
        if (name := variable_named(str(given), list(self))) is None:
            raise KeyError(given)
        return self[name]


def by_input(pairs: Iterable[tuple[Any, Any]], inputs: list[str], file: str) -> dict[str, Any]:
    """One value for each input, or an error that names what is unknown, repeated or missing."""
    values = {}
    for given, value in pairs:
        if (name := variable_named(str(given), inputs)) is None:
            hint = encoding_hint(str(given), inputs) or did_you_mean(str(given), inputs)
            hint = hint or f"; it has {some(inputs, 'and')}"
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
