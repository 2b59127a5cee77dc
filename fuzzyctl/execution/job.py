"""One call's tasks, which several threads share out."""

import math
import threading
from collections import deque
from collections.abc import Sequence
from typing import Any

from fuzzyctl.execution.tasks import Task


class Job:
    def __init__(self, tasks: Sequence[Task[Any]], workers: int) -> None:
        self.tasks, self._workers = tasks, workers
        self.results: dict[int, Any] = {}
        self.waiting = deque(range(len(tasks)))
        self.lock = threading.Lock()
        self.stopped = False

    def take(self, most: float = math.inf) -> list[int]:
        """Neighbouring tasks share work, so chunks start long. They shrink, so all end together."""
        with self.lock:
            size = math.ceil(min(most, len(self.waiting) / (2 * self._workers)))
            return [] if self.stopped else [self.waiting.popleft() for _ in range(size)]

    def requeue_unfinished(self) -> bool:
        """Once no one is at work. Returns whether any task is left."""
        self.waiting = deque(k for k in range(len(self.tasks)) if k not in self.results)
        self.stopped = False
        return bool(self.waiting)

    def results_so_far(self) -> list[Any]:
        return [self.results.get(index) for index in range(len(self.tasks))]
