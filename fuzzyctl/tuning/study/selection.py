"""Picks a study's winner on new seeds."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.execution.tasks import Progress
from fuzzyctl.tuning.objectives.interface import mean_scores
from fuzzyctl.tuning.space.search_space import Draft
from fuzzyctl.tuning.study.evaluator import Evaluator, Results, Stage

FINALISTS = 8
_STUDY_RUNS_PER_SEED = 200  # so three rounds cost an eighth of what the trials did


class _Finalist(NamedTuple):
    point: Floats
    draft: Draft


def successive_halving(
    evaluator: Evaluator, points: Sequence[Floats], progress: Progress
) -> Floats:
    """Each round drops the worse half of the finalists, and doubles the seeds."""
    study = evaluator.study
    distinct: dict[str, _Finalist] = {}
    for point in points:
        draft = study.space.draft(point.tolist())
        if len(distinct) < FINALISTS and draft.text != study.space.origin.text:
            distinct.setdefault(draft.text, _Finalist(point, draft))
    finalists = list(distinct.values())
    runs = math.ceil(study.trials * study.runs / _STUDY_RUNS_PER_SEED)
    rounds = math.ceil(math.log2(max(len(finalists), 1)))
    so_far: Results = [[[] for _ in finalists] for _ in study.cases]

    def progress_of(number: int) -> Progress:
        return lambda share: progress((number + share) / rounds)

    for number in range(rounds):
        seeds = evaluator.seeds(Stage.SELECTION, study.trials, number, runs=runs * 2**number)
        results = evaluator.run([each.draft for each in finalists], seeds, progress_of(number))
        for earlier, new in zip(so_far, results, strict=True):
            for row, more in zip(earlier, new, strict=True):
                row += more
        order = np.argsort(mean_scores(evaluator.score(so_far)), kind="stable")
        kept = order[: math.ceil(len(finalists) / 2)].tolist()
        finalists = [finalists[index] for index in kept]
        so_far = [[case[index] for index in kept] for case in so_far]
    return finalists[0].point if finalists else points[0]
