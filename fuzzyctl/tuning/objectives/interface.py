"""All that a study knows of what it scores rule files on. A new objective implements this."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.errors import InputError
from fuzzyctl.execution.tasks import Task
from fuzzyctl.tuning.space.adding import Additions
from fuzzyctl.tuning.space.search_space import Draft
from fuzzyctl.tuning.space.term_parameters import Limits

MOST_RUNS = 100_000

Seeds = Sequence[Sequence[int]]  # a list for each case


class Timed(Protocol):
    @property
    def seconds(self) -> float: ...


Result = TypeVar("Result", bound=Timed)


@dataclass(frozen=True, eq=False, kw_only=True)
class Case:
    """One of the problems that a rule file is scored on. All weigh the same."""

    name: str
    kind: str  # what a message calls it, such as "system"
    facts: dict[str, Any]  # what a resumed study has to share, by the words that a message uses
    runs: int | None  # seeds for each trial; None leaves it to the study
    notes: tuple[str, ...] = ()


class Scores(NamedTuple):
    """Of one case: a row for each rule file, and a column for each seed. Lower is better.

    Studies store the fields in this order.
    """

    fitness: Floats  # in the objective's own unit; NaN for a run that failed
    effort: Floats  # what a run spent on its fitness
    quality: Floats  # the score for the fitness alone
    total: Floats  # the score by which rule files are ranked


class Objective(ABC, Generic[Result]):
    """Runs a rule file on a case with a seed, and scores such runs against each other."""

    # The caller's own simulation needs processes, and has parameters and a sampler of its own.
    is_simulation = False
    cases: Sequence[Case]
    case_kinds: str  # what a message calls all the cases; part of a study's stored fingerprint
    length_flags: tuple[str, ...]  # the flags that make one run shorter
    output_limits: Mapping[str, Limits]  # by upper-case name; other outputs' ranges move freely
    usual_runs: int | None = None  # seeds for each trial and case; None leaves it to the study

    @property
    def kind(self) -> str:
        """As a result names it."""
        return "objective" if self.is_simulation else "search"

    def additions(self, names: Sequence[str]) -> Additions:
        """The inputs and outputs that `--add` names. Refuses those that would not be used."""
        if names:
            raise InputError("--add is only for rule files that steer the search")
        return Additions([], [])

    @abstractmethod
    def tasks(self, draft: Draft, seeds: Seeds) -> Sequence[Task[Result]]:
        """One for each seed, case by case."""

    @abstractmethod
    def score(self, results: Sequence[Sequence[Result]]) -> Scores:
        """`results` are one case's: a row for each rule file, and a column for each seed."""

    def score_unseen(self, results: Sequence[Sequence[Result]]) -> Scores:
        """As `score`, for the test of the winner in the second row against the start file."""
        return self.score(results)

    @abstractmethod
    def summary(self, scores: Scores) -> str:
        """How the second row's rule file did against the first's, for the tuned file's heading."""


def mean_scores(scores: Sequence[Scores]) -> Floats:
    """One score for each rule file, over all cases."""
    means: Floats = np.mean([case.total.mean(axis=1) for case in scores], axis=0)
    return means


def digest(value: Any) -> str:
    """Stands for data that is too long to store. The mark tells it from a value worth showing."""
    return "#" + hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


def standardised(values: Floats) -> Floats:
    """A seed may be hard for every rule file, so each seed's own mean comes off first."""
    differences = values - values[0]  # exactly 0 where they are equal, as a mean may not leave
    differences = differences - differences.mean(axis=0)
    scaled: Floats = differences / (differences.std() or 1.0)
    return scaled
