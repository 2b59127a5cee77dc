"""Changes to how numba compiles."""

import contextlib
import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
from numba.extending import register_jitable

from fuzzyctl.jit.internals import CHANGED


class Entry(NamedTuple):
    """The two ways into a compiled kernel."""

    address: int  # for compiled callers
    call: Callable[..., Any]  # for Python


def entry_of(dispatcher: Any, signature: tuple[Any, ...]) -> Entry:
    """The public way compiles a second copy, in every process."""
    dispatcher.compile(signature)
    try:
        compiled = numba.types.CompileResultWAP(dispatcher.overloads[signature])
        return Entry(compiled.address, compiled.cres.entry_point)
    except CHANGED:
        return Entry(_c_function(dispatcher, signature).address, dispatcher)


@functools.cache  # which keeps its code alive
def _c_function(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    return numba.cfunc(numba.void(*signature), error_model="numpy")(dispatcher.py_func)


def without_reference_counts() -> dict[str, Any]:
    """The compiler's options for code that never allocates."""
    with contextlib.suppress(*CHANGED):
        from numba.core.options import DefaultOptions

        if hasattr(DefaultOptions, "_nrt"):
            return {"_nrt": False}
    return {}


def prefer_wide_vectors(builder: Any) -> None:
    with contextlib.suppress(*CHANGED):  # llvmlite's own `add` takes only attributes it knows
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')


def without_machine_code() -> dict[str, Any]:
    """The compiler's options for a subroutine, which is only ever linked into kernels.

    numba would optimise it with all that it calls and make machine code of that, at every level
    of calls. Doing so once, for the whole kernel, saves a third of the time.
    """
    try:
        from numba.core.compiler import Compiler
    except CHANGED:
        return {}

    class CheckedCompiler(Compiler):  # type: ignore[misc]
        def define_pipelines(self) -> Any:
            return _linking_only(super().define_pipelines())

    return {"pipeline_class": CheckedCompiler}


def _linking_only(pipelines: Any) -> Any:
    change = _working_change()
    return change(pipelines) if change else pipelines


@functools.cache
def _working_change() -> Callable[[Any], Any] | None:
    """It is tried on a trivial subroutine, as a later numba might fail on it in any way."""
    with contextlib.suppress(Exception):
        from numba.core.compiler import Compiler

        from fuzzyctl.jit.internals.lowering import linking_only

        class Changed(Compiler):  # type: ignore[misc]
            def define_pipelines(self) -> Any:
                return linking_only(super().define_pipelines())

        double = register_jitable(pipeline_class=Changed)(lambda x: 2 * x)
        if numba.njit(lambda x: double(x))(1) == 2:
            return linking_only
    return None
