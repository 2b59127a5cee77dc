"""What a comparison found, and the figures that sum it up."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fuzzyctl.comparison.lineup import published_figures
from fuzzyctl.comparison.ranking import Finding, against_first
from fuzzyctl.compiled import Floats
from fuzzyctl.search.methods import Method
from fuzzyctl.solver.problem import DispatchProblem
from fuzzyctl.solver.solution import RunResult

HIT_MARGIN = 0.01  # $ for each hour


@dataclass(frozen=True, eq=False)
class Entry:
    """One method's runs on one system."""

    name: str
    method: Method
    runs: list[RunResult]
    histories: list[Floats]


@dataclass(frozen=True)
class Row:
    """An entry in figures. The fields are those of the JSON; None means that there is none."""

    system: str
    method: str
    rules: str | None
    runs: int
    feasible: int
    min: float | None
    mean: float | None
    max: float | None
    std: float | None
    hit_rate: float
    target: float | None
    target_is: str  # "best known" or "best found"
    evaluations: float
    budget: int
    seconds: float
    p_value: float | None
    verdict: str | None
    published_min: float | None
    published_mean: float | None
    published_max: float | None


@dataclass(frozen=True, eq=False)
class Contest:
    """Every entry on one system, each with the same seeds."""

    name: str
    problem: DispatchProblem
    entries: list[Entry]

    def scores(self, entry: Entry) -> Floats:
        """Each run's fitness. An infeasible run's is infinite, unless the paper's penalty rules."""
        by_penalty = self.problem.preset is not None
        return np.array([r.fitness if r.feasible or by_penalty else math.inf for r in entry.runs])

    @cached_property
    def best_found(self) -> float:
        return float(min(self.scores(entry).min() for entry in self.entries))

    @property
    def margin(self) -> float:
        return HIT_MARGIN * len(self.problem.system.demand)

    @cached_property
    def rows(self) -> list[Row]:
        findings = [None, *against_first([self.scores(entry) for entry in self.entries])]
        return [self._row(*pair) for pair in zip(self.entries, findings, strict=True)]

    def _row(self, entry: Entry, finding: Finding | None) -> Row:
        known, scores = self.problem.system.best_known, self.scores(entry)
        target = self.best_found if known is None else known
        values = scores[np.isfinite(scores)].tolist()
        low, mean, high = published_figures(self.problem, entry.method) or (None, None, None)
        return Row(
            system=self.name,
            method=entry.name,
            rules=entry.method.rules.name if entry.method.rules else None,
            runs=len(entry.runs),
            feasible=sum(run.feasible for run in entry.runs),
            min=min(values, default=None),
            mean=statistics.mean(values) if values else None,  # exact, so never below the min
            max=max(values, default=None),
            std=statistics.stdev(values) if len(values) > 1 else None,
            hit_rate=sum(value <= target + self.margin for value in values) / len(scores),
            target=target if math.isfinite(target) else None,
            target_is="best found" if known is None else "best known",
            evaluations=statistics.fmean(run.evaluations for run in entry.runs),
            budget=self.problem.budget,
            seconds=statistics.fmean(run.seconds for run in entry.runs),
            p_value=finding.p_value if finding else None,
            verdict=finding.verdict if finding else None,
            published_min=low,
            published_mean=mean,
            published_max=high,
        )


@dataclass(frozen=True, eq=False)
class Comparison:
    contests: Sequence[Contest]  # never empty
    seed: int
    time_limit: float | None
    interrupted: bool

    def document(self) -> dict[str, Any]:
        """For JSON, where each row also lists its runs."""
        return {
            "seed": self.seed,
            "preset": self.contests[0].problem.preset,
            "time_limit": self.time_limit,
            "interrupted": self.interrupted,
            "rows": [
                {**asdict(row), "results": [asdict(run) for run in entry.runs]}
                for contest in self.contests
                for row, entry in zip(contest.rows, contest.entries, strict=True)
            ],
        }
