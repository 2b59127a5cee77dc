"""Carries out tasks on this machine: on threads, or with processes where threads cannot help."""

import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TYPE_CHECKING

from fuzzyctl.execution.job import Job
from fuzzyctl.execution.tasks import POLL_SECONDS, Executor, Interrupted, Progress, Result, Task
from fuzzyctl.execution.threads import Threads

if TYPE_CHECKING:
    from fuzzyctl.execution.processes import Processes

_WORTH_SHARING = 2.5  # seconds of work; a process takes about one to start


class Local(Executor):
    """Tasks that are mostly Python start on one thread, and processes join in if they take long."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._threads = Threads(jobs)
        self._processes: Processes | None = None
        self._seconds = 0.0  # spent on such tasks, over all calls
        self._timed = 0  # of those tasks
        self._can_share = True

    def run(self, tasks: Sequence[Task[Result]], progress: Progress | None = None) -> list[Result]:
        if min(self._jobs, len(tasks)) < 2 or not all(task.is_mostly_python for task in tasks):
            return self._threads.run(tasks, progress)
        job, stop = Job(tasks, self._jobs), threading.Event()
        with ThreadPoolExecutor(1, "fuzzyctl") as pool:
            try:
                while job.requeue_unfinished():  # a process that fails leaves some
                    self._oversee(job, pool.submit(self._work, job, stop), progress)
                return job.results_so_far()
            except KeyboardInterrupt:
                pass
            finally:
                stop.set()
        raise Interrupted(job.results_so_far())

    def close(self) -> None:
        self._threads.close()
        if self._processes:
            self._processes.close()

    def _work(self, job: Job, stop: threading.Event) -> None:
        while not stop.is_set() and (taken := job.take(most=1)):
            started, (index,) = time.perf_counter(), taken
            try:
                job.results[index] = job.tasks[index].run(stop)
            except BaseException:
                job.stopped = True
                raise
            if index:  # the first may have had to compile
                self._seconds += time.perf_counter() - started
                self._timed += 1

    def _oversee(self, job: Job, own_work: Future[None], progress: Progress | None) -> None:
        while not own_work.done():
            expected = self._seconds * (1.0 + len(job.waiting) / max(self._timed, 1))
            if self._can_share and job.waiting and not job.stopped and expected > _WORTH_SHARING:
                self._share(job, progress)
            wait([own_work], POLL_SECONDS)
            if progress:
                progress(len(job.results))
        own_work.result()

    def _share(self, job: Job, progress: Progress | None) -> None:
        from fuzzyctl.execution.processes import Processes, Unsendable  # few commands need these

        self._processes = self._processes or Processes(self._jobs - 1)
        try:
            self._processes.carry_out(job, progress)
        except (Unsendable, OSError):
            self._can_share = False
