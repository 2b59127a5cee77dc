"""What a comparison found, and the figures that sum it up."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.comparison.methods import published_figures
from fuzzyctl.comparison.ranking import Finding, against_first
from fuzzyctl.dispatch.solver.problem import DispatchProblem
from fuzzyctl.dispatch.solver.solution import RunResult
from fuzzyctl.search.methods.registry import Method

HIT_MARGIN = 0.01  # $ for each hour


class Target(NamedTuple):
    cost: float  # infinite if there is no record and no feasible run
    name: str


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
    evaluations_per_hit: float | None  # those of the runs that missed are counted too
    evaluations: float
    budget: int
    seconds: float
    p_value: float | None
    verdict: str | None
    published_min: float | None
    published_mean: float | None
    published_max: float | None


@dataclass(frozen=True, eq=False)
class SystemComparison:
    """Every entry on one system, each with the same seeds."""

    name: str
    problem: DispatchProblem
    entries: list[Entry]

    def scores(self, entry: Entry) -> Floats:
        """Each run's fitness. An infeasible run's is infinite, unless the paper's penalty rules."""
        by_penalty = self.problem.preset is not None
        return np.array([r.fitness if r.feasible or by_penalty else math.inf for r in entry.runs])

    @property
    def margin(self) -> float:
        return HIT_MARGIN * len(self.problem.system.demand)

    @cached_property
    def target(self) -> Target:
        """The system's record, unless it has none or a run here has beaten it."""
        known = self.problem.system.best_known
        found = float(min(self.scores(entry).min() for entry in self.entries))
        if known is None or found < known - self.margin:
            return Target(found, "best found")
        return Target(known, "best known")

    def hit_at(self, entry: Entry) -> Floats:
        """The evaluations after which each run was within the margin; infinite if it missed."""
        goal, found = self.target.cost + self.margin, np.full(len(entry.runs), math.inf)
        scores = self.scores(entry)
        for index in np.flatnonzero(np.isfinite(scores) & (scores <= goal)):
            spent, best = entry.histories[index].T
            found[index] = spent[best <= goal].min(initial=entry.runs[index].evaluations)
        return found

    @cached_property
    def rows(self) -> list[Row]:
        findings = [None, *against_first([self.scores(entry) for entry in self.entries])]
        return [self._row(*pair) for pair in zip(self.entries, findings, strict=True)]

    def _row(self, entry: Entry, finding: Finding | None) -> Row:
        scores, hit_at = self.scores(entry), self.hit_at(entry)
        hits, spent = int(np.isfinite(hit_at).sum()), [run.evaluations for run in entry.runs]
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
            hit_rate=hits / len(scores),
            target=self.target.cost if math.isfinite(self.target.cost) else None,
            target_is=self.target.name,
            evaluations_per_hit=float(np.minimum(hit_at, spent).sum()) / hits if hits else None,
            evaluations=statistics.fmean(spent),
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
    contests: Sequence[SystemComparison]  # never empty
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
