"""Carries out tasks one after another on the caller's thread, where a debugger can follow them."""

import threading
from collections.abc import Sequence
from typing import Any

from fuzzyctl.execution.tasks import Executor, Interrupted, Progress, Result, Task


class Inline(Executor):
    def run(self, tasks: Sequence[Task[Result]], progress: Progress | None = None) -> list[Result]:
        never, results = threading.Event(), list[Any]()
        try:
            for task in tasks:
                results.append(task.run(never))
                if progress:
                    progress(len(results))
        except KeyboardInterrupt:
            raise Interrupted(results + [None] * (len(tasks) - len(results))) from None
        return results

    def close(self) -> None:
        pass
