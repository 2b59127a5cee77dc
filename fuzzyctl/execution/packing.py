"""Pickles the caller's functions for another process, lambdas and closures included."""

import sys
import sysconfig
from pathlib import Path
from types import ModuleType

import cloudpickle

_INSTALLED = {"site-packages", "dist-packages"}


def packed(value: object) -> bytes:
    """A function from a module goes as its name, so the other side must be able to import it."""
    return bytes(cloudpickle.dumps(value))


def packed_with_code(value: object) -> bytes:
    """Functions from the caller's own modules go as code, with the globals that they use."""
    registered = cloudpickle.list_registry_pickle_by_value()
    modules = [module for module in _own_modules() if module.__name__ not in registered]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return packed(value)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _own_modules() -> list[ModuleType]:
    """Those that are neither installed, nor Python's, nor ours."""
    library, found = sysconfig.get_path("stdlib"), []
    for name, module in list(sys.modules.items()):
        facts = vars(module) if isinstance(module, ModuleType) else {}
        file = str(facts.get("__file__"))
        is_ours = name.partition(".")[0] == "fuzzyctl"
        if facts.get("__name__") == name and file.endswith(".py") and not is_ours:
            path = Path(file)
            if not (_INSTALLED & set(path.parts) or path.is_relative_to(library)):
                found.append(module)
    return found
