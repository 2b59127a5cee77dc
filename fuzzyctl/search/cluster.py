"""Carries out runs on a Dask cluster, whose workers have the same fuzzyctl installed.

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
from dataclasses import dataclass
from itertools import chain
from typing import Any

import cloudpickle
from distributed import Client, Future, KilledWorker, wait

from fuzzyctl import __version__
from fuzzyctl.errors import InputError
from fuzzyctl.search.running import Outcome
from fuzzyctl.search.runs import POLL_SECONDS, Interrupted, Problem, Progress, Run, Workers

CONNECT_SECONDS = 10.0
# A run can be shorter than the scheduler's work for a task, so a task holds several.
_TASKS_A_THREAD = 4
_MOST_RUNS_A_TASK = 50
_PATIENCE_SECONDS = 5.0  # before saying that no worker is there

_log = logging.getLogger("fuzzyctl")
_stopped: set[str] = set()  # on a worker: the jobs whose callers pressed Ctrl-C


class Cluster(Workers):
    def __init__(self, address: str) -> None:
        if not isinstance(address, str) or not address.strip():  # Dask would start its own
            raise InputError("the scheduler must be an address, such as tcp://127.0.0.1:8786")
        self._address = address
        self._problems: dict[int, tuple[Problem, Any]] = {}  # by id, which holding them keeps valid
        try:
            self._client = _connect(address)
        except OSError:
            cause = f"no Dask scheduler answered within {CONNECT_SECONDS:g} s"
            raise InputError(f"{address}: {cause}") from None
        except (ValueError, TypeError) as error:
            cause = f"is no scheduler's address, such as tcp://127.0.0.1:8786: {error}"
            raise InputError(f"{address}: {cause}") from None

    def carry_out(self, runs: Sequence[Run], progress: Progress | None = None) -> list[Outcome]:
        job, tasks = _Job(uuid.uuid4().hex), list[tuple[Future, int]]()
        with self._explained():
            try:
                tasks.extend((self._submit(job, share), len(share)) for share in self._split(runs))
                self._await(tasks, progress)
            except KeyboardInterrupt:
                self._client.run(job.stop, on_error="ignore")
                has_workers = bool(self._client.nthreads())
                ends = (
                    task.result() if has_workers or task.done() else [None] * count
                    for task, count in tasks
                )
                raise Interrupted(list(chain.from_iterable(ends))) from None
            except Exception:
                with suppress(Exception):  # the cluster itself may be what failed
                    self._client.run(job.stop, on_error="ignore")
                raise
            return list(chain.from_iterable(self._client.gather([task for task, _ in tasks])))

    def close(self) -> None:
        self._problems.clear()
        with suppress(OSError):
            self._client.close(timeout=CONNECT_SECONDS)

    def _split(self, runs: Sequence[Run]) -> Iterator[Sequence[Run]]:
        threads = sum(self._client.nthreads().values()) or math.inf
        size = min(max(int(len(runs) / (_TASKS_A_THREAD * threads)), 1), _MOST_RUNS_A_TASK)
        return (runs[first : first + size] for first in range(0, len(runs), size))

    def _submit(self, job: "_Job", runs: Sequence[Run]) -> Future:
        """A problem is sent once, so that a worker also prepares it only once."""
        for run in runs:
            if id(run.problem) not in self._problems:
                sent = self._client.submit(_unpack, _pack(run.problem), __version__, pure=False)
                self._problems[id(run.problem)] = run.problem, sent
        problems = [self._problems[id(run.problem)][1] for run in runs]
        rest = _pack([(type(r), r.method, r.seed, r.time_limit, r.traced) for r in runs])
        return self._client.submit(job.carry_out, problems, rest, pure=False)

    def _await(self, tasks: list[tuple[Future, int]], progress: Progress | None) -> None:
        next_look = time.monotonic() + _PATIENCE_SECONDS
        while waiting := [task for task, _ in tasks if task.status != "finished"]:
            for task in waiting:
                if task.status in ("error", "cancelled"):
                    task.result()  # raises what the run did
            with suppress(TimeoutError), self._client.as_current():
                wait(waiting, POLL_SECONDS)
            if progress:
                progress(sum(count for task, count in tasks if task.done()))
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
    """One call's runs, as a worker sees them. It is also their flag for stopping."""

    name: str

    def carry_out(self, problems: list[Problem], rest: bytes) -> list[Outcome | None]:
        runs = zip(problems, pickle.loads(rest), strict=True)
        return [kind(problem, *others).carry_out(self) for problem, (kind, *others) in runs]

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


def _pack(value: object) -> bytes:
    try:
        return cloudpickle.dumps(value)
    except (TypeError, pickle.PicklingError) as error:
        raise InputError(f"a function for a cluster must pickle, with its args: {error}") from None


def _unpack(packed: bytes, version: str) -> Problem:
    if version != __version__:  # another version may give other results for the same seed
        raise InputError(f"a worker has fuzzyctl {__version__}, but this is {version}")
    return pickle.loads(packed)
