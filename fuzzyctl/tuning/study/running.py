"""A study from start to end: the trials, the choice of a winner, and the test on unseen seeds."""

import logging
import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.errors import InputError, listing
from fuzzyctl.execution.opening import open_executor
from fuzzyctl.execution.tasks import Progress
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.seeds import child_seed
from fuzzyctl.tuning.objectives.interface import Scores, mean_scores
from fuzzyctl.tuning.space.search_space import Draft
from fuzzyctl.tuning.study.changes import with_heading
from fuzzyctl.tuning.study.definition import Study
from fuzzyctl.tuning.study.evaluator import Evaluator, Stage
from fuzzyctl.tuning.study.holdout import Holdout, compare
from fuzzyctl.tuning.study.precise_sampler import PreciseSampler
from fuzzyctl.tuning.study.pruning import pruned, without_effect
from fuzzyctl.tuning.study.samplers import SAMPLERS, Sampler
from fuzzyctl.tuning.study.selection import FINALISTS, successive_halving
from fuzzyctl.tuning.study.storage import Place, shown
from fuzzyctl.tuning.study.trial_storage import (
    Batch,
    OtherStudy,
    Selection,
    TrialStorage,
    open_trials,
)

Bar = Callable[[str, int, str], AbstractContextManager[Progress]]  # given a label, total and noun

_LONG_SECONDS = 3600

_log = logging.getLogger("fuzzyctl")


@dataclass(frozen=True, eq=False)
class Finished:
    study: Study
    seed: int
    history: list[Floats]  # each batch's scores
    failures: int  # of the trials' runs
    winner: RuleFile
    unseen: list[Scores]  # for each case: the start file's row, and the winner's
    holdout: Holdout
    improved: bool

    @property
    def rules(self) -> RuleFile:
        """The result: the winner if it proved better, and otherwise the start file."""
        if not self.improved:
            return self.study.start.rules
        return with_heading(self.study, self.seed, self.winner, self.unseen)


class Paused(KeyboardInterrupt):
    """Ctrl-C, with how many trials are kept."""

    def __init__(self, kept: int, trials: int) -> None:
        super().__init__()
        self.kept, self.trials = kept, trials


def no_bar(label: str, total: int, noun: str) -> AbstractContextManager[Progress]:
    return nullcontext(lambda done: None)


def run_study(
    study: Study,
    storage: Place = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    bar: Bar = no_bar,
) -> Finished:
    try:
        return _run(study, storage, jobs, scheduler, bar)
    except OtherStudy:
        if earlier := study.earlier_version():
            with suppress(OtherStudy):
                return _run(earlier, storage, jobs, scheduler, bar)
        raise


def _run(
    study: Study, storage: Place, jobs: int | None, scheduler: str | None, bar: Bar
) -> Finished:
    with (
        open_executor(jobs, scheduler, study.objective.is_simulation) as executor,
        open_trials(storage, study) as stored,
    ):
        if len(stored) > study.trials:
            raise InputError(
                f"{shown(storage)}: already holds {len(stored)} trials, and --trials is a total; "
                f"give --trials {len(stored)} or more, or another --storage"
            )
        if len(stored):
            _log.info(
                f"Resuming {shown(storage)}: {len(stored)} of {study.trials} trials are done."
            )
        evaluator = Evaluator(study, stored.seed, executor)
        try:
            with bar(f"Tuning {study.name}", study.trials, "trials") as progress:
                sampler, batches = _run_trials(evaluator, stored, progress)
            if (selection := stored.selection()) is None:
                selection = _select(evaluator, _finalists(sampler, batches), bar)
                stored.keep_selection(selection)
        except KeyboardInterrupt:
            raise Paused(len(stored), study.trials) from None
    winner, unseen = study.space.rules(selection.point, selection.undone), selection.unseen
    holdout, improved = compare([case.name for case in study.cases], unseen)
    history = [batch.scores for batch in batches]
    return Finished(
        study, stored.seed, history, stored.failures(), winner, unseen, holdout, improved
    )


def _run_trials(
    evaluator: Evaluator, stored: TrialStorage, progress: Progress
) -> tuple[Sampler, list[Batch]]:
    study = evaluator.study
    seed = child_seed(evaluator.seed, Stage.SAMPLING)
    is_precise = study.objective.is_simulation and study.sampler == "cmaes"
    kind = PreciseSampler if is_precise else SAMPLERS[study.sampler]
    sampler, batches = kind(study.space, study.batch, seed), []
    kept = len(stored)
    for number in range(math.ceil(study.trials / study.batch)):
        first = number * study.batch
        size = min(study.batch, study.trials - first)
        if len(stored) < first + size:
            seconds = _run_batch(evaluator, stored, number, sampler.ask(number)[:size], progress)
            if first <= kept:
                _warn_if_long(study, seconds / size * (study.trials - len(stored)))
        batches.append(batch := stored.batch(number))
        if size == study.batch:
            sampler.tell(batch.points, batch.scores)
    return sampler, batches


def _warn_if_long(study: Study, seconds: float) -> None:
    if seconds > _LONG_SECONDS:
        flags = listing(["--trials", "--runs", *study.objective.length_flags], "or")
        _log.info(
            f"The other trials need about {seconds / 3600:.1f} hours of one core. "
            f"Fewer {flags} make a study shorter."
        )


def _run_batch(
    evaluator: Evaluator, stored: TrialStorage, number: int, points: Floats, progress: Progress
) -> float:
    """Gives the seconds that its runs took.

    The start file runs too, as the zero that makes scores of different batches comparable.
    """
    study = evaluator.study
    results = evaluator.run(
        [Draft.of(study.start.rules), *map(study.space.draft, points.tolist())],
        evaluator.seeds(Stage.TRIALS, number, runs=study.runs),
        lambda share: progress(number * study.batch + share * len(points)),
    )
    scores = evaluator.score(results)
    totals = mean_scores(scores)
    fitness = [
        {
            case.name: sum(s.fitness[row].tolist()) / len(s.fitness[row])
            for case, s in zip(study.cases, scores, strict=True)
        }
        for row in range(1, len(totals))
    ]
    failures = sum(np.isnan(case.fitness[1:]).sum(axis=1) for case in scores)
    stored.write(
        number, Batch(points, totals[1:] - totals[0]), fitness, np.array(failures).tolist()
    )
    return sum(result.seconds for case in results for row in case for result in row)


def _finalists(sampler: Sampler, batches: list[Batch]) -> list[Floats]:
    """The sampler's centres, the last batch's best trial, and the study's best trials."""
    points = np.vstack([batch.points for batch in batches])
    order = np.argsort(np.concatenate([batch.scores for batch in batches]), kind="stable")
    latest = batches[-1].points[batches[-1].scores.argmin()]
    return [*sampler.centres(), latest, *points[order[: 2 * FINALISTS]]]


def _select(evaluator: Evaluator, finalists: list[Floats], bar: Bar) -> Selection:
    study = evaluator.study
    with bar("Comparing the finalists", 1, "") as progress:
        point = successive_halving(evaluator, finalists, progress)
    with bar("Undoing changes that do not pay", 1, "") as progress:
        point = pruned(evaluator, point, progress)
        undone = without_effect(evaluator, point)
    candidates = [Draft.of(study.start.rules), study.space.draft(point.tolist(), undone)]
    seeds = evaluator.seeds(Stage.HOLDOUT, study.trials, runs=study.holdout)
    with bar("Testing on unseen seeds", 1, "") as progress:
        results = evaluator.run(candidates, seeds, progress)
    return Selection(point.tolist(), undone, list(map(study.objective.score_unseen, results)))
