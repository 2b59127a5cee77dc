"""Two ways to help the hottest loops use the processor's vector units."""

from typing import Any

import numpy as np
from numba.core import types
from numba.extending import intrinsic
from numpy.typing import ArrayLike

from fuzzyctl.compiled import Floats

_CACHE_LINE = 64  # bytes


def aligned(values: ArrayLike) -> Floats:
    """A copy that starts on a cache line, so that fewer loads straddle two."""
    source = np.asarray(values, float)
    room = np.empty(source.size + _CACHE_LINE // source.itemsize)
    start = -room.ctypes.data % _CACHE_LINE // source.itemsize
    copy = room[start : start + source.size].reshape(source.shape)
    copy[...] = source
    return copy


@intrinsic
def use_widest_vectors(_typing: Any) -> Any:
    """Call this in a compiled function. On Intel, LLVM would leave half of each register unused."""

    def generate(context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        # llvmlite's own `add` takes only the attributes that it knows.
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return types.none(), generate
