"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood 2014).

Its k-th number is a hash of k, so a loop can draw many at once and still vectorise. NumPy's
generators cost ten times as much inside a kernel.
"""

import math

import numpy as np
from numpy.typing import NDArray

from fuzzyctl.arrays import Floats
from fuzzyctl.jit import inlined
from fuzzyctl.jit.vectors import use_widest_vectors

Words = NDArray[np.uint64]

_STRIDE = np.uint64(0x9E3779B97F4A7C15)


def new_stream(seed: int) -> Words:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@inlined
def _scramble(word: np.uint64) -> np.uint64:
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inlined
def fill_with_bits(stream: Words, words: Words) -> None:
    use_widest_vectors()
    start = stream[0]
    for k in range(len(words)):
        words[k] = _scramble(start + np.uint64(k + 1) * _STRIDE)
    stream[0] = start + np.uint64(len(words)) * _STRIDE


@inlined
def uniform(stream: Words) -> float:
    """A number in [0, 1)."""
    stream[0] += _STRIDE
    return float(np.int64(_scramble(stream[0]) >> np.uint64(11))) * 2.0**-53


@inlined
def below(stream: Words, count: int) -> int:
    """A whole number from 0 to count − 1."""
    return int(uniform(stream) * count)


@inlined
def normal(stream: Words) -> float:
    """A standard normal number, by the Box–Muller transform."""
    radius = math.sqrt(-2.0 * math.log(1.0 - uniform(stream)))
    return radius * math.cos(2.0 * math.pi * uniform(stream))


@inlined
def fill_with_normals(stream: Words, values: Floats) -> None:
    """Two at a time by Marsaglia's polar method, which needs no trigonometry."""
    for j in range(0, len(values), 2):
        u = v = squared = 0.0
        while not 0.0 < squared < 1.0:
            u, v = 2.0 * uniform(stream) - 1.0, 2.0 * uniform(stream) - 1.0
            squared = u * u + v * v
        factor = math.sqrt(-2.0 * math.log(squared) / squared)
        values[min(j + 1, len(values) - 1)] = v * factor
        values[j] = u * factor


@inlined
def cauchy(stream: Words) -> float:
    return math.tan(math.pi * (uniform(stream) - 0.5))
