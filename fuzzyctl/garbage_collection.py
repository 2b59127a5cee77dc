"""Keeps Python's garbage collector out of work that makes many objects and frees none."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager


def collect_rarely() -> None:
    """For the processes that are ours, where numba and Optuna make a great many lasting objects.

    The collector would search them again and again while they are imported, and once more at exit.
    """
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


@contextmanager
def collector_paused() -> Iterator[None]:
    """It would walk a large file's growing tree again and again, for a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
