"""Calling a kernel without numba's dispatch, which can take longer than a small kernel does."""

from collections.abc import Callable
from typing import Any, cast

import numba

from fuzzyctl.jit.pointers import is_compiled


def direct(function: Any, *arguments: Any) -> Callable[..., Any]:
    """A kernel for arguments of exactly these types. It no longer checks that they are."""
    if not is_compiled(function):
        return cast(Callable[..., Any], function)
    entry = function.compile(tuple(numba.typeof(argument) for argument in arguments))
    return cast(Callable[..., Any], entry if callable(entry) else function)
