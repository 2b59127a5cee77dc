"""Carries out tasks on this machine's threads, which suits kernels: they release the GIL."""

import threading
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any

from fuzzyctl.execution.tasks import POLL_SECONDS, Executor, Interrupted, Progress, Result, Task


class Threads(Executor):
    def __init__(self, jobs: int) -> None:
        self._pool = ThreadPoolExecutor(jobs, "fuzzyctl")

    def run(self, tasks: Sequence[Task[Result]], progress: Progress | None = None) -> list[Result]:
        stop, shares = threading.Event(), [0.0] * len(tasks)

        def work(index: int) -> Result | None:
            try:
                note = partial(shares.__setitem__, index)
                return None if stop.is_set() else tasks[index].run(stop, note)
            except BaseException:
                stop.set()
                raise
            finally:
                shares[index] = 1.0

        futures: list[Future[Any]] = []
        try:
            futures.extend(self._pool.submit(work, index) for index in range(len(tasks)))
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
