"""The terms whose sum is a unit's cost, for `verify`, the reports and the lower bound.

The search has its own definition, in `solver/costs.py`, so that these can check it.
"""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

# A `Fuel` with one output, or a record array of fuels with an output for each.
Fuels = Any
Values = Any

_LARGEST_EXPONENT = 300.0  # keeps the figures of an absurd dispatch finite


class CostTerm(ABC):
    coefficients: ClassVar[tuple[str, ...]]  # the fields of `Fuel` that it reads

    @abstractmethod
    def cost(self, fuel: Fuels, mw: Values) -> Values:
        """In $/h."""

    @abstractmethod
    def is_curved(self, fuel: Fuels) -> Values:
        """False where the term is a straight line."""

    @abstractmethod
    def chord_error(self, fuel: Fuels, low: Values, high: Values) -> Values:
        """The most by which a chord, across no valve point, lies above the term."""


class Quadratic(CostTerm):
    coefficients = ("a", "b", "c")

    def cost(self, fuel: Fuels, mw: Values) -> Values:
        return fuel.a * mw**2 + fuel.b * mw + fuel.c

    def is_curved(self, fuel: Fuels) -> Values:
        return fuel.a != 0

    def chord_error(self, fuel: Fuels, low: Values, high: Values) -> Values:
        return np.maximum(fuel.a, 0) * (high - low) ** 2 / 4


class ValvePointRipple(CostTerm):
    coefficients = ("e", "f", "pmin")

    def cost(self, fuel: Fuels, mw: Values) -> Values:
        return abs(fuel.e * np.sin(fuel.f * (fuel.pmin - mw)))

    def is_curved(self, fuel: Fuels) -> Values:
        return fuel.e * fuel.f != 0

    def chord_error(self, fuel: Fuels, low: Values, high: Values) -> Values:
        return 0.0  # it is concave between valve points


class Exponential(CostTerm):
    coefficients = ("eta", "delta")

    def cost(self, fuel: Fuels, mw: Values) -> Values:
        if not (fuel.eta.any() if isinstance(fuel.eta, np.ndarray) else fuel.eta):
            return 0.0  # as in most systems, which are then spared the work
        return fuel.eta * np.exp(np.minimum(fuel.delta * mw, _LARGEST_EXPONENT))

    def is_curved(self, fuel: Fuels) -> Values:
        return fuel.eta * fuel.delta != 0

    def chord_error(self, fuel: Fuels, low: Values, high: Values) -> Values:
        steepest = np.maximum(self.cost(fuel, low), self.cost(fuel, high))
        return np.maximum(steepest, 0) * (fuel.delta * (high - low)) ** 2 / 8


COST_TERMS: tuple[CostTerm, ...] = (Quadratic(), ValvePointRipple(), Exponential())
EMISSION_TERMS: tuple[CostTerm, ...] = (Quadratic(), Exponential())
COEFFICIENTS = tuple(dict.fromkeys(name for term in COST_TERMS for name in term.coefficients))


def total_cost(fuel: Fuels, mw: Values) -> Values:
    return sum(term.cost(fuel, mw) for term in COST_TERMS)


def total_emission(curve: Fuels, mw: Values) -> Values:
    """`curve` is an `Emission`, or a record array of them."""
    return sum(term.cost(curve, mw) for term in EMISSION_TERMS)


def chord_error(fuel: Fuels, low: Values, high: Values) -> Values:
    return sum(term.chord_error(fuel, low, high) for term in COST_TERMS)


def emission_chord_error(curve: Fuels, low: Values, high: Values) -> Values:
    return sum(term.chord_error(curve, low, high) for term in EMISSION_TERMS)


def is_curved(fuel: Fuels) -> Values:
    return np.any([term.is_curved(fuel) for term in COST_TERMS], axis=0)
