"""A study from start to end: the trials, a race among finalists, and the test on unseen seeds."""

import logging
import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.errors import InputError
from fuzzyctl.execution.opening import open_executor
from fuzzyctl.execution.tasks import Progress
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.seeds import child_seed
from fuzzyctl.tuning.objectives.search_scores import Scores, mean_scores, score
from fuzzyctl.tuning.study.changes import signed
from fuzzyctl.tuning.study.definition import Study
from fuzzyctl.tuning.study.evaluator import Arena, Stage
from fuzzyctl.tuning.study.holdout import Holdout, compare
from fuzzyctl.tuning.study.samplers import SAMPLERS, Sampler
from fuzzyctl.tuning.study.selection import FINALISTS, idle_changes, race
from fuzzyctl.tuning.study.storage import Place, shown
from fuzzyctl.tuning.study.trial_storage import Batch, Ledger, open_ledger

Bar = Callable[[str, int, str], AbstractContextManager[Progress]]  # given a label, total and noun

_LONG_SECONDS = 3600

_log = logging.getLogger("fuzzyctl")


@dataclass(frozen=True, eq=False)
class Finished:
    study: Study
    seed: int
    history: list[Floats]  # each batch's scores
    winner: RuleFile
    unseen: list[Scores]  # for each case: the start file's row, and the winner's
    holdout: Holdout
    improved: bool

    @property
    def rules(self) -> RuleFile:
        """The result: the winner if it proved better, and otherwise the start file."""
        if not self.improved:
            return self.study.start.rules
        return signed(self.study, self.seed, self.winner, self.holdout)


class Paused(KeyboardInterrupt):
    """Ctrl-C, with how many trials are kept."""

    def __init__(self, kept: int) -> None:
        super().__init__()
        self.kept = kept


def no_bar(label: str, total: int, noun: str) -> AbstractContextManager[Progress]:
    return nullcontext(lambda done: None)


def run_study(
    study: Study,
    storage: Place = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    bar: Bar = no_bar,
) -> Finished:
    with open_executor(jobs, scheduler) as executor, open_ledger(storage, study) as ledger:
        if len(ledger) > study.trials:
            raise InputError(
                f"{shown(storage)}: already holds {len(ledger)} trials, and --trials is a total; "
                f"give --trials {len(ledger)} or more, or another --storage"
            )
        if len(ledger):
            _log.info(
                f"Resuming {shown(storage)}: {len(ledger)} of {study.trials} trials are done."
            )
        arena = Arena(study, ledger.seed, executor)
        try:
            with bar(f"Tuning {study.name}", study.trials, "trials") as progress:
                sampler, batches = _run_trials(arena, ledger, progress)
            if (verdict := ledger.verdict()) is None:
                verdict = _judge(arena, _finalists(sampler, batches), bar)
                ledger.keep_verdict(verdict)
        except KeyboardInterrupt:
            raise Paused(len(ledger)) from None
    winner = study.space.rules(verdict["point"], verdict["undone"])
    unseen = [Scores(*np.array(case)) for case in verdict["unseen"]]
    holdout, improved = compare([case.name for case in study.cases], unseen)
    history = [batch.scores for batch in batches]
    return Finished(study, ledger.seed, history, winner, unseen, holdout, improved)


def _run_trials(arena: Arena, ledger: Ledger, progress: Progress) -> tuple[Sampler, list[Batch]]:
    study = arena.study
    seed = child_seed(arena.seed, Stage.SAMPLING)
    sampler, batches = SAMPLERS[study.sampler](study.space, study.batch, seed), []
    kept = len(ledger)
    for number in range(math.ceil(study.trials / study.batch)):
        first = number * study.batch
        size = min(study.batch, study.trials - first)
        if len(ledger) < first + size:
            seconds = _run_batch(arena, ledger, number, sampler.ask(number)[:size], progress)
            if first <= kept:
                _warn_if_long(seconds / size * (study.trials - len(ledger)))
        batches.append(batch := ledger.batch(number))
        if size == study.batch:
            sampler.tell(batch.points, batch.scores)
    return sampler, batches


def _warn_if_long(seconds: float) -> None:
    if seconds > _LONG_SECONDS:
        _log.info(
            f"The other trials need about {seconds / 3600:.1f} hours of one core. "
            "Fewer --trials, --runs or --generations make a study shorter."
        )


def _run_batch(
    arena: Arena, ledger: Ledger, number: int, points: Floats, progress: Progress
) -> float:
    """Gives the seconds that its runs searched.

    The start file runs too, as the zero that makes scores of different batches comparable.
    """
    study = arena.study
    outcomes = arena.play(
        [study.start.rules, *map(study.space.rules, points.tolist())],
        (Stage.TRIALS, number),
        study.runs,
        lambda share: progress(number * study.batch + share * len(points)),
    )
    scores = [score(case) for case in outcomes]
    totals = mean_scores(scores)
    fitness = [
        {
            case.name: sum(s.fitness[row].tolist()) / len(s.fitness[row])
            for case, s in zip(study.cases, scores, strict=True)
        }
        for row in range(1, len(totals))
    ]
    ledger.write(number, Batch(points, totals[1:] - totals[0]), fitness)
    return sum(outcome.seconds for case in outcomes for row in case for outcome in row)


def _finalists(sampler: Sampler, batches: list[Batch]) -> list[Floats]:
    """The sampler's centres, the last batch's best trial, and the study's best trials."""
    points = np.vstack([batch.points for batch in batches])
    order = np.argsort(np.concatenate([batch.scores for batch in batches]), kind="stable")
    latest = batches[-1].points[batches[-1].scores.argmin()]
    return [*sampler.centres(), latest, *points[order[: 2 * FINALISTS]]]


def _judge(arena: Arena, finalists: list[Floats], bar: Bar) -> dict[str, Any]:
    study = arena.study
    with bar("Racing the finalists", 1, "") as progress:
        point = race(arena, finalists, progress)
        undone = idle_changes(arena, point)
    players = [study.start.rules, study.space.rules(point.tolist(), undone)]
    with bar("Testing on unseen seeds", 1, "") as progress:
        outcomes = arena.play(players, (Stage.HOLDOUT, study.trials), study.holdout, progress)
    unseen = [np.array(score(case)).tolist() for case in outcomes]
    return {"point": point.tolist(), "undone": undone, "unseen": unseen}
