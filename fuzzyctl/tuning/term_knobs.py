"""Moves a variable's terms by stretching the axis that they all stand on.

One increasing map moves every corner and centre, so terms keep their order and their overlaps
whatever the knobs say. Each gap between neighbouring corners has a knob, and so has each end of an
output's range.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fuzzyctl.fuzzy.controller import Variable
from fuzzyctl.language import syntax
from fuzzyctl.language.dialects import Dialect
from fuzzyctl.language.formulas import is_formula
from fuzzyctl.language.names import Symbol
from fuzzyctl.language.terms import spelling_of
from fuzzyctl.language.tokens import Token
from fuzzyctl.tuning.edits import Edit, decimal
from fuzzyctl.tuning.freezing import Frozen

# What a knob does when it is turned all the way.
_GAP_FACTOR = math.exp(4.0)
_RANGE_FACTOR = math.exp(2.0)
_RANGE_SHIFT = 0.5  # in widths of the range
_MOST_KNOTS = 16
_HIGHEST = {"F": 2.0}  # DE's usual limit; the other outputs are shares, up to 1
# How far a curve reaches from its centre, as a multiple of the number that says so.
_REACHES = {"sd": 1.0, "half-width": 1.0, "width": 0.5, "gain": 1.0}


class _Width(NamedTuple):
    token: Token
    label: str
    centre: float


class TermKnobs:
    def __init__(self, variable: Variable, symbol: Symbol, dialect: Dialect, frozen: Frozen):
        self._variable = variable
        self._places: list[Token] = []
        self._widths: list[_Width] = []
        self._pinned: set[float] = set()
        for name, term in symbol.terms.items():
            places, widths = _numbers(term, dialect)
            if frozen.holds_term(variable.name, name):
                self._pinned.update(token.value for token in places)
            else:
                self._places += [token for token in places if math.isfinite(token.value)]
                self._widths += widths
        self._moves_range = bool(
            symbol.is_output and self._places and not frozen.holds_range(variable)
        )
        ranges = [*(symbol.block.all(syntax.Range) if symbol.block else []), symbol.range]
        ends = [end for given in ranges if given for end in (given.low, given.high)]
        self._places += [end for end in ends if math.isfinite(end.value)]
        self._knots = self._find_knots()
        last = len(self._knots) - 1
        fixed = [i for i, knot in enumerate(self._knots) if i in (0, last) or knot in self._pinned]
        self._stretches = [range(a, b) for a, b in pairwise(fixed) if b - a > 1]

    @property
    def names(self) -> list[str]:
        gaps = [self._gap(index) for stretch in self._stretches for index in stretch]
        return (
            gaps + [f"{self._variable.name} {end}" for end in ("low", "width")] * self._moves_range
        )

    def edits(self, knobs: Mapping[str, float]) -> Iterator[Edit]:
        if not any(knobs[name] for name in self.names):
            return
        move = self._map(knobs)
        moved = {token.value: move(token.value) for token in self._places}
        texts = _tidy(moved, self._pinned)
        for token in self._places:
            if token.value in texts and float(texts[token.value]) != token.value:
                yield Edit(token.span, texts[token.value])
        for token, label, centre in self._widths:
            # The side that stretches more decides, so the curve still covers what it did.
            reach = _REACHES[label] * abs(1.0 / token.value if label == "gain" else token.value)
            factor = max(abs(move(centre + s * reach) - move(centre)) for s in (-1, 1)) / reach
            if factor > 0.0 and not math.isclose(factor, 1.0):
                value = token.value / factor if label == "gain" else token.value * factor
                yield Edit(token.span, decimal(value, 2 - math.floor(math.log10(abs(value)))))

    def _gap(self, index: int) -> str:
        return f"{self._variable.name} gap {index + 1}"

    def _find_knots(self) -> list[float]:
        low, high = self._variable.low, self._variable.high
        free = sorted({token.value for token in self._places if low < token.value < high})
        pinned = [value for value in self._pinned if low < value < high]
        return sorted({low, high, *pinned, *free[:: math.ceil(len(free) / _MOST_KNOTS) or 1]})

    def _map(self, knobs: Mapping[str, float]) -> Callable[[float], float]:
        low, high, name = self._variable.low, self._variable.high, self._variable.name
        knots = np.array(self._knots)
        for stretch in self._stretches:
            ends = knots[stretch.start : stretch.stop + 1]
            factors = [_GAP_FACTOR ** knobs[self._gap(index)] for index in stretch]
            sums = np.cumsum(np.diff(ends) * factors)
            ends[1:-1] = ends[0] + (ends[-1] - ends[0]) * sums[:-1] / sums[-1]
        new_low, scale = low, 1.0
        if self._moves_range:
            floor, ceiling = min(low, 0.0), max(high, _HIGHEST.get(name.upper(), 1.0))
            new_low += knobs[f"{name} low"] * _RANGE_SHIFT * (high - low or 1.0)
            new_low = min(max(new_low, floor), ceiling - (high - low) / _RANGE_FACTOR)
            if high > low:
                scale = min(
                    _RANGE_FACTOR ** knobs[f"{name} width"], (ceiling - new_low) / (high - low)
                )

        def move(x: float) -> float:
            stretched = float(np.interp(x, self._knots, knots)) if low <= x <= high else x
            return new_low + (stretched - low) * scale

        return move


def _numbers(term: syntax.Term, dialect: Dialect) -> tuple[list[Token], list[_Width]]:
    """A term's places on the axis, and its widths. Degrees, slopes and formulas stay."""
    if is_formula(term):
        return [], []
    spelling = spelling_of(term.shape, dialect) if term.shape else None
    if spelling is None:
        return term.numbers[::2], []
    labelled = list(zip(term.numbers, spelling.labels.split(), strict=False))
    places = [token for token, label in labelled if label not in (*_REACHES, "slope")]
    widths = [(token, label) for token, label in labelled if label in _REACHES]
    return places, [_Width(*w, centre.value) for w, centre in zip(widths, places, strict=False)]


def _tidy(moved: dict[float, float], pinned: set[float]) -> dict[float, str]:
    """Each place with a hundredth of the span's precision, or with what keeps it in order."""
    moved = {old: new for old, new in moved.items() if old not in pinned and new != old} | {
        old: old for old in (*pinned, *(old for old, new in moved.items() if new == old))
    }
    olds = sorted(old for old in moved if math.isfinite(old))
    news = [moved[old] for old in olds]
    span = news[-1] - news[0] or 1.0
    texts = {}
    for index, (old, new) in enumerate(zip(olds, news, strict=True)):
        if new != old:
            # Rounding by under half of the way to either neighbour cannot reach or pass it.
            neighbours = news[max(index - 1, 0) : index] + news[index + 1 : index + 2]
            room = min([span / 50, *(abs(new - other) / 2 for other in neighbours)])
            texts[old] = decimal(new, -math.floor(math.log10(max(room, 1e-300))))
    return texts
