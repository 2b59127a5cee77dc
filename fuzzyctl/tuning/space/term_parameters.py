"""Moves a variable's terms by stretching the axis that they all stand on.

One increasing map moves every corner and centre, so terms keep their order and their overlaps at
any point. Each gap between neighbouring corners has a parameter, and so has each end of an output's
range. Where terms leave gaps or overlap too much, one more resizes them to overlap evenly.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fuzzyctl.fuzzy.controller import Variable
from fuzzyctl.language.analysis.names import Symbol
from fuzzyctl.language.dialects import Dialect
from fuzzyctl.language.edits import Edit, decimal
from fuzzyctl.language.syntax import tree
from fuzzyctl.tuning.space.freezing import Frozen
from fuzzyctl.tuning.space.term_numbers import Place, Width, term_numbers

# What a parameter does at 1.
_GAP_FACTOR = math.exp(4.0)
RANGE_FACTOR = math.exp(3.0)
_RANGE_SHIFT = 0.5  # in widths of the range
_RANGE_RETURN = 2.0  # or, if that is more, in distances of the range from 0
_FIT_REACH = 5.0  # so terms overlap evenly from 0.2 on
_MOST_KNOTS = 16
_LEAST_ROOM = 0.125  # of its width, which a range keeps when it is pushed against its upper limit


class Limits(NamedTuple):
    """How far an output's range may move. One that starts beyond them goes no further out."""

    low: float = -math.inf
    high: float = math.inf


class TermParameters:
    def __init__(
        self, variable: Variable, symbol: Symbol, dialect: Dialect, frozen: Frozen, limits: Limits
    ) -> None:
        self._limits = limits
        self._name, self._low, self._high = variable.name, variable.low, variable.high
        self._places: list[Place] = []
        self._widths: list[Width] = []
        self._pinned: set[float] = set()
        for name, numbers in term_numbers(variable, symbol, dialect).items():
            values = [place.token.value for place in numbers.places]
            if frozen.holds_term(variable.name, name):
                self._pinned.update(values)
                continue
            self._places += numbers.places
            self._widths += numbers.widths
            # An input's axis reaches out to terms beyond its range, so that they can come in.
            if not symbol.is_output and min(values) < max(values) <= variable.low:
                self._low = min(self._low, *values)
            if not symbol.is_output and max(values) > min(values) >= variable.high:
                self._high = max(self._high, *values)
        self._moves_range = bool(
            symbol.is_output and self._places and not frozen.holds_range(variable)
        )
        if self._moves_range:
            ranges = [*(symbol.block.all(tree.Range) if symbol.block else []), symbol.range]
            ends = {end.span: end for given in ranges if given for end in (given.low, given.high)}
            self._places += [Place(e, e.value) for e in ends.values() if math.isfinite(e.value)]
        self._knots = self._find_knots()
        last = len(self._knots) - 1
        fixed = [i for i, knot in enumerate(self._knots) if i in (0, last) or knot in self._pinned]
        self._stretches = [range(a, b) for a, b in pairwise(fixed) if b - a > 1]

        self.names = [self._gap(index) for stretch in self._stretches for index in stretch]
        self.names += [f"{self._name} low", f"{self._name} width"] * self._moves_range
        if any(number.even != number.token.value for number in self._places + self._widths):
            self.names.append(f"{self._name} fit")
        self.parts = [self.names]  # a reader sees them all as one change
        self.details: list[list[str]] = []

    def edits(self, parameters: Mapping[str, float]) -> Iterator[Edit]:
        if not any(parameters[name] for name in self.names):
            return
        move = self._map(parameters)
        unevenness = round(
            min(max(1.0 - _FIT_REACH * parameters.get(f"{self._name} fit", 0.0), 0.0), 1.0), 1
        )

        def fitted(number: Place | Width) -> float:
            old = number.token.value
            return old if unevenness == 1.0 else number.even + unevenness * (old - number.even)

        moved = [(place.token, move(fitted(place))) for place in self._places]
        kept = self._pinned | {new for token, new in moved if new == token.value}
        texts = _rounded_texts({new for _, new in moved}, kept)
        for token, new in moved:
            if float(texts[new]) != token.value:
                yield Edit(token.span, texts[new])
        for width in self._widths:
            # The side that stretches more decides, so the curve still covers what it did.
            value, centre = fitted(width), width.centre
            reach = width.reach(value)
            factor = max(abs(move(centre + s * reach) - move(centre)) for s in (-1, 1)) / reach
            value *= (factor or 1.0) ** (-1 if width.label == "gain" else 1)
            if not math.isclose(value, width.token.value):
                places = 2 - math.floor(math.log10(abs(value)))
                yield Edit(width.token.span, decimal(value, places))

    def _gap(self, index: int) -> str:
        return f"{self._name} gap {index + 1}"

    def _find_knots(self) -> list[float]:
        low, high = self._low, self._high
        free = sorted({p.token.value for p in self._places if low < p.token.value < high})
        pinned = [value for value in self._pinned if low < value < high]
        return sorted({low, high, *pinned, *free[:: math.ceil(len(free) / _MOST_KNOTS) or 1]})

    def _map(self, parameters: Mapping[str, float]) -> Callable[[float], float]:
        knots = np.array(self._knots)
        for stretch in self._stretches:
            ends = knots[stretch.start : stretch.stop + 1]
            factors = [_GAP_FACTOR ** parameters[self._gap(index)] for index in stretch]
            sums = np.cumsum(np.diff(ends) * factors)
            ends[1:-1] = ends[0] + (ends[-1] - ends[0]) * sums[:-1] / sums[-1]
        new_low, scale = self._range(parameters) if self._moves_range else (self._low, 1.0)

        def move(x: float) -> float:
            if self._low <= x <= self._high:
                x = float(np.interp(x, self._knots, knots))
            return x if (new_low, scale) == (self._low, 1.0) else new_low + (x - self._low) * scale

        return move

    def _range(self, parameters: Mapping[str, float]) -> tuple[float, float]:
        """The range's new lower end, and the factor on its width."""
        low, width = self._low, self._high - self._low
        floor, ceiling = min(low, self._limits.low), max(self._high, self._limits.high)
        reach = max(_RANGE_SHIFT * (width or 1.0), _RANGE_RETURN * low)
        low = min(
            max(low + parameters[f"{self._name} low"] * reach, floor), ceiling - _LEAST_ROOM * width
        )
        factor = RANGE_FACTOR ** parameters[f"{self._name} width"]
        return low, min(factor, (ceiling - low) / width) if width else 1.0


def _rounded_texts(values: set[float], kept: set[float]) -> dict[float, str]:
    """Each value with a hundredth of the span's precision, or with what keeps it in order."""
    ordered = sorted(values | kept)
    span = ordered[-1] - ordered[0] or 1.0
    texts = {value: np.format_float_positional(value, trim="-") for value in kept}
    for index, value in enumerate(ordered):
        if value not in kept:
            # Rounding by under half of the way to either neighbour cannot reach or pass it.
            neighbours = ordered[max(index - 1, 0) : index] + ordered[index + 1 : index + 2]
            room = min([span / 50, *(abs(value - other) / 2 for other in neighbours)])
            texts[value] = decimal(value, -math.floor(math.log10(max(room, 1e-300))))
    return texts
