"""Picks a study's winner on new seeds, and takes back the changes in it that do nothing."""

import math
from collections.abc import Sequence

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.execution.tasks import Progress
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.tuning.objectives.search_scores import mean_scores, score
from fuzzyctl.tuning.study.evaluator import Arena, Stage

FINALISTS = 8
_STUDY_RUNS_PER_SEED = 200  # so three rounds cost an eighth of what the trials did
_MOST_SIGHTINGS = 50_000


def race(arena: Arena, points: Sequence[Floats], progress: Progress) -> Floats:
    """Each round drops the worse half of the finalists, and doubles the seeds."""
    study = arena.study
    entrants: dict[str, tuple[Floats, RuleFile]] = {}
    for point in points:
        rules = study.space.rules(point.tolist())
        if len(entrants) < FINALISTS and rules.text != study.space.origin.text:
            entrants.setdefault(rules.text, (point, rules))
    field = list(entrants.values())
    runs = math.ceil(study.trials * study.runs / _STUDY_RUNS_PER_SEED)
    rounds = math.ceil(math.log2(max(len(field), 1)))
    so_far: list[list[list]] = [[[] for _ in field] for _ in study.cases]
    for number in range(rounds):
        outcomes = arena.play(
            [rules for _, rules in field],
            (Stage.RACE, study.trials, number),
            runs * 2**number,
            lambda share, done=number: progress((done + share) / rounds),  # type: ignore[misc]
        )
        for earlier, new in zip(so_far, outcomes, strict=True):
            for row, more in zip(earlier, new, strict=True):
                row += more
        order = np.argsort(mean_scores([score(case) for case in so_far]), kind="stable")
        kept = order[: math.ceil(len(field) / 2)].tolist()
        field, so_far = [field[i] for i in kept], [[case[i] for i in kept] for case in so_far]
    return field[0][0] if field else points[0]


def idle_changes(arena: Arena, point: Floats) -> list[str]:
    """The changed conclusions that made no difference to any input that the search showed.

    Nothing holds a rule that never fires in place, so it drifts, and would mislead a reader.
    """
    space, knobs = arena.study.space, point.tolist()
    winner = space.rules(knobs)
    outcomes = arena.play([winner], (Stage.PRUNING, arena.study.trials), arena.study.runs)
    traces = [outcome.trace for case in outcomes for outcome in case[0] if outcome.trace]
    sightings = [snapshot.inputs for trace in traces for snapshot in trace.snapshots]
    if not sightings:
        return []
    seen = np.hstack(sightings)
    # The extremes of each input are rare, and are what the outer rules are there for.
    sample = np.arange(0, seen.shape[1], math.ceil(seen.shape[1] / _MOST_SIGHTINGS))
    seen = seen[:, np.concatenate([sample, seen.argmin(axis=1), seen.argmax(axis=1)])]
    inputs = {v.name: row for v, row in zip(winner.controller.inputs, seen, strict=True)}

    def outputs(rules: RuleFile) -> Floats:
        return np.array(list(rules.evaluate(inputs).values()))

    wanted, idle = outputs(winner), list[str]()
    for name in space.changed_conclusions(knobs):
        if np.allclose(outputs(space.rules(knobs, [*idle, name])), wanted, 0, 1e-12, True):
            idle.append(name)
    return idle
