"""A process that carries out tasks, and the handle by which its parent talks to it.

`multiprocessing` would not do. It runs the caller's script again in each worker, its pools cannot
tell which task ended a worker, and their workers outlive a parent that is killed.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any, NamedTuple

from fuzzyctl.child_processes import start_child, take_pipes
from fuzzyctl.execution.packing import packed
from fuzzyctl.execution.tasks import Task

_GRACE_SECONDS = 2.0  # to exit in, before it is killed
# Every core has a worker already, so a library's threads would only compete with the others.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class WorkerDied(Exception):
    """Its text says how."""


class _Problem(NamedTuple):
    key: int
    data: bytes


class _Chunk(NamedTuple):
    keys: list[int]  # of each task's problem
    data: bytes  # the tasks without their problems


class _Answer(NamedTuple):
    value: Any = None
    error: Exception | None = None


class Worker:
    def __init__(self) -> None:
        self.problems: set[int] = set()  # the keys of those that it holds
        # In its own session, so that Ctrl-C reaches only the parent.
        self._process = start_child(serve, env=_ONE_THREAD | os.environ, start_new_session=True)

    def load(self, key: int, data: bytes) -> None:
        """Raises what unpickling the problem did."""
        self._send(_Problem(key, data))
        self._receive()
        self.problems.add(key)

    def run(self, tasks: Sequence[Task[Any]]) -> Iterator[Any]:
        """Each result as soon as it is there. A problem's key is its id."""
        rest = packed([replace(task, problem=None) for task in tasks])
        self._send(_Chunk([id(task.problem) for task in tasks], rest))
        return (self._receive() for _ in tasks)

    def dismiss(self) -> None:
        """Let it exit by itself."""
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()

    def kill(self) -> None:
        """With any simulator that it has started."""
        if sys.platform == "win32":
            self._process.kill()
        elif self._process.returncode is None:
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)

    def close(self) -> None:
        self.dismiss()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_GRACE_SECONDS)
        self.kill()
        self._process.wait()
        assert self._process.stdout
        self._process.stdout.close()

    def _send(self, message: object) -> None:
        assert self._process.stdin
        with suppress(OSError):  # if it has died, its missing answer shows that
            _write(self._process.stdin, message)

    def _receive(self) -> Any:
        assert self._process.stdout
        try:
            answer: _Answer = pickle.load(self._process.stdout)
        except (EOFError, pickle.UnpicklingError):
            status = self._process.wait()
            how = f"exit status {status}" if status >= 0 else str(signal.strsignal(-status)).lower()
            raise WorkerDied(f"its process ended ({how})") from None
        if answer.error:
            raise answer.error
        return answer.value


def serve() -> None:
    requests, answers = take_pipes()
    inbox: queue.SimpleQueue[_Problem | _Chunk | None] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    problems: dict[int, Any] = {}
    with suppress(BrokenPipeError), answers:
        while (request := inbox.get()) is not None:
            for answer in _answers(request, problems):
                _write(answers, answer)


def _listen(requests: IO[bytes], inbox: "queue.SimpleQueue[_Problem | _Chunk | None]") -> None:
    """Ends the process when the parent has gone, even during a task that would never end."""
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(requests))
    inbox.put(None)
    time.sleep(_GRACE_SECONDS)
    os._exit(1)


def _answers(request: _Problem | _Chunk, problems: dict[int, Any]) -> Iterator[_Answer]:
    try:
        if isinstance(request, _Problem):
            problems[request.key] = pickle.loads(request.data)
            yield _Answer()
        else:
            never = threading.Event()
            for key, task in zip(request.keys, pickle.loads(request.data), strict=True):
                yield _Answer(replace(task, problem=problems[key]).run(never))
    except Exception as error:
        yield _Answer(error=error)


def _write(pipe: IO[bytes], message: object) -> None:
    pipe.write(packed(message))
    pipe.flush()
