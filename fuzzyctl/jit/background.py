"""A second process that compiles kernels into the cache, as numba compiles on one core only.

It takes the newest kernel that nobody works on, while this process takes the oldest. If it fails
in any way, this process finds nothing in the cache, and compiles as it would have alone.
"""

import atexit
import contextlib
import importlib
import pickle
import subprocess
import sys
import threading
from typing import Any, NamedTuple

from fuzzyctl.child_processes import start_child, take_pipes
from fuzzyctl.cores import usable_cores
from fuzzyctl.jit.internals.cache import announce_compiling, awaits_storing

_IDLE_SECONDS = 3.0  # after which the process ends


class _Job(NamedTuple):
    kernel: Any
    types: tuple[Any, ...]
    compiling: threading.Lock


_JOBS: list[_Job] = []
_CHANGE = threading.Condition()
_RUNNING = threading.Event()


def compile_in_background(kernel: Any, types: tuple[Any, ...], compiling: threading.Lock) -> None:
    """`compiling` is held meanwhile. A job whose lock is taken is left to whoever holds it."""
    announce_compiling()
    if usable_cores() < 2 or not sys.executable or getattr(sys, "frozen", False):
        return
    with _CHANGE:
        _JOBS.append(_Job(kernel, types, compiling))
        _CHANGE.notify()
        if not _RUNNING.is_set():
            _RUNNING.set()
            threading.Thread(target=_hand_out_jobs, daemon=True).start()


def _hand_out_jobs() -> None:
    """After a failure `_RUNNING` stays set, so no other process is started."""
    with (
        contextlib.suppress(OSError, EOFError, pickle.PicklingError),
        start_child(serve, stderr=subprocess.DEVNULL) as process,
    ):
        assert process.stdin
        assert process.stdout
        atexit.register(process.kill)
        pickle.load(process.stdout)  # it is ready
        while job := _next_job():
            if job.compiling.acquire(blocking=False):
                try:
                    if awaits_storing(job.kernel, job.types):
                        name = job.kernel.__module__, job.kernel.__name__
                        pickle.dump((*name, job.types), process.stdin)
                        process.stdin.flush()
                        pickle.load(process.stdout)
                finally:
                    job.compiling.release()


def _next_job() -> _Job | None:
    with _CHANGE:
        if _CHANGE.wait_for(lambda: _JOBS, _IDLE_SECONDS):
            return _JOBS.pop()
        _RUNNING.clear()
        return None


def serve() -> None:
    """The second process's whole life. It ends with an EOFError when the first has no more jobs."""
    requests, answers = take_pipes()
    while True:
        pickle.dump(None, answers)
        answers.flush()
        module, name, types = pickle.load(requests)
        getattr(importlib.import_module(module), name).compile(types)
