"""Lets `evaluate` take inputs as a table of samples has them: under its headers, and as text."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fuzzyctl.errors import InputError
from fuzzyctl.language.analysis.names import variable_named
from fuzzyctl.language.evaluating import Evaluator, by_input
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.samples.categories import Codes, code_of, no_code, read_codes
from fuzzyctl.samples.names import columns_by_name


class SampleEvaluator(Evaluator):
    def __init__(self, rules: RuleFile) -> None:
        super().__init__(rules.controller)
        self._codes = read_codes(rules.text)

    def arrays(self, file: str, mapping: Any, named: Mapping[str, Any]) -> list[Any]:
        if hasattr(mapping, "columns"):
            pairs = self._columns(mapping, named)
        elif self._codes and (mapping is None or hasattr(mapping, "items")):
            pairs = [] if mapping is None else list(mapping.items())
        else:
            return super().arrays(file, mapping, named)
        values = by_input([*pairs, *named.items()], self.inputs, file)
        for name in values.keys() & self._codes.keys():
            values[name] = _coded(values[name], self._codes[name], f"{file}: the input {name}")
        return super().arrays(file, values, {})

    def _columns(self, frame: Any, named: Mapping[str, Any]) -> list[tuple[Any, Any]]:
        """A value that is given by name beats a header that matches only loosely."""
        labels, given = list(frame.columns), {variable_named(key, self.inputs) for key in named}
        return [
            (name, frame[labels[column]])
            for name, columns in columns_by_name(self.inputs, list(map(str, labels))).items()
            for column in columns
            if name not in given or variable_named(str(labels[column]), [name])
        ]


def _coded(values: Any, codes: Codes, place: str) -> Any:
    """Numbers are taken to be codes already."""
    if (array := np.asarray(values)).dtype.kind in "iuf":
        return values
    texts, indices = np.unique(array.astype(str), return_inverse=True)
    found = {text: code_of(text, codes) for text in texts.tolist()}
    if unknown := [text for text, code in found.items() if code is None]:
        raise InputError(f"{place}: {no_code(unknown[0], codes)}")
    return np.array(list(found.values()), dtype=float)[indices].reshape(array.shape)
