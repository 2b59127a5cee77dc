"""An independent run of a method on a problem, as a task for an executor."""

import math
import time
from dataclasses import dataclass
from typing import Protocol

from fuzzyctl.execution.tasks import Flag, Progress, Task
from fuzzyctl.search.methods.registry import Method
from fuzzyctl.search.monitoring import Monitor, Trace
from fuzzyctl.search.running import Outcome


class Problem(Protocol):
    """Something to run a method on. For a cluster it must pickle.

    It may also say that it `is_mostly_python`, as a `Task` does.
    """

    @property
    def budget(self) -> int:
        """The most evaluations that a run may spend."""

    def prepare(self, method: Method) -> None:
        """Build and compile what runs need, so that none of it counts as their time."""

    def run(self, method: Method, seed: int, monitor: Monitor) -> Outcome: ...


@dataclass(frozen=True, eq=False)
class Run(Task[Outcome]):
    problem: Problem
    method: Method
    seed: int
    time_limit: float | None = None
    traced: bool = False

    @property
    def is_mostly_python(self) -> bool:
        return getattr(self.problem, "is_mostly_python", False)

    def run(self, stop: Flag, progress: Progress | None = None) -> Outcome | None:
        def report(evaluations: int) -> None:
            if progress:
                progress(min(1.0, evaluations / self.problem.budget))

        self.problem.prepare(self.method)
        deadline = time.perf_counter() + (self.time_limit or math.inf)
        monitor = Monitor(stop, deadline, report, Trace() if self.traced else None)
        return self.problem.run(self.method, self.seed, monitor)
