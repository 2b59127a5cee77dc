"""A hash of every source file that may have gone into a kernel.

numba notices a change to the kernel's own file only, and would go on running an old copy of a
subroutine from another.
"""

import functools
import hashlib
import re
import sys
from collections.abc import Iterator
from importlib.util import resolve_name
from pathlib import Path

import numba
import numpy as np

_SOURCE_ROOT = Path(__file__).parents[2]
# Parsing every file would slow each start. Imports inside functions cannot reach a kernel.
_FROM_IMPORT = re.compile(r"^from (fuzzyctl[\w.]*|\.[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_IMPORT = re.compile(r"^import (fuzzyctl[\w.]*)", re.MULTILINE)


@functools.cache
def source_stamp(module: str) -> bytes:
    """Of a module's source, and of all that it imports from this package."""
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        if (name := waiting.pop()) not in sources and (path := _source_file(name)):
            sources[name] = path.read_text("utf-8")
            package = name if path.stem == "__init__" else name.rpartition(".")[0]
            waiting += _imports(sources[name], package)
    versions = (numba.__version__, np.__version__, sys.version)
    return hashlib.sha256(repr((versions, sorted(sources.items()))).encode()).digest()


@functools.cache
def _source_file(module: str) -> Path | None:
    stem = _SOURCE_ROOT.joinpath(*module.split("."))
    return next((p for p in (stem.with_suffix(".py"), stem / "__init__.py") if p.is_file()), None)


def _imports(source: str, package: str) -> Iterator[str]:
    """Whatever is imported may be a module."""
    yield from _IMPORT.findall(source)
    for origin, names in _FROM_IMPORT.findall(source):
        yield (parent := resolve_name(origin, package))
        yield from (f"{parent}.{member}" for member in re.findall(r"\w+", names))
