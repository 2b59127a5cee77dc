"""Where independent runs are carried out: on this machine's threads, or on a Dask cluster.

A run depends on its problem, method and seed alone, so the place never changes a result.
"""

import math
import os
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

from fuzzyctl.errors import InputError
from fuzzyctl.search.methods import Method
from fuzzyctl.search.running import Outcome
from fuzzyctl.search.watching import Flag, Trace, Watch

POLL_SECONDS = 0.1


class Problem(Protocol):
    """Something to run a method on. For a cluster it must pickle."""

    @property
    def budget(self) -> int:
        """The most evaluations that a run may spend."""

    def prepare(self, method: Method) -> None:
        """Build and compile what runs need, so that none of it counts as their time."""

    def run(self, method: Method, seed: int, watch: Watch) -> Outcome: ...


@dataclass(frozen=True, eq=False)
class Run:
    problem: Problem
    method: Method
    seed: int
    time_limit: float | None = None
    traced: bool = False

    def carry_out(
        self, stop: Flag, progress: Callable[[int], None] | None = None
    ) -> Outcome | None:
        if stop.is_set():
            return None
        self.problem.prepare(self.method)
        deadline = time.perf_counter() + (self.time_limit or math.inf)
        watch = Watch(stop, deadline, progress, Trace() if self.traced else None)
        return self.problem.run(self.method, self.seed, watch)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with each run's best so far; None for a run that had not begun."""

    def __init__(self, outcomes: list[Outcome | None]) -> None:
        super().__init__()
        self.outcomes = outcomes


Progress = Callable[[float], None]  # given how many runs are done, parts of runs included


class Workers(ABC):
    @abstractmethod
    def carry_out(self, runs: Sequence[Run], progress: Progress | None = None) -> list[Outcome]:
        """The runs' outcomes, in order. Raises `Interrupted` on Ctrl-C."""

    @abstractmethod
    def close(self) -> None: ...


class Threads(Workers):
    def __init__(self, jobs: int) -> None:
        self._pool = ThreadPoolExecutor(jobs, "fuzzyctl")

    def carry_out(self, runs: Sequence[Run], progress: Progress | None = None) -> list[Outcome]:
        stop, shares = threading.Event(), [0.0] * len(runs)

        def work(index: int) -> Outcome | None:
            def note(evaluations: int) -> None:
                shares[index] = min(1.0, evaluations / runs[index].problem.budget)

            try:
                return runs[index].carry_out(stop, note)
            except BaseException:
                stop.set()
                raise
            finally:
                shares[index] = 1.0

        futures: list[Any] = []
        try:
            futures.extend(self._pool.submit(work, index) for index in range(len(runs)))
            for future in futures:
                while not future.done():
                    wait([future], POLL_SECONDS)
                    if progress:
                        progress(sum(shares))
        except KeyboardInterrupt:
            stop.set()
            raise Interrupted([future.result() for future in futures]) from None
        return [future.result() for future in futures]

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


def thread_count(jobs: int | None) -> int:
    """As many as asked for, or else one for each core that this process may use."""
    if jobs is not None:
        return jobs
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def open_workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    workers = Threads(thread_count(jobs)) if scheduler is None else _cluster(scheduler)
    try:
        yield workers
    finally:
        workers.close()


def _cluster(address: str) -> Workers:
    try:
        from fuzzyctl.search.cluster import Cluster
    except ModuleNotFoundError:
        raise InputError('--scheduler needs Dask: install fuzzyctl with its "dask" extra') from None
    return Cluster(address)
