"""Kernels as values, which other kernels can be given and call."""

import threading
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

from fuzzyctl.jit.background import compile_in_background
from fuzzyctl.jit.internals.cache import awaits_storing
from fuzzyctl.jit.internals.compiler import Entry, entry_of


class Pointer(numba.types.WrapperAddressProtocol):  # type: ignore[misc]
    """It is compiled only when needed, so that a second process can get ahead on it."""

    def __init__(self, kernel: Any, types: tuple[Any, ...]) -> None:
        self.kernel, self.types = kernel, types
        self.compiling = threading.Lock()  # held while either process works on it
        self._entry: Entry | None = None

    def entry(self) -> Entry:
        if self._entry is None:
            with self.compiling:
                self._entry = self._entry or entry_of(self.kernel, self.types)
        return self._entry

    def signature(self) -> Any:
        return numba.void(*self.types)

    def __wrapper_address__(self) -> int:
        return self.entry().address

    def __call__(self, *arguments: Any) -> None:
        self.entry().call(*arguments)


_POINTERS: dict[Any, Pointer] = {}
_UNCOMPILED: list[Pointer] = []
_LISTING = threading.Lock()


def is_compiled(function: Callable[..., Any]) -> bool:
    return bool(is_jitted(function))


def uncompiled(function: Any) -> Any:
    """A kernel's own Python, which can call functions that are not compiled."""
    return function.py_func if is_compiled(function) else function


def pointer(function: Any, *arguments: Any) -> Any:
    """A kernel that returns nothing, for arguments like these, as a value that another can call.

    Calling it by name would compile a second copy of it into the caller.
    """
    if not is_compiled(function):
        return function
    key = (function, _kind(arguments))
    if key not in _POINTERS:
        with _LISTING:
            if key not in _POINTERS:
                _POINTERS[key] = _new_pointer(function, arguments)
    return _POINTERS[key]


def compile_pointers() -> None:
    """Compile all that were made so far. Those that the other process works on come last."""
    while waiting := list(_UNCOMPILED):
        first = min(waiting, key=lambda each: each.compiling.locked())
        try:
            first.entry()
        finally:
            with _LISTING:
                _UNCOMPILED[:] = [each for each in _UNCOMPILED if each is not first]


def _new_pointer(function: Any, arguments: tuple[Any, ...]) -> Pointer:
    import numba.experimental.function_type  # teaches numba the type of a pointer

    new = Pointer(function, tuple(numba.typeof(argument) for argument in arguments))
    _UNCOMPILED.append(new)
    if awaits_storing(function, new.types):
        compile_in_background(function, new.types, new.compiling)
    return new


def _kind(value: Any) -> Any:
    """What decides a value's type for numba, whose `typeof` takes as long as a short search."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable
    if isinstance(value, tuple):
        return type(value), *map(_kind, value)
    return value if callable(value) else type(value)  # a pointer's type is that of its kernel
