"""A rough additive model, a mean for each bin of each input, to prepare the search."""

from collections.abc import Sequence

import numpy as np

from fuzzyctl.arrays import Floats, Ints

_FEWEST_BINS, _MOST_BINS, _ROWS_PER_BIN = 3, 10, 50
_SWEEPS = 3


class MainEffects:
    def __init__(self, inputs: Floats, categories: Sequence[int], targets: Floats) -> None:
        self._bins = [
            column.astype(np.int64) if count else _bins(column)
            for column, count in zip(inputs, categories, strict=True)
        ]
        self._sizes = [np.maximum(np.bincount(bins), 1) for bins in self._bins]
        self._residuals: Floats = targets - targets.mean(axis=1, keepdims=True)
        self._effects: dict[int, Floats] = {}

    def choose(self, count: int) -> list[int]:
        """One by one, the input that best explains what the earlier ones have left."""
        while len(self._effects) < count:
            others = (input for input in range(len(self._bins)) if input not in self._effects)
            self._refit(max(others, key=self.gain))
        return list(self._effects)

    def backfit(self, inputs: Sequence[int]) -> None:
        for input in list(inputs) * _SWEEPS:
            self._refit(input)

    def predictions(self) -> Floats:
        return sum(self._effects.values(), np.zeros_like(self._residuals))

    def partial_residuals(self, input: int) -> Floats:
        """The targets without the other inputs' effects."""
        return self._residuals + self._effects.get(input, 0.0)

    def _refit(self, input: int) -> None:
        partial = self.partial_residuals(input)
        self._effects[input] = self._means(input, partial)[:, self._bins[input]]
        self._residuals = partial - self._effects[input]

    def gain(self, input: int) -> float:
        """For each degree of freedom, since many bins explain more by chance."""
        sizes = self._sizes[input]
        explained = (sizes * np.square(self._means(input, self._residuals))).sum()
        return float(explained) / max(len(sizes) - 1, _FEWEST_BINS - 1)

    def _means(self, input: int, values: Floats) -> Floats:
        return np.array(
            [np.bincount(self._bins[input], row) / self._sizes[input] for row in values]
        )


def _bins(column: Floats) -> Ints:
    count = min(max(len(column) // _ROWS_PER_BIN, _FEWEST_BINS), _MOST_BINS)
    edges = np.unique(np.quantile(column, np.linspace(0, 1, count + 1)[1:-1]))
    # A value that many rows share, such as 0, gets a bin of its own.
    is_common = np.isin(column, [edge for edge in edges if np.mean(column == edge) > 1 / count])
    return np.unique(2 * edges.searchsorted(column) + is_common, return_inverse=True)[1]
