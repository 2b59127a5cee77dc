"""Runs rule files against each other: on every case, and on the same seeds."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from fuzzyctl.execution.tasks import Executor, Progress
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.search.methods.registry import steered_by
from fuzzyctl.search.running import Outcome
from fuzzyctl.search.runs import Run
from fuzzyctl.seeds import child_seed
from fuzzyctl.tuning.study.definition import Study


class Stage(IntEnum):
    """Each draws its seeds from its own branch of the study's seed, so none is used twice."""

    SAMPLING = 1
    TRIALS = 2
    RACE = 3
    PRUNING = 4
    HOLDOUT = 5


@dataclass(frozen=True, eq=False)
class Arena:
    study: Study
    seed: int
    executor: Executor

    def play(
        self,
        players: Sequence[RuleFile],
        branch: tuple[int, ...],
        runs: int,
        progress: Progress | None = None,
    ) -> list[list[list[Outcome]]]:
        """Outcomes by case, player and seed. `progress` is given the share that is done."""
        cases, stage = self.study.cases, branch[0]
        least = 2 if stage == Stage.HOLDOUT else 1
        seeds = [
            [
                child_seed(self.seed, *branch, index, k)
                for k in range(max(self.study.runs_of(case, runs), least))
            ]
            for index, case in enumerate(cases)
        ]
        work = [
            Run(case.problem, method, seed, traced=stage == Stage.PRUNING)
            for method in map(steered_by, players)
            for case, own in zip(cases, seeds, strict=True)
            for seed in own
        ]
        report = (lambda done: progress(done / len(work))) if progress else None
        outcomes = iter(self.executor.run(work, report))
        by_player = [[[next(outcomes) for _ in own] for own in seeds] for _ in players]
        return [list(rows) for rows in zip(*by_player, strict=True)]
