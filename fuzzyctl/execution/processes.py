"""Carries out tasks in this machine's processes, which suits plain Python: it holds the GIL."""

import logging
from collections.abc import Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any

from fuzzyctl.execution.inline import Inline
from fuzzyctl.execution.job import Job
from fuzzyctl.execution.packing import packed, packed_with_code
from fuzzyctl.execution.tasks import POLL_SECONDS, Executor, Interrupted, Progress, Result, Task
from fuzzyctl.execution.worker import Worker, WorkerDied

_log = logging.getLogger("fuzzyctl")


class Unsendable(Exception):
    """A problem that no other process can be given. The text says why."""


class Processes(Executor):
    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._threads = ThreadPoolExecutor(jobs, "fuzzyctl")  # each waits on one worker
        self._workers: list[Worker] = []
        self._problems: dict[int, tuple[Any, bytes]] = {}  # by id, which holding them keeps valid
        self._instead: Executor | None = None

    def run(self, tasks: Sequence[Task[Result]], progress: Progress | None = None) -> list[Result]:
        if self._instead:
            return self._instead.run(tasks, progress)
        job = Job(tasks, self._jobs)
        try:
            self.carry_out(job, progress)
        except Unsendable as cause:
            _log.warning(
                f"Runs are made one at a time, as other processes cannot get them: {cause}"
            )
            self._instead = Inline()
            return self._instead.run(tasks, progress)
        except KeyboardInterrupt:
            raise Interrupted(job.results_so_far()) from None
        return job.results_so_far()

    def close(self) -> None:
        self._close_workers()
        self._threads.shutdown()

    def carry_out(self, job: Job, progress: Progress | None) -> None:
        """Until none of its tasks is left to take. Others may take some meanwhile."""
        futures = []
        try:
            while len(self._workers) < min(self._jobs, len(job.tasks)):
                self._workers.append(Worker())
            for task in job.tasks:
                if id(task.problem) not in self._problems:
                    self._problems[id(task.problem)] = task.problem, self._sendable(task.problem)
            futures += [self._threads.submit(self._feed, job, n) for n in range(len(self._workers))]
            while not all(future.done() for future in futures):
                for future in wait(futures, POLL_SECONDS, FIRST_EXCEPTION).done:
                    future.result()
                if progress:
                    progress(len(job.results))
            for future in futures:
                future.result()
        except BaseException:
            with job.lock:
                job.stopped = True
            for worker in self._workers:
                worker.kill()
            wait(futures)
            self._close_workers()
            raise

    def _sendable(self, problem: Any) -> bytes:
        """The first form that a worker can load. Importing a module is truer than copying it."""
        causes = []
        for pack in (packed, packed_with_code):
            try:
                self._workers[0].load(id(problem), data := pack(problem))
                return data
            except Exception as error:
                causes.append(str(error))
        raise Unsendable(causes[-1])

    def _feed(self, job: Job, number: int) -> None:
        while chunk := job.take():
            worker, tasks = self._workers[number], [job.tasks[index] for index in chunk]
            for key in {id(task.problem) for task in tasks} - worker.problems:
                try:
                    worker.load(key, self._problems[key][1])
                except Exception as error:
                    raise Unsendable(error) from None
            try:
                for index, result in zip(chunk, worker.run(tasks), strict=True):
                    job.results[index] = result
            except WorkerDied as death:
                fatal, *others = (index for index in chunk if index not in job.results)
                with job.lock:
                    if job.stopped:
                        return
                    job.results[fatal] = job.tasks[fatal].lost(str(death))
                    job.waiting.extend(others)
                    self._workers[number] = Worker()
                worker.close()

    def _close_workers(self) -> None:
        for worker in self._workers:
            worker.dismiss()
        while self._workers:
            self._workers.pop().close()
