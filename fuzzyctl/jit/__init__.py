"""How code is compiled with numba, and cached between runs.

Compiled code never allocates: callers pass it arrays to fill. That spares numba's reference
counting, which is slow to compile and slow to run. It also never raises: division by zero gives
infinity or NaN, as in NumPy.

With NUMBA_DISABLE_JIT=1 the same code runs as Python, for a debugger. So a kernel uses NumPy's
functions wherever those of `math` could raise, and its records are made by `record`.
"""

from fuzzyctl.jit.decorators import inlined, kernel, record, reordered, subroutine
from fuzzyctl.jit.pointers import compile_pointers, is_compiled, pointer, uncompiled

__all__ = [
    "compile_pointers",
    "inlined",
    "is_compiled",
    "kernel",
    "pointer",
    "record",
    "reordered",
    "subroutine",
    "uncompiled",
]
