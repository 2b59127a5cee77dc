"""An independent run, and the interface of whatever carries runs out.

A run depends on its problem, method and seed alone, so the place never changes a result.
"""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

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
