"""From the start file to a few fits of one model, from the closest to the simplest."""

import math
from collections.abc import Iterator

import numpy as np

from fuzzyctl.execution.tasks import Progress
from fuzzyctl.tuning.fitting.descent import (
    descended,
    least_squares,
    movable_groups,
    with_best_conclusions,
)
from fuzzyctl.tuning.fitting.loss import Loss
from fuzzyctl.tuning.fitting.model import Candidate
from fuzzyctl.tuning.fitting.restarts import evened, relaxed, with_own_terms
from fuzzyctl.tuning.fitting.simplifying import pruned

_AKAIKE = 2.0  # the price of a change by Akaike's criterion; by Schwarz's it is log(rows)
_STRICT = 3.0  # times Schwarz's
_MOST_RELAXATIONS = 3
_USUAL_DESCENTS, _DESCENTS_SHARE = 9, 0.7  # for the progress bar


class Search:
    """`fits` holds the best so far at any moment, so that Ctrl-C loses little."""

    def __init__(self, loss: Loss) -> None:
        self.loss, self.fits = loss, [loss.model.start]
        self._price = max(math.log(loss.rows), _AKAIKE)

    def run(self, progress: Progress) -> None:
        loss, price = self.loss, self._price
        for count, start in enumerate(self._starts(), 1):
            self._consider(descended(loss, start, price))
            progress(_DESCENTS_SHARE * count / max(count + 1, _USUAL_DESCENTS))
        (tied,) = self.fits
        self._consider(tied := least_squares(loss, tied, movable_groups(loss, tied)))
        candidate, prices = self._loosened(tied), [_AKAIKE, price, _STRICT * price]
        for count, price in enumerate(prices):
            progress(_DESCENTS_SHARE + (1 - _DESCENTS_SHARE) * (count + 1) / (len(prices) + 1))
            if count < 2:  # a loosened fit may be too tangled to find its way back
                tied = pruned(loss, tied, price, tied)
            options = [pruned(loss, candidate, price, self.fits[0]), tied]
            candidate = min(options, key=lambda option: loss.penalised(option, price))
            self.fits.append(candidate)
        del self.fits[0]

    def _consider(self, candidate: Candidate) -> None:
        fits = (*self.fits, candidate)
        self.fits = [min(fits, key=lambda fit: self.loss.penalised(fit, self._price))]

    def _starts(self) -> Iterator[Candidate]:
        loss, start = self.loss, self.loss.model.start
        yield (swept := with_best_conclusions(loss, start, self._price))
        if swept.terms != start.terms:
            yield start
        if (separate := with_own_terms(loss, start)) is not start:
            yield separate
        layouts = [start]
        for layout in (evened(loss, start), evened(loss, start, spaced=True)):
            if layout and not any(self._are_alike(layout, other) for other in layouts):
                layouts.append(layout)
                yield with_best_conclusions(loss, layout, self._price)
        for layout in layouts:
            yield from relaxed(loss, layout)
        for _ in range(_MOST_RELAXATIONS):
            (best,) = self.fits
            yield from (other for other in relaxed(loss, best) if other.terms != best.terms)
            if self.fits[0].terms == best.terms:
                break

    def _are_alike(self, one: Candidate, other: Candidate) -> bool:
        return bool((abs(one.numbers - other.numbers) <= 0.02 * self.loss.scales).all())

    def _loosened(self, candidate: Candidate) -> Candidate:
        """Corners may now part, and the weights that promise most may change."""
        loss, model = self.loss, self.loss.model
        groups = model.groups(candidate.numbers, across_terms=False)
        quadratic = loss.quadratic(candidate, groups)
        promise = (
            quadratic.gradient * np.maximum(quadratic.gradient, 0) / quadratic.hessian.diagonal()
        )
        groups = [
            group
            for group, gain in zip(groups, promise, strict=True)
            if group[0] < model.of_weights.start or candidate.numbers[group[0]] != 1 or gain > 0.5
        ]
        candidate = with_best_conclusions(loss, least_squares(loss, candidate, groups), self._price)
        return least_squares(loss, candidate, groups, steps=5)
