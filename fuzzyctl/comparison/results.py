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
from fuzzyctl.comparison.ranking import RankTest, against_first
from fuzzyctl.dispatch.solver.problem import DispatchProblem
from fuzzyctl.dispatch.solver.solution import RunResult
from fuzzyctl.dispatch.solver.solving import rule_files
from fuzzyctl.search.methods.registry import Method

HIT_MARGIN = 0.01  # $ for each hour


class HitTarget(NamedTuple):
    cost: float  # infinite if there is no record and no feasible run
    name: str


@dataclass(frozen=True, eq=False)
class MethodRuns:
    """One method's runs on one system."""

    name: str
    method: Method
    runs: list[RunResult]
    histories: list[Floats]


@dataclass(frozen=True, repr=False)
class ComparisonRow:
    """One method on one system. The fields are the keys of the JSON; None means there is none.

    Attributes:
        system, method, rules: Their names.
        runs, feasible: Counts of runs.
        min, mean, max, std: Of the feasible runs' costs, or under the preset of every fitness.
        hit_rate: The share of runs that came within 0.01 $ an hour of the target.
        target, target_is: That cost, and whether it is the "best known" or the "best found".
        evaluations_per_hit: Those of all runs, each up to its hit, divided by the hits.
        budget, evaluations, seconds: The budget of a run, and the means that a run spent.
        p_value, verdict: The test against the first method: "better", "worse" or "tie".
        published_min, published_mean, published_max: The paper's figures for these settings.
        results: A `RunResult` for each run.
    """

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
    target_is: str
    evaluations_per_hit: float | None
    evaluations: float
    budget: int
    seconds: float
    p_value: float | None
    verdict: str | None
    published_min: float | None
    published_mean: float | None
    published_max: float | None
    results: list[RunResult]

    def __repr__(self) -> str:
        found = "no feasible run" if self.mean is None else f"mean {self.mean:.4f}"
        verdict = f", {self.verdict}" if self.verdict else ""
        return f"<ComparisonRow of {self.method!r} on {self.system!r}: {found}{verdict}>"


@dataclass(frozen=True, eq=False)
class SystemComparison:
    """Every entry on one system, each with the same seeds."""

    name: str
    problem: DispatchProblem
    entries: list[MethodRuns]

    def scores(self, entry: MethodRuns) -> Floats:
        """Each run's fitness. An infeasible run's is infinite, unless the paper's penalty rules."""
        by_penalty = self.problem.preset is not None
        return np.array([r.fitness if r.feasible or by_penalty else math.inf for r in entry.runs])

    @property
    def margin(self) -> float:
        return HIT_MARGIN * len(self.problem.system.demand) * self.problem.system.period_hours

    @cached_property
    def target(self) -> HitTarget:
        """The system's record, unless it has none or a run here has beaten it."""
        known = self.problem.system.best_known
        found = float(min(self.scores(entry).min() for entry in self.entries))
        if known is None or found < known - self.margin:
            return HitTarget(found, "best found")
        return HitTarget(known, "best known")

    def hit_at(self, entry: MethodRuns) -> Floats:
        """The evaluations after which each run was within the margin; infinite if it missed."""
        goal, found = self.target.cost + self.margin, np.full(len(entry.runs), math.inf)
        scores = self.scores(entry)
        for index in np.flatnonzero(np.isfinite(scores) & (scores <= goal)):
            spent, best = entry.histories[index].T
            found[index] = spent[best <= goal].min(initial=entry.runs[index].evaluations)
        return found

    @cached_property
    def rows(self) -> list[ComparisonRow]:
        tests = [None, *against_first([self.scores(entry) for entry in self.entries])]
        return [self._row(*pair) for pair in zip(self.entries, tests, strict=True)]

    def _row(self, entry: MethodRuns, test: RankTest | None) -> ComparisonRow:
        scores, hit_at = self.scores(entry), self.hit_at(entry)
        hits, spent = int(np.isfinite(hit_at).sum()), [run.evaluations for run in entry.runs]
        values = scores[np.isfinite(scores)].tolist()
        low, mean, high = published_figures(self.problem, entry.method) or (None, None, None)
        return ComparisonRow(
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
            p_value=test.p_value if test else None,
            verdict=test.verdict if test else None,
            published_min=low,
            published_mean=mean,
            published_max=high,
            results=entry.runs,
        )


@dataclass(frozen=True, eq=False)
class ComparisonResults:
    systems: Sequence[SystemComparison]  # never empty
    seed: int
    time_limit: float | None
    interrupted: bool

    @property
    def rows(self) -> list[ComparisonRow]:
        return [row for compared in self.systems for row in compared.rows]

    @property
    def preset(self) -> str | None:
        return self.systems[0].problem.preset

    @property
    def inputs(self) -> list[str]:
        """The files that no output may replace."""
        tables = [file for compared in self.systems for file in compared.problem.system.files]
        return tables + rule_files(entry.method for entry in self.systems[0].entries)

    def document(self) -> dict[str, Any]:
        """For JSON."""
        return {
            "seed": self.seed,
            "preset": self.preset,
            "time_limit": self.time_limit,
            "interrupted": self.interrupted,
            "rows": [asdict(row) for row in self.rows],
        }
