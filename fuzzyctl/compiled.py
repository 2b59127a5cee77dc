"""How code is compiled with numba, and cached between runs.

Compiled code never allocates: callers pass it arrays to fill. That spares numba's reference
counting, which is slow to compile and slow to run. It also never raises: division by zero gives
infinity or NaN, as in NumPy.
"""

import contextlib
import functools
import hashlib
import logging
import pickle
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numba.experimental.function_type  # teaches numba the type of a `pointer`
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.extending import register_jitable
from numpy.typing import NDArray

from fuzzyctl.errors import InputError
from fuzzyctl.files import write_whole

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": False}
# All of fast-math but the promise that there is no NaN or infinity.
_REORDERING = {"reassoc", "contract", "nsz", "arcp"}
_SOURCE_ROOT = Path(__file__).parent.parent
_POINTERS: dict[Any, Any] = {}
_IMPORT = re.compile(rb"^from (fuzzyctl[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    try:
        dispatcher._cache = _Cache(function)
    except RuntimeError:  # no writable folder: compile on every run
        dispatcher._cache.load_overload = lambda *_: _announce_compiling()
    return dispatcher


def subroutine(function: Function) -> Function:
    """Let compiled code call a function. Called from Python, it stays plain Python."""
    return register_jitable(**_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """A small subroutine that always melts into its caller, so loops around it can vectorise."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def reordered(function: Function) -> Function:
    """An inlined subroutine whose arithmetic may be fused and reordered, so sums vectorise.

    A loop that sums must write to no array. It would vectorise only where the arrays happen to lie
    far enough apart, and so round differently from one run to the next.
    """
    return register_jitable(forceinline=True, **{**_OPTIONS, "fastmath": _REORDERING})(function)


def pointer(function: Any, *arguments: Any) -> Any:
    """A kernel, for arguments like these, as a value that another kernel can call.

    Calling it by name would compile a second copy of it into the caller.
    """
    key = (function, _kind(arguments))
    if key not in _POINTERS:
        signature = tuple(numba.typeof(argument) for argument in arguments)
        function.compile(signature)
        _POINTERS.setdefault(key, numba.types.CompileResultWAP(function.overloads[signature]))
    return _POINTERS[key]


def _kind(value: Any) -> Any:
    """What decides a value's type for numba, whose `typeof` takes as long as a short search."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable
    if isinstance(value, tuple):
        return type(value), *map(_kind, value)
    return value if isinstance(value, numba.types.CompileResultWAP) else type(value)


class _Cache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CodeStore(function, Path(self.cache_path))

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba would first import all of its compiler, and SciPy with it. Stored code needs only
        # the runtime, which saves a third of a short command's time.
        rtsys.initialize(context)
        return self._load_overload(signature, context)


class _CodeStore:
    """A kernel's machine code on disk, in place of numba's own index.

    numba notices a change to the kernel's own file only, and would go on running an old copy of
    a subroutine from another. Here code is stamped with every source that went into it.
    """

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self.folder = folder
        self.module = function.__module__
        self.name = function.__qualname__
        self.stamp = _source_stamp(self.module)

    def load(self, key: Any) -> Any:
        # A missing, damaged or outdated file can fail in any way, and only costs a compilation.
        with contextlib.suppress(Exception), self._path(key).open("rb") as file:
            if file.read(len(self.stamp)) == self.stamp:
                return pickle.load(file)
        return _announce_compiling()

    def save(self, key: Any, code: Any) -> None:
        with contextlib.suppress(InputError):  # a full disk must not stop the run
            write_whole(self._path(key), self.stamp + dumps(code))

    def _path(self, key: Any) -> Path:
        signature, processor, _bytecode = key
        digest = hashlib.sha256(repr((signature, processor)).encode()).hexdigest()
        return self.folder / f"{self.module}.{self.name}.{digest[:16]}.nbc"


@functools.cache
def _source_stamp(module: str) -> bytes:
    """A hash of a module's source and of all that it imports from this package."""
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        path = _SOURCE_ROOT.joinpath(*name.split(".")).with_suffix(".py")
        if name in sources or not path.is_file():
            continue
        sources[name] = path.read_bytes()
        for parent, names in _IMPORT.findall(sources[name]):
            members = re.findall(r"\w+", names.decode())
            waiting += [parent.decode(), *(f"{parent.decode()}.{member}" for member in members)]
    versions = (numba.__version__, np.__version__, sys.version)
    return hashlib.sha256(repr((versions, sorted(sources.items()))).encode()).digest()


@functools.cache
def _announce_compiling() -> None:
    logging.getLogger("fuzzyctl").info("Compiling, once for each method and kind of problem.")
