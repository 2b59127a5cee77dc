"""A hash of every source file that may have gone into a kernel.

numba notices a change to the kernel's own file only, and would go on running an old copy of a
subroutine from another.
"""

import functools
import hashlib
import os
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
    digests: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        if (name := waiting.pop()) not in digests and (found := _digest_and_imports(name)):
            digests[name], imported = found
            waiting += imported
    versions = (numba.__version__, np.__version__, sys.version)
    return hashlib.sha256(repr((versions, sorted(digests.items()))).encode()).digest()


@functools.cache
def _digest_and_imports(module: str) -> tuple[bytes, tuple[str, ...]] | None:
    """None if there is no such module."""
    if (path := _source_file(module)) is None:
        return None
    source = path.read_text("utf-8")
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    return hashlib.sha256(source.encode()).digest(), tuple(_imports(source, package))


def _source_file(module: str) -> Path | None:
    stem = os.path.join(_SOURCE_ROOT, *module.split("."))
    files = (f"{stem}.py", os.path.join(stem, "__init__.py"))
    return next((Path(file) for file in files if os.path.isfile(file)), None)


def _imports(source: str, package: str) -> Iterator[str]:
    """Whatever is imported may be a module."""
    yield from _IMPORT.findall(source)
    for origin, names in _FROM_IMPORT.findall(source):
        yield (parent := resolve_name(origin, package))
        yield from (f"{parent}.{member}" for member in re.findall(r"\w+", names))
