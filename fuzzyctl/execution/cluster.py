"""Carries out tasks on a Dask cluster, whose workers have the same fuzzyctl installed.

Nothing is scattered: all that a worker holds is the result of a task, which the scheduler can
repeat elsewhere if that worker dies.
"""

import logging
import math
import pickle
import time
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple

from distributed import Client, Future, KilledWorker, wait

from fuzzyctl import __version__
from fuzzyctl.errors import InputError
from fuzzyctl.execution.packing import packed, packed_with_code
from fuzzyctl.execution.tasks import POLL_SECONDS, Executor, Interrupted, Progress, Result, Task

CONNECT_SECONDS = 10.0
# A task can be shorter than the scheduler's work for it, so several are sent as one chunk.
_CHUNKS_A_THREAD = 4
_LARGEST_CHUNK = 50
_PATIENCE_SECONDS = 5.0  # before saying that no worker is there

_log = logging.getLogger("fuzzyctl")
_stopped: set[str] = set()  # on a worker: the jobs whose callers pressed Ctrl-C


class _Chunk(NamedTuple):
    future: Future[Any]
    size: int


class Cluster(Executor):
    def __init__(self, address: str) -> None:
        if not isinstance(address, str) or not address.strip():  # Dask would start its own
            raise InputError("the scheduler must be an address, such as tcp://127.0.0.1:8786")
        self._address = address
        self._problems: dict[int, tuple[Any, Any]] = {}  # by id, which holding them keeps valid
        try:
            self._client = _connect(address)
        except OSError:
            cause = f"no Dask scheduler answered within {CONNECT_SECONDS:g} s"
            raise InputError(f"{address}: {cause}") from None
        except (ValueError, TypeError) as error:
            cause = f"is no scheduler's address, such as tcp://127.0.0.1:8786: {error}"
            raise InputError(f"{address}: {cause}") from None

    def run(self, tasks: Sequence[Task[Result]], progress: Progress | None = None) -> list[Result]:
        job, chunks = _Job(uuid.uuid4().hex), list[_Chunk]()
        with self._explained():
            try:
                chunks.extend(self._submit(job, part) for part in self._split(tasks))
                self._await(chunks, progress)
            except KeyboardInterrupt:
                self._client.run(job.stop, on_error="ignore")
                has_workers = bool(self._client.nthreads())
                ends = (
                    future.result() if has_workers or future.done() else [None] * size
                    for future, size in chunks
                )
                raise Interrupted(list(chain.from_iterable(ends))) from None
            except Exception:
                with suppress(Exception):  # the cluster itself may be what failed
                    self._client.run(job.stop, on_error="ignore")
                raise
            return list(chain.from_iterable(self._client.gather([c.future for c in chunks])))

    def close(self) -> None:
        self._problems.clear()
        with suppress(OSError):
            self._client.close(timeout=CONNECT_SECONDS)

    def _split(self, tasks: Sequence[Task[Any]]) -> Iterator[Sequence[Task[Any]]]:
        threads = sum(self._client.nthreads().values()) or math.inf
        size = min(max(int(len(tasks) / (_CHUNKS_A_THREAD * threads)), 1), _LARGEST_CHUNK)
        return (tasks[first : first + size] for first in range(0, len(tasks), size))

    def _submit(self, job: "_Job", tasks: Sequence[Task[Any]]) -> _Chunk:
        """A problem is sent once, so that a worker also prepares it only once."""
        for task in tasks:
            if id(task.problem) not in self._problems:
                data = _pack(task.problem, task.sends_code)
                sent = self._client.submit(_unpack, data, __version__, pure=False)
                self._problems[id(task.problem)] = task.problem, sent
        problems = [self._problems[id(task.problem)][1] for task in tasks]
        rest = _pack([replace(task, problem=None) for task in tasks])
        return _Chunk(self._client.submit(job.run, problems, rest, pure=False), len(tasks))

    def _await(self, chunks: list[_Chunk], progress: Progress | None) -> None:
        next_look = time.monotonic() + _PATIENCE_SECONDS
        while waiting := [future for future, _ in chunks if future.status != "finished"]:
            for future in waiting:
                if future.status in ("error", "cancelled"):
                    future.result()  # raises what the task did
            with suppress(TimeoutError), self._client.as_current():
                wait(waiting, POLL_SECONDS)
            if progress:
                progress(sum(size for future, size in chunks if future.done()))
            if time.monotonic() > next_look:
                next_look = time.monotonic() + _PATIENCE_SECONDS
                if not self._client.nthreads():
                    _log.warning(f"{self._address}: the scheduler has no workers; waiting for one.")
                    next_look = math.inf

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """The cluster's failures as messages. What a caller's function raises passes through."""
        try:
            yield
        except KilledWorker:
            cause = "one worker after another died on the same runs; their logs may say why"
            raise InputError(f"{self._address}: {cause}") from None
        except ModuleNotFoundError as error:
            cause = f"every machine of the cluster needs the module {error.name or error}"
            raise InputError(f"{self._address}: {cause}") from None
        except Exception as error:
            if not isinstance(error, CancelledError) and self._client.status == "running":
                raise
            raise InputError(f"{self._address}: lost the connection to the scheduler") from None


@dataclass(frozen=True)
class _Job:
    """One call's tasks, as a worker sees them. It is also their flag for stopping."""

    name: str

    def run(self, problems: list[Any], rest: bytes) -> list[Any]:
        pairs = zip(pickle.loads(rest), problems, strict=True)
        tasks = (replace(task, problem=problem) for task, problem in pairs)
        return [None if self.is_set() else task.run(self) for task in tasks]

    def stop(self) -> None:
        _stopped.add(self.name)

    def is_set(self) -> bool:
        return self.name in _stopped


def _connect(address: str) -> Client:
    """A client that fails is closed at once. Left to the collector, it can deadlock the next."""
    client = Client.__new__(Client)
    try:
        Client.__init__(client, address, timeout=CONNECT_SECONDS, set_as_default=False)
    except BaseException:
        with suppress(Exception):
            client.close(timeout=CONNECT_SECONDS)
        raise
    return client


def _pack(value: object, with_code: bool = False) -> bytes:
    if with_code:
        with suppress(Exception):  # a global may not pickle; then workers must import its module
            return packed_with_code(value)
    try:
        return packed(value)
    except (TypeError, pickle.PicklingError) as error:
        raise InputError(f"a function for a cluster must pickle, with its args: {error}") from None


def _unpack(data: bytes, version: str) -> Any:
    if version != __version__:  # another version may give other results for the same seed
        raise InputError(f"a worker has fuzzyctl {__version__}, but this is {version}")
    return pickle.loads(data)
