"""Kernels' machine code on disk."""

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
from fuzzyctl.jit.internals import CHANGED
from fuzzyctl.jit.stamp import source_stamp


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
            dispatcher._cache.load_overload = lambda *_: announce_compiling()
            return True
        if not (hasattr(cache._cache_file, "load") and hasattr(cache._cache_file, "save")):
            return False
        cache._cache_file = _CodeStore(function, Path(cache.cache_path), dumps)
        load_stored, load_slowly = cache._load_overload, cache.load_overload
    except CHANGED:
        return False

    def load_overload(signature: Any, context: Any) -> Any:
        # numba would first import all of its compiler, and SciPy with it. Stored code needs only
        # the runtime, which saves a third of a short command's time.
        try:
            rtsys.initialize(context)
            return load_stored(signature, context)
        except CHANGED:
            return load_slowly(signature, context)

    cache.load_overload = load_overload
    dispatcher._cache = cache
    return True


def awaits_storing(dispatcher: Any, signature: tuple[Any, ...]) -> bool:
    """Whether a kernel has yet to be compiled, and could then be loaded by another process."""
    with contextlib.suppress(*CHANGED):
        cache = dispatcher._cache
        key = cache._index_key(signature, dispatcher.targetctx.codegen())
        return signature not in dispatcher.overloads and not cache._cache_file.holds(key)
    return False


class _CodeStore:
    """A kernel's machine code on disk, stamped with its sources, in place of numba's own index."""

    def __init__(
        self, function: Callable[..., Any], folder: Path, dumps: Callable[[Any], bytes]
    ) -> None:
        self.folder, self.dumps = folder, dumps
        self.module, self.name = function.__module__, function.__qualname__
        self.stamp = source_stamp(self.module)

    def holds(self, key: Any) -> bool:
        with contextlib.suppress(OSError, ValueError), self._path(key).open("rb") as file:
            return file.read(len(self.stamp)) == self.stamp
        return False

    def load(self, key: Any) -> Any:
        # A missing, damaged or outdated file can fail in any way, and only costs a compilation.
        with contextlib.suppress(Exception), self._path(key).open("rb") as file:
            if file.read(len(self.stamp)) == self.stamp:
                return pickle.load(file)
        return announce_compiling()

    def save(self, key: Any, code: Any) -> None:
        # Neither a full disk nor a key of another form must stop the run.
        with contextlib.suppress(InputError, ValueError, *CHANGED):
            write_whole(self._path(key), self.stamp + self.dumps(code))

    def _path(self, key: Any) -> Path:
        signature, processor, _bytecode = key
        digest = hashlib.sha256(repr((signature, processor)).encode()).hexdigest()
        return self.folder / f"{self.module}.{self.name}.{digest[:16]}.nbc"


@functools.cache
def announce_compiling() -> None:
    logging.getLogger("fuzzyctl").info("Compiling, once for each method and kind of problem.")
