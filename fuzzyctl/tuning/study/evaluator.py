"""Runs candidate rule files against each other: on every case, and on the same seeds."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from fuzzyctl.execution.tasks import Executor, Progress
from fuzzyctl.seeds import child_seed
from fuzzyctl.tuning.objectives.interface import Scores, Seeds, Timed
from fuzzyctl.tuning.space.search_space import Draft
from fuzzyctl.tuning.study.definition import Study

Results = list[list[list[Timed]]]  # by case, candidate and seed


class Stage(IntEnum):
    """Each draws its seeds from its own branch of the study's seed, so none is used twice."""

    SAMPLING = 1
    TRIALS = 2
    SELECTION = 3
    PRUNING = 4
    HOLDOUT = 5


@dataclass(frozen=True, eq=False)
class Evaluator:
    study: Study
    seed: int
    executor: Executor

    def seeds(self, stage: Stage, *branch: int, runs: int) -> Seeds:
        least = 2 if stage == Stage.HOLDOUT else 1  # a t-test needs two
        counts = [max(self.study.runs_of(case, runs), least) for case in self.study.cases]
        return [
            [child_seed(self.seed, stage, *branch, case, run) for run in range(count)]
            for case, count in enumerate(counts)
        ]

    def run(self, candidates: Sequence[Draft], seeds: Seeds, progress: Progress) -> Results:
        """`progress` is given the share that is done."""
        tasks = [task for draft in candidates for task in self.study.objective.tasks(draft, seeds)]
        results = iter(self.executor.run(tasks, lambda done: progress(done / len(tasks))))
        by_candidate = [[[next(results) for _ in own] for own in seeds] for _ in candidates]
        return [list(rows) for rows in zip(*by_candidate, strict=True)]

    def score(self, results: Results) -> list[Scores]:
        return [self.study.objective.score(case) for case in results]
