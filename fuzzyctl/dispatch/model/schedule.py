"""Outputs for every hour and unit of a system, and the quantities that follow from them."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.fleet import fleet_of
from fuzzyctl.dispatch.model.system import System

_BLOCK_CELLS = 1_000_000


class Block(NamedTuple):
    """Consecutive hours of a schedule."""

    first_hour: int
    outputs: Floats
    before: Floats  # the outputs an hour earlier; NaN where they are unknown

    @property
    def hours(self) -> slice:
        return slice(self.first_hour, self.first_hour + len(self.outputs))


class Schedule:
    """Each quantity has a value for each period. Costs and emission are totals; the rest, MW."""

    def __init__(self, system: System, outputs: ArrayLike) -> None:
        self.system, self.fleet = system, fleet_of(system)
        shape = (len(system.demand), len(system.units))
        self.outputs: Floats = np.asarray(outputs, dtype=float).reshape(shape)

    def blocks(self) -> Iterator[Block]:
        """Some hours at a time, so that a year of a large fleet needs little memory."""
        hours = max(1, _BLOCK_CELLS // len(self.fleet.fuels.unit))
        for start in range(0, len(self.outputs), hours):
            outputs = self.outputs[start : start + hours]
            previous = self.outputs[start - 1] if start else self.fleet.p0
            yield Block(start, outputs, np.vstack([previous, outputs[:-1]]))

    @cached_property
    def costs(self) -> Floats:
        return self.system.period_hours * self._totals(
            lambda block: self.fleet.costs(block.outputs)
        )

    @cached_property
    def emission(self) -> Floats:
        rates = self._totals(lambda block: self.fleet.emissions(block.outputs))
        return self.system.period_hours * rates

    @cached_property
    def reserve(self) -> Floats:
        return self._totals(lambda block: self.fleet.reserves(block.outputs, block.hours))

    @cached_property
    def curtailment(self) -> Floats:
        """What the units that vary could have given, and did not."""
        unused = self.fleet.available - self.outputs[:, self.fleet.varying]
        curtailment: Floats = np.maximum(unused, 0).sum(axis=1)
        return curtailment

    @cached_property
    def loss(self) -> Floats:
        losses = self.system.losses
        return losses.at(self.outputs) if losses else np.zeros(len(self.outputs))

    @cached_property
    def imbalance(self) -> Floats:
        """Output less loss less demand."""
        imbalance: Floats = self.outputs.sum(axis=1) - self.loss - self.system.demand
        return imbalance

    def _totals(self, by_unit: Callable[[Block], Floats]) -> Floats:
        return np.concatenate([by_unit(block).sum(axis=1) for block in self.blocks()])
