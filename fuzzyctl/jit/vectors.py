"""Two ways to help the hottest loops use the processor's vector units."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, overload
from numpy.typing import ArrayLike

from fuzzyctl.arrays import Floats
from fuzzyctl.jit.internals.compiler import prefer_wide_vectors

_CACHE_LINE = 64  # bytes


def aligned(values: ArrayLike) -> Floats:
    """A copy that starts on a cache line, so that fewer loads straddle two."""
    source = np.asarray(values, float)
    room = np.empty(source.size + _CACHE_LINE // source.itemsize)
    start = -room.ctypes.data % _CACHE_LINE // source.itemsize
    copy = room[start : start + source.size].reshape(source.shape)
    copy[...] = source
    return copy


def use_widest_vectors() -> None:
    """Call this in a compiled function. On Intel, LLVM would leave half of each register unused."""


@overload(use_widest_vectors, inline="always")
def _use_widest_vectors() -> Any:
    return lambda: _mark_function()


@intrinsic
def _mark_function(_typing: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        prefer_wide_vectors(builder)
        return context.get_dummy_value()

    return types.none(), generate
