"""Takes back the changes in a study's winner that do not pay on fresh seeds.

A parameter that makes no difference drifts, and would mislead a reader. Testing changes one at a
time would need many runs for each. Here every run tests them all: each variant of the winner undoes
a random few, and a regression of the scores gives what each is worth.
"""

import math
from collections.abc import Callable
from itertools import compress
from typing import TypeVar

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.execution.tasks import Progress
from fuzzyctl.seeds import child_seed
from fuzzyctl.tuning.objectives.interface import mean_scores
from fuzzyctl.tuning.space.search_space import Draft, Kind, Part, Space
from fuzzyctl.tuning.study.evaluator import Evaluator, Stage

Change = TypeVar("Change")

_TRIALS_PER_VARIANT = 4
_TRIALS_PER_CHECK, _LEAST_CHECKS = 40, 6  # so the closing check costs an eighth of the trials
_LOST_SHARE = 0.25  # of the gain, at most, for a simpler file
_IDLE_RUNS = 4  # times the seeds of a trial, in all of which a row must make no difference
_UNDONE_SHARE = 0.3
_RIDGE = 0.5  # keeps the regression solvable where a short study has few variants
# The standard errors by which a change must pay. Single cells are many, and so are their flukes.
_EVIDENCE = {Kind.NUMBER: 1.5, Kind.DETAIL: 2.5, Kind.TREND: 2.0, Kind.CELL: 2.5}


def pruned(evaluator: Evaluator, point: Floats, progress: Progress) -> Floats:
    space = evaluator.study.space
    point, parts = _visible_changes(space, np.array(space.separated(point.tolist())))
    if not parts:
        return point
    worth = _worth(evaluator, point, parts, lambda share: progress(0.8 * share))
    margins = worth - [_EVIDENCE[part.kind] for part in parts]
    doubts = (margins < 0.0, margins < -1.0, worth < 0.0, np.zeros(len(parts), bool))
    points = [_without(point, list(compress(parts, doubted))) for doubted in doubts]
    point = _simplest_as_good(evaluator, points, lambda share: progress(0.8 + 0.2 * share))
    # A change to terms that no rule uses can survive all that by chance.
    kept = [part for part in parts if part.kind is Kind.NUMBER and point[part.indices].any()]
    idle = _idle(evaluator, point, kept, lambda part: space.draft(_without(point, [part]).tolist()))
    return _without(point, idle)


def without_effect(evaluator: Evaluator, point: Floats) -> list[str]:
    """The changed conclusions in rows and columns that make no difference to any run.

    A trend also moves rules that never fire, where nothing speaks for or against it.
    """
    space = evaluator.study.space
    rows = space.changed_rows(point.tolist())
    idle = _idle(evaluator, point, rows, lambda row: space.draft(point.tolist(), row))
    return sorted({name for row in idle for name in row})


def _idle(
    evaluator: Evaluator, point: Floats, changes: list[Change], undo: Callable[[Change], Draft]
) -> list[Change]:
    """Those without which every run ends exactly as before."""
    study = evaluator.study
    # One run shows most to matter, so only the others get more.
    for step, runs in enumerate((1, study.runs, _IDLE_RUNS * study.runs)):
        if changes:
            files = [study.space.draft(point.tolist()), *map(undo, changes)]
            seeds = evaluator.seeds(Stage.PRUNING, study.trials, 0, step, runs=runs)
            cases = evaluator.score(evaluator.run(files, seeds, lambda share: None))
            whole, *others = np.hstack([part for s in cases for part in (s.fitness, s.effort)])
            changes = list(compress(changes, [(own == whole).all() for own in others]))
    return changes


def _visible_changes(space: Space, point: Floats) -> tuple[Floats, list[Part]]:
    """The point without the parts that leave no mark on the file, and the other parts."""
    text, visible = space.text(point.tolist()), []
    for part in (part for part in reversed(space.parts) if point[part.indices].any()):
        if space.text((simpler := _without(point, [part])).tolist()) == text:
            point = simpler
        else:
            visible.append(part)
    return point, visible


def _worth(evaluator: Evaluator, point: Floats, parts: list[Part], progress: Progress) -> Floats:
    """How much worse the score is without each part, in standard errors."""
    study = evaluator.study
    rng = np.random.default_rng(child_seed(evaluator.seed, Stage.PRUNING, study.trials))
    batches = math.ceil(study.trials / _TRIALS_PER_VARIANT / study.batch)
    designs, scores = [], []

    def progress_of(number: int) -> Progress:
        return lambda share: progress((number + share) / batches)

    for number in range(batches):
        undone = rng.random((study.batch, len(parts))) < _UNDONE_SHARE
        variants = [_without(point, [parts[k] for k in np.flatnonzero(row)]) for row in undone]
        seeds = evaluator.seeds(Stage.PRUNING, study.trials, number + 1, runs=study.runs)
        files = [study.space.draft(variant.tolist()) for variant in variants]
        results = evaluator.run(files, seeds, progress_of(number))
        found = mean_scores(evaluator.score(results))
        # Each batch has seeds of its own, so only differences within it count.
        designs.append(undone - undone.mean(axis=0))
        scores.append(found - found.mean())
    design, observed = np.vstack(designs), np.concatenate(scores)
    inverse = np.linalg.inv(design.T @ design + _RIDGE * np.eye(len(parts)))
    effects = inverse @ design.T @ observed
    freedom = max(len(observed) - batches - len(parts), 1)
    variance = max(float(np.sum((observed - design @ effects) ** 2)) / freedom, 1e-12)
    worth: Floats = effects / np.sqrt(variance * inverse.diagonal())
    return worth


def _simplest_as_good(evaluator: Evaluator, points: list[Floats], progress: Progress) -> Floats:
    """The first of the points that is as good as the best, and keeps most of its gain."""
    study = evaluator.study
    files = [study.space.draft(point.tolist()) for point in points]
    if len({file.text for file in files}) == 1:
        return points[0]
    files.append(Draft.of(study.start.rules))
    runs = max(math.ceil(study.trials * study.runs / _TRIALS_PER_CHECK), _LEAST_CHECKS)
    seeds = evaluator.seeds(Stage.PRUNING, study.trials, 0, runs=runs)
    totals = np.hstack(
        [case.total for case in evaluator.score(evaluator.run(files, seeds, progress))]
    )
    losses = totals - totals[totals[:-1].mean(axis=1).argmin()]
    *means, gain = losses.mean(axis=1)
    errors = losses[:-1].std(axis=1) / math.sqrt(max(losses.shape[1] - 1, 1))
    # In a short study the errors are so wide that even the start file would seem as good.
    allowed = np.minimum(2.0 * errors, _LOST_SHARE * max(gain, 0.0))
    return points[int(np.argmax(np.array(means) <= allowed))]


def _without(point: Floats, parts: list[Part]) -> Floats:
    simpler = point.copy()
    for part in parts:
        simpler[part.indices] = 0.0
    return simpler
