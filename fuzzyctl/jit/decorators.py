"""The decorators that make kernels and their subroutines."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from fuzzyctl.jit.internals.cache import attach_cache
from fuzzyctl.jit.internals.compiler import without_machine_code, without_reference_counts
from fuzzyctl.jit.stamp import source_stamp

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "fastmath": False, **without_reference_counts()}
_SUBROUTINE_OPTIONS = _OPTIONS | without_machine_code()
# All of fast-math but the promise that there is no NaN or infinity.
_REORDERING = {"reassoc", "contract", "nsz", "arcp"}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if dispatcher is function:  # NUMBA_DISABLE_JIT
        return _without_warnings(function)
    if not attach_cache(dispatcher, function):
        dispatcher = _with_public_cache(function) or dispatcher
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """Let compiled code call a function. Called from Python, it stays plain Python."""
    return cast(Function, register_jitable(**_SUBROUTINE_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A small subroutine that is always inlined, so that loops around it can vectorise."""
    return cast(Function, register_jitable(forceinline=True, **_SUBROUTINE_OPTIONS)(function))


def reordered(function: Function) -> Function:
    """An inlined subroutine whose arithmetic may be fused and reordered, so sums vectorise.

    A loop that sums must write to no array. It would vectorise only where the arrays happen to lie
    far enough apart, and so round differently from one run to the next.
    """
    options = _SUBROUTINE_OPTIONS | {"fastmath": _REORDERING}
    return cast(Function, register_jitable(forceinline=True, **options)(function))


def record(**fields: Any) -> np.dtype[Any]:
    """The type of an array whose items have named fields, as `item.low` in a kernel or outside."""
    return np.dtype((np.record, list(fields.items())))


def _with_public_cache(function: Callable[..., Any]) -> Any:
    """numba's own cache files are named after the function, so the stamp goes into its name."""
    function.__qualname__ += f"_{source_stamp(function.__module__).hex()[:16]}"
    try:
        return numba.njit(nogil=True, cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no writable folder
        return None


def _without_warnings(function: Function) -> Function:
    """Integers wrap around and floats overflow in silence, as they do in compiled code."""

    @functools.wraps(function)
    def run(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*arguments)

    return cast(Function, run)
