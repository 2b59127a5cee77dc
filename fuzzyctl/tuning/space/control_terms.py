"""A variable's terms in a control loop, with the parameters by which such loops are tuned by hand.

An input's gain rises as its outer terms move in from the ends of its range. A signed variable, such
as an error, usually wants the same change on both sides of zero, so lopsided changes are details.
"""

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from fuzzyctl.fuzzy.controller import Variable
from fuzzyctl.fuzzy.shapes import Shape
from fuzzyctl.language.analysis.names import Symbol
from fuzzyctl.language.dialects import Dialect
from fuzzyctl.language.edits import Edit
from fuzzyctl.tuning.space.freezing import Frozen
from fuzzyctl.tuning.space.term_parameters import RANGE_FACTOR, Limits, TermParameters

_MOST_GAIN = math.exp(3.0)
_SHIFT = 0.5  # of a signed output at 1, in widths of its range


class ControlTerms(TermParameters):
    def __init__(
        self, variable: Variable, symbol: Symbol, dialect: Dialect, frozen: Frozen, limits: Limits
    ) -> None:
        super().__init__(variable, symbol, dialect, frozen, limits)
        name, knots = variable.name, np.array(self._knots)
        is_signed = np.allclose(knots, -knots[::-1], 0.0, 1e-3 * (self._high - self._low))
        self._is_mirrored = is_signed and not self._pinned
        self._ends: list[str | None] = [None, None]  # the parameter that moves each inward
        if not (symbol.is_output or self._pinned) and self._places and self._low < self._high:
            for at, (end, side) in enumerate(((self._low, "low"), (self._high, "high"))):
                if self._frees_end(variable, symbol, end, 2 * at - 1):
                    self._ends[at] = f"{name} {'ends' if self._is_mirrored else f'{side} end'}"
        if not self._places:  # all of them had to stay
            self._ends = [None, None]
        self._skews: dict[str, tuple[str, str]] = {}  # each with the two gaps that it sets apart
        if self._is_mirrored:
            last = len(knots) - 2
            for at in range((last + 1) // 2):
                self._skews[f"{name} skew {at + 1}"] = self._gap(at), self._gap(last - at)
        dependent = {upper for _, upper in self._skews.values()}
        if len(knots) == 3:  # its two gaps cannot both grow
            dependent.update(gap for pair in self._skews.values() for gap in pair)
        shifts = [f"{name} low"] * (self._is_mirrored and self._moves_range)
        own = [each for each in self.names if each not in (*dependent, *shifts)]
        self.parts = [[*own, *dict.fromkeys(filter(None, self._ends))]]
        self.details = [list(self._skews) if self._places else [], shifts]
        self.names = [each for part in (*self.parts, *self.details) for each in part]

    def edits(self, parameters: Mapping[str, float]) -> Iterator[Edit]:
        gaps: dict[str, float] = {}
        for skew, (lower, upper) in self._skews.items():
            both, apart = parameters.get(lower, 0.0), parameters.get(skew, 0.0)
            gaps |= {lower: both + apart, upper: both - apart}
        return super().edits({**parameters, **gaps})

    def _frees_end(self, variable: Variable, symbol: Symbol, end: float, outward: int) -> bool:
        """Whether a term covers this end. One that stops short there keeps its corners on it."""
        beyond = end + outward * 1e-6 * (self._high - self._low)
        shapes = {t.name: t.shape for t in variable.terms if isinstance(t.shape, Shape)}
        covering = [name for name, shape in shapes.items() if shape.degree(end) > 0.0]
        for name in (name for name in covering if not shapes[name].degree(beyond)):
            staying = [token.span for token in symbol.terms[name].numbers if token.value == end]
            self._places = [place for place in self._places if place.token.span not in staying]
        return bool(covering) and not any(shape.is_discrete for shape in shapes.values())

    def _map(self, parameters: Mapping[str, float]) -> Callable[[float], float]:
        stretch, low, high = super()._map(parameters), self._low, self._high
        lower, upper = (
            (high - low) / 2 * (1.0 - _MOST_GAIN ** -max(parameters[name], 0.0)) if name else 0.0
            for name in self._ends
        )

        def move(x: float) -> float:
            if (lower or upper) and low <= x <= high:
                return float(np.interp(stretch(x), [low, high], [low + lower, high - upper]))
            return stretch(x)

        return move

    def _range(self, parameters: Mapping[str, float]) -> tuple[float, float]:
        if not self._is_mirrored:
            return super()._range(parameters)
        factor, width = RANGE_FACTOR ** parameters[f"{self._name} width"], self._high - self._low
        return factor * (self._low + _SHIFT * width * parameters[f"{self._name} low"]), factor
