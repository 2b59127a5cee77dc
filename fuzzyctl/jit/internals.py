"""All that depends on numba's private interfaces. Look here first after upgrading numba.

Each use only gains speed. If its interface has changed, the public way is taken instead.
"""

import contextlib
import functools
import hashlib
import logging
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fuzzyctl.errors import InputError
from fuzzyctl.files import write_whole
from fuzzyctl.jit.stamp import source_stamp

_CHANGED = (ImportError, AttributeError, TypeError, KeyError)


def without_reference_counts() -> dict[str, Any]:
    """The compiler's options for code that never allocates."""
    with contextlib.suppress(*_CHANGED):
        from numba.core.options import DefaultOptions

        if hasattr(DefaultOptions, "_nrt"):
            return {"_nrt": False}
    return {}


def function_pointer(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    """A dispatcher can be passed too, but whatever takes it is then compiled in every process."""
    dispatcher.compile(signature)
    try:
        import numba.experimental.function_type  # teaches numba the type of such a value

        return numba.types.CompileResultWAP(dispatcher.overloads[signature])
    except _CHANGED:
        return dispatcher


def prefer_wide_vectors(builder: Any) -> None:
    with contextlib.suppress(*_CHANGED):  # llvmlite's own `add` takes only attributes it knows
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')


def attach_cache(dispatcher: Any, function: Callable[..., Any]) -> bool:
    """Give a kernel a cache that loads quickly. Returns whether that could be done."""
    try:
        from numba.core.caching import FunctionCache
        from numba.core.runtime import rtsys
        from numba.core.serialize import dumps

        if not hasattr(dispatcher._cache, "load_overload"):
            return False
        try:
            cache = FunctionCache(function)
        except RuntimeError:  # no writable folder: compile on every run
            dispatcher._cache.load_overload = lambda *_: _announce_compiling()
            return True
        if not (hasattr(cache._cache_file, "load") and hasattr(cache._cache_file, "save")):
            return False
        cache._cache_file = _CodeStore(function, Path(cache.cache_path), dumps)
        load_stored, load_slowly = cache._load_overload, cache.load_overload
    except _CHANGED:
        return False

    def load_overload(signature: Any, context: Any) -> Any:
        # numba would first import all of its compiler, and SciPy with it. Stored code needs only
        # the runtime, which saves a third of a short command's time.
        try:
            rtsys.initialize(context)
            return load_stored(signature, context)
        except _CHANGED:
            return load_slowly(signature, context)

    cache.load_overload = load_overload
    dispatcher._cache = cache
    return True


class _CodeStore:
    """A kernel's machine code on disk, stamped with its sources, in place of numba's own index."""

    def __init__(
        self, function: Callable[..., Any], folder: Path, dumps: Callable[[Any], bytes]
    ) -> None:
        self.folder, self.dumps = folder, dumps
        self.module, self.name = function.__module__, function.__qualname__
        self.stamp = source_stamp(self.module)

    def load(self, key: Any) -> Any:
        # A missing, damaged or outdated file can fail in any way, and only costs a compilation.
        with contextlib.suppress(Exception), self._path(key).open("rb") as file:
            if file.read(len(self.stamp)) == self.stamp:
                return pickle.load(file)
        return _announce_compiling()

    def save(self, key: Any, code: Any) -> None:
        # Neither a full disk nor a key of another form must stop the run.
        with contextlib.suppress(InputError, ValueError, *_CHANGED):
            write_whole(self._path(key), self.stamp + self.dumps(code))

    def _path(self, key: Any) -> Path:
        signature, processor, _bytecode = key
        digest = hashlib.sha256(repr((signature, processor)).encode()).hexdigest()
        return self.folder / f"{self.module}.{self.name}.{digest[:16]}.nbc"


@functools.cache
def _announce_compiling() -> None:
    logging.getLogger("fuzzyctl").info("Compiling, once for each method and kind of problem.")
