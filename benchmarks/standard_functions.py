"""Standard test functions, none of which the study of the general rules has seen.

Each takes a point that is 0 at the minimum, and gives 0 there.
"""

from collections.abc import Callable

import numpy as np
from numba import njit

from fuzzyctl.arrays import Floats

REACH = 100.0  # every variable lies within ± this; a function scales it to its own usual range

Function = Callable[[Floats], float]


@njit
def sphere(z: Floats) -> float:
    return (z**2).sum()


@njit
def elliptic(z: Floats) -> float:
    return (10.0 ** np.linspace(0.0, 6.0, len(z)) * z**2).sum()


@njit
def bent_cigar(z: Floats) -> float:
    return z[0] ** 2 + 1e6 * (z[1:] ** 2).sum()


@njit
def schwefel_1_2(z: Floats) -> float:
    return (np.cumsum(z) ** 2).sum()


@njit
def zakharov(z: Floats) -> float:
    x = 0.1 * z
    weighted = (0.5 * np.arange(1, len(x) + 1) * x).sum()
    return (x**2).sum() + weighted**2 + weighted**4


@njit
def rosenbrock(z: Floats) -> float:
    x = 1.0 + 0.02048 * z
    return (100.0 * (x[1:] - x[:-1] ** 2) ** 2 + (1.0 - x[:-1]) ** 2).sum()


@njit
def rastrigin(z: Floats) -> float:
    x = 0.0512 * z
    return (x**2 + 20.0 * np.sin(np.pi * x) ** 2).sum()


@njit
def ackley(z: Floats) -> float:
    x = 0.32 * z
    bowl = 20.0 * (1.0 - np.exp(-0.2 * np.sqrt((x**2).mean())))
    return bowl + np.e - np.exp(np.cos(2.0 * np.pi * x).mean())


@njit
def griewank(z: Floats) -> float:
    x = 6.0 * z
    return 1.0 + (x**2).sum() / 4000.0 - np.cos(x / np.sqrt(np.arange(1, len(x) + 1))).prod()


@njit
def levy(z: Floats) -> float:
    w = 1.0 + 0.025 * z
    middle = ((w[:-1] - 1.0) ** 2 * (1.0 + 10.0 * np.sin(np.pi * w[:-1] + 1.0) ** 2)).sum()
    last = (w[-1] - 1.0) ** 2 * (1.0 + np.sin(2.0 * np.pi * w[-1]) ** 2)
    return np.sin(np.pi * w[0]) ** 2 + middle + last


# A function, and whether its axes are rotated.
SUITE: list[tuple[Function, bool]] = [
    *[(sphere, False), (schwefel_1_2, False), (rosenbrock, False), (rastrigin, False)],
    *[(levy, False), (elliptic, True), (bent_cigar, True), (zakharov, True)],
    *[(rastrigin, True), (ackley, True), (griewank, True)],
]


def instance(number: int, dimensions: int, seed: int) -> Function:
    """One of the suite, shifted and perhaps rotated at random."""
    function, rotated = SUITE[number]
    rng = np.random.default_rng([number, dimensions, seed])
    centre = rng.uniform(-0.8 * REACH, 0.8 * REACH, dimensions)
    if not rotated:
        return lambda x: function(x - centre)
    axes = np.linalg.qr(rng.normal(size=(dimensions, dimensions)))[0]
    return lambda x: function(axes @ (x - centre))
