"""The power balance with transmission losses, for kernels."""

import math
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.jit import inlined

BALANCED_MW = 1e-8


class Network(NamedTuple):
    b: Floats  # empty where there are no losses
    b_diagonal: Floats
    b0: Floats
    b00: float


def build_network(system: System) -> Network:
    count, losses = len(system.units), system.losses
    if losses is None:
        return Network(np.zeros((0, 0)), np.zeros(count), np.zeros(count), 0.0)
    b = np.array(losses.b, float, order="C")
    return Network(b, b.diagonal().copy(), np.array(losses.b0, float), float(losses.b00))


@inlined
def delivered(network: Network, outputs: Floats, shares: Floats) -> float:
    """The MW that reach the load. Fills in the share of one more MW from each unit that would."""
    total = -network.b00
    for u in range(len(outputs)):
        total += outputs[u]
        shares[u] = 1.0
    # B is symmetric. Adding up its rows vectorises with no change to the order of any sum, so
    # every processor rounds alike, and ties between equal dispatches fall the same way.
    for u in range(len(network.b)):
        twice = 2.0 * outputs[u]
        for v in range(len(outputs)):
            shares[v] -= network.b[u, v] * twice
    for u in range(len(network.b)):
        total -= (0.5 * (1.0 - shares[u]) + network.b0[u]) * outputs[u]
        shares[u] -= network.b0[u]
    return total


@inlined
def coupling(network: Network, u: int, v: int) -> float:
    return network.b[u, v] if len(network.b) else 0.0


@inlined
def gain(network: Network, unit: int, share: float, shift: float) -> float:
    """The MW more that reach the load when a unit shifts its output."""
    return (share - network.b_diagonal[unit] * shift) * shift


@inlined
def shift_for(network: Network, unit: int, share: float, wanted: float) -> float:
    """The inverse of `gain`; NaN if no shift delivers that much."""
    if len(network.b) == 0:
        return wanted
    # This form of the quadratic's root does not cancel when losses are small.
    root = math.sqrt(share * share - 4.0 * network.b_diagonal[unit] * wanted)
    return 2.0 * wanted / (share + root)


@inlined
def offsetting_shift(
    network: Network, shares: Floats, mover: int, shift: float, unit: int
) -> float:
    """The shift of `unit` that keeps the balance when `mover` shifts."""
    share = shares[unit] - 2.0 * coupling(network, mover, unit) * shift
    return shift_for(network, unit, share, -gain(network, mover, shares[mover], shift))


@inlined
def move(network: Network, outputs: Floats, shares: Floats, unit: int, mw: float) -> None:
    """Set one unit's output, and keep all units' shares up to date."""
    for v in range(len(network.b)):
        shares[v] -= 2.0 * network.b[unit, v] * (mw - outputs[unit])
    outputs[unit] = mw
