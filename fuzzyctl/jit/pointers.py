"""Kernels as values, which other kernels can be given and call."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

from fuzzyctl.jit.internals import function_pointer

_POINTERS: dict[Any, Any] = {}


def is_compiled(function: Callable[..., Any]) -> bool:
    return bool(is_jitted(function))


def uncompiled(function: Any) -> Any:
    """A kernel's own Python, which can call functions that are not compiled."""
    return function.py_func if is_compiled(function) else function


def pointer(function: Any, *arguments: Any) -> Any:
    """A kernel, for arguments like these, as a value that another kernel can call.

    Calling it by name would compile a second copy of it into the caller.
    """
    if not is_compiled(function):
        return function
    key = (function, _kind(arguments))
    if key not in _POINTERS:
        signature = tuple(numba.typeof(argument) for argument in arguments)
        _POINTERS.setdefault(key, function_pointer(function, signature))
    return _POINTERS[key]


def _kind(value: Any) -> Any:
    """What decides a value's type for numba, whose `typeof` takes as long as a short search."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable
    if isinstance(value, tuple):
        return type(value), *map(_kind, value)
    return value if callable(value) else type(value)  # a pointer's type is that of its kernel
