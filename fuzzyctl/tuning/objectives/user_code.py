"""Loads the function that `FILE.py:NAME` names. Only a command line or a caller can name one."""

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import invalidate_caches
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from fuzzyctl.errors import InputError, did_you_mean, listing
from fuzzyctl.files import read_bytes

_PACKAGE = Path(__file__).parents[2]
_LONGEST_CAUSE = 300  # letters


@contextmanager
def named_function(reference: str) -> Iterator[Callable[..., Any]]:
    """While it is in use the file can import its neighbours, as a script can."""
    file, _, name = reference.rpartition(":")
    if not (file and all(part.isidentifier() for part in name.split("."))) or "\0" in file:
        raise InputError(f"the objective is written FILE.py:NAME, not {reference!r:.200}")
    path = Path(file)
    if path.suffix.lower() != ".py":
        raise InputError(f"{path}: an objective is in a Python file, whose name ends in .py")
    with _importing_from(path.resolve().parent):
        yield _function(_module(path), name, path)


def cause_of(error: BaseException) -> str:
    """An exception of the caller's code on one line, with the caller's last line before it."""
    text = " ".join(str(error.msg if isinstance(error, SyntaxError) else error).split())
    cause = f"{type(error).__name__}: {text:.{_LONGEST_CAUSE}}" if text else type(error).__name__
    frames = [(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        frames.append((error.filename, error.lineno))
    own = [(Path(file).name, line) for file, line in frames if _is_callers(Path(file))]
    return "{}, line {}: {}".format(*own[-1], cause) if own else cause


def _is_callers(path: Path) -> bool:
    is_library = path.is_relative_to(sys.base_prefix + "/lib") or "site-packages" in path.parts
    return not (is_library or path.is_relative_to(_PACKAGE) or path.name.startswith("<frozen"))


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """Afterwards its modules are forgotten, so that a later call reads the files again."""
    before = set(sys.modules)
    sys.path.insert(0, str(folder))
    invalidate_caches()
    try:
        yield
    finally:
        new = set(sys.modules) - before
        own = {name for name in new if _lies_in(sys.modules[name], folder)}
        for name in new:
            if name.partition(".")[0] in own - {"fuzzyctl"}:
                del sys.modules[name]
        with suppress(ValueError):
            sys.path.remove(str(folder))


def _lies_in(module: ModuleType, folder: Path) -> bool:
    """Directly, and not in an environment that is kept there."""
    spec = getattr(module, "__spec__", None)
    if spec is None or "." in spec.name:
        return False
    places = spec.submodule_search_locations or [spec.origin]
    return any(place and Path(place).parent == folder for place in places)


def _module(path: Path) -> ModuleType:
    """Under its own name, which lets other processes import it, unless that name is taken."""
    source, name = read_bytes(path), path.stem
    while name in sys.modules or name in sys.stdlib_module_names or "." in name:
        name = f"_{name.replace('.', '_')}"
    spec = ModuleSpec(name, None, origin=str(path.resolve()))
    spec.has_location = True
    module = sys.modules[name] = module_from_spec(spec)
    try:
        exec(compile(source, str(spec.origin), "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"{path}: cannot load it: {cause_of(error)}") from error
    return module


def _function(module: ModuleType, name: str, path: Path) -> Callable[..., Any]:
    found: Any = module
    for part in name.split("."):
        if not hasattr(found, part):
            own = [
                key
                for key, value in vars(module).items()
                if callable(value) and getattr(value, "__module__", None) == module.__name__
            ]
            hint = did_you_mean(part, own) or (f"; it has {listing(own[:8], 'and')}" if own else "")
            raise InputError(f'{path}: has no function "{name}"{hint}')
        found = getattr(found, part)
    if not callable(found):
        raise InputError(f"{path}: {name} is no function, but a {type(found).__name__}")
    function: Callable[..., Any] = found
    return function
