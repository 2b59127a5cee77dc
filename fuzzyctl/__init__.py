"""Steer differential evolution with fuzzy rules that people can read.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import Any

from fuzzyctl.errors import InputError

__version__ = "1.0.0"
__all__ = ["InputError", "load_rules", "load_system", "minimize", "solve", "tune"]

# Imported on first use, so that `fuzzyctl --help` waits for neither NumPy nor numba.
_HOMES = {
    "load_rules": "fuzzyctl.language.loading",
    "load_system": "fuzzyctl.dispatch.readers.loading",
    "minimize": "fuzzyctl.search.minimizing",
    "solve": "fuzzyctl.dispatch.solver.solving",
    "tune": "fuzzyctl.tuning.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fuzzyctl' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
