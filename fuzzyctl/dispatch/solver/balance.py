"""The power balance with transmission losses, for kernels.

A unit's delivery factor is its inverse penalty factor: the part of one more MW from it that
reaches the load.
"""

from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.jit import inlined

BALANCED_MW = 1e-8


class LossCoefficients(NamedTuple):
    b: Floats  # empty where there are no losses
    b_diagonal: Floats
    b0: Floats
    b00: float


def build_loss_coefficients(system: System) -> LossCoefficients:
    count, losses = len(system.units), system.losses
    if losses is None:
        return LossCoefficients(np.zeros((0, 0)), np.zeros(count), np.zeros(count), 0.0)
    b = np.array(losses.b, float, order="C")
    return LossCoefficients(b, b.diagonal().copy(), np.array(losses.b0, float), float(losses.b00))


@inlined
def delivered(loss: LossCoefficients, outputs: Floats, delivery_factors: Floats) -> float:
    """The MW that reach the load. Fills in each unit's delivery factor."""
    total = -loss.b00
    for u in range(len(outputs)):
        total += outputs[u]
        delivery_factors[u] = 1.0
    # B is symmetric. Adding up its rows vectorises with no change to the order of any sum, so
    # every processor rounds alike, and ties between equal dispatches fall the same way.
    for u in range(len(loss.b)):
        twice = 2.0 * outputs[u]
        for v in range(len(outputs)):
            delivery_factors[v] -= loss.b[u, v] * twice
    for u in range(len(loss.b)):
        total -= (0.5 * (1.0 - delivery_factors[u]) + loss.b0[u]) * outputs[u]
        delivery_factors[u] -= loss.b0[u]
    return total


@inlined
def coupling(loss: LossCoefficients, u: int, v: int) -> float:
    return loss.b[u, v] if len(loss.b) else 0.0


@inlined
def gain(loss: LossCoefficients, unit: int, factor: float, shift: float) -> float:
    """The MW more that reach the load when a unit shifts its output."""
    return (factor - loss.b_diagonal[unit] * shift) * shift


@inlined
def shift_for(loss: LossCoefficients, unit: int, factor: float, wanted: float) -> float:
    """The inverse of `gain`; NaN if no shift delivers that much."""
    if len(loss.b) == 0:
        return wanted
    # This form of the quadratic's root does not cancel when losses are small.
    root = np.sqrt(factor * factor - 4.0 * loss.b_diagonal[unit] * wanted)
    return 2.0 * wanted / (factor + root)


@inlined
def offsetting_shift(
    loss: LossCoefficients, delivery_factors: Floats, moved: int, shift: float, unit: int
) -> float:
    """The shift of `unit` that keeps the balance when `moved` shifts."""
    factor = delivery_factors[unit] - 2.0 * coupling(loss, moved, unit) * shift
    return shift_for(loss, unit, factor, -gain(loss, moved, delivery_factors[moved], shift))


@inlined
def move(
    loss: LossCoefficients, outputs: Floats, delivery_factors: Floats, unit: int, mw: float
) -> None:
    """Set one unit's output, and keep all delivery factors up to date."""
    for v in range(len(loss.b)):
        delivery_factors[v] -= 2.0 * loss.b[unit, v] * (mw - outputs[unit])
    outputs[unit] = mw
