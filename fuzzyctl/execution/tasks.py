"""An independent piece of work, and the interface of whatever carries such tasks out."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from fuzzyctl.errors import InputError

POLL_SECONDS = 0.1

Result = TypeVar("Result")
# A task reports the share of itself that is done, and an executor the sum of those shares.
Progress = Callable[[float], None]


class Flag(Protocol):
    def is_set(self) -> bool: ...


@dataclass(frozen=True, eq=False)
class Task(ABC, Generic[Result]):
    """Its result depends on its fields alone. For a cluster they must pickle."""

    problem: Any  # what many tasks share; a cluster is sent it only once
    sends_code: ClassVar[bool] = False  # whether a cluster is sent the caller's own modules too

    @property
    def is_mostly_python(self) -> bool:
        """Whether threads would hold each other up, and it may as well run in another process."""
        return False

    @abstractmethod
    def run(self, stop: Flag, progress: Progress | None = None) -> Result | None:
        """Once `stop` is set, it ends soon with what it has, which may be None."""

    def lost(self, cause: str) -> Result:
        """The result if running it has ended its process."""
        raise InputError(f"a run failed: {cause}")


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what each task had so far; None for one that had not begun."""

    def __init__(self, results: list[Any]) -> None:
        super().__init__()
        self.results = results


class Executor(ABC):
    @abstractmethod
    def run(self, tasks: Sequence[Task[Result]], progress: Progress | None = None) -> list[Result]:
        """The tasks' results, in order. Raises `Interrupted` on Ctrl-C."""

    @abstractmethod
    def close(self) -> None: ...
