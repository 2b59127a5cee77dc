"""What differs between a call from Python and the same request on the command line."""

import logging
import math
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

from fuzzyctl.execution.tasks import Progress
from fuzzyctl.tables.notes import is_warning

# These change no result, and an address may hold a password.
NOT_REPEATED = ("jobs", "scheduler", "storage", "out", "report", "as_json")
_LONGEST_LITERAL = 200  # letters


def _no_progress_bar(label: str, total: int) -> AbstractContextManager[Progress]:
    return nullcontext(lambda done: None)


def _log_warnings(notes: Iterable[str]) -> None:
    for note in filter(is_warning, notes):
        logging.getLogger("fuzzyctl").warning("%s", note)


@dataclass(frozen=True)
class Frontend:
    """By default it prints nothing, as a library should, and logs warnings."""

    # The request as text that repeats it, given what was settled while running, such as the seed.
    repeat: Callable[..., str]
    show_notes: Callable[[Iterable[str]], None] = _log_warnings
    progress_bar: Callable[[str, int], AbstractContextManager[Progress]] = _no_progress_bar


def python_frontend(function: str, arguments: Mapping[str, Any]) -> Frontend:
    def repeat(**settled: Any) -> str:
        words = [
            f"{name}={_literal(value) or name}"
            for name, value in {**arguments, **settled}.items()
            if value is not None and name not in NOT_REPEATED
        ]
        return f"fuzzyctl.{function}({', '.join(words)})"

    return Frontend(repeat)


def _literal(value: Any) -> str | None:
    """The value as code. None for a table or a loaded object, which only a variable can give."""
    if isinstance(value, str | os.PathLike):
        return repr(str(os.fspath(value)))
    if isinstance(value, bool):
        return repr(value)
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else f"float('{value}')"
    if hasattr(value, "__index__") and getattr(value, "shape", ()) == ():
        return repr(int(value))
    if isinstance(value, dict) and all(isinstance(v, str) for v in [*value, *value.values()]):
        return repr(value)
    if isinstance(value, list | tuple) and len(value) < _LONGEST_LITERAL:
        items = [_literal(item) for item in value]
        text = f"[{', '.join(map(str, items))}]"
        return text if all(items) and len(text) <= _LONGEST_LITERAL else None
    return None
