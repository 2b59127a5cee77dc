"""Where independent runs are carried out: on this machine's threads, or on a Dask cluster."""

import os
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any

from fuzzyctl.errors import InputError
from fuzzyctl.search.running import Outcome
from fuzzyctl.search.runs import POLL_SECONDS, Interrupted, Progress, Run, Workers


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
