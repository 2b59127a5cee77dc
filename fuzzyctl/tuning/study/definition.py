"""A study: which rule file to tune, on what, and how."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fuzzyctl.arguments import one_of, optional_number, whole_number
from fuzzyctl.errors import InputError
from fuzzyctl.tuning.entries import several
from fuzzyctl.tuning.objectives.interface import MOST_RUNS, Case, Objective
from fuzzyctl.tuning.space.adding import with_additions
from fuzzyctl.tuning.space.search_space import Space
from fuzzyctl.tuning.space.start import Start
from fuzzyctl.tuning.study.samplers import SAMPLERS

STUDY_KEYS = ("add", "freeze", "weights", "sampler", "trials", "batch", "runs", "holdout", "seed")
_TRIALS, _MOST_TRIALS = 1000, 1_000_000
_BATCH, _BATCH_LIMITS = 20, (4, 1000)
_RUNS_A_TRIAL = 8  # shared among the cases
_HOLDOUT_LIMITS = (20, 500)


@dataclass(frozen=True, eq=False)
class Study:
    name: str
    start: Start
    added: tuple[str, ...]
    space: Space  # around the start file with the added variables
    objective: Objective[Any]
    sampler: str
    trials: int
    batch: int  # trials that share their seeds
    runs: int  # seeds for each trial and case
    holdout: int  # unseen seeds for each case
    seed: int | None
    # Makes the same study from the bundled files of the first release, to resume one begun then.
    earlier_version: Callable[[], "Study | None"] = lambda: None

    @property
    def cases(self) -> Sequence[Case]:
        return self.objective.cases

    def runs_of(self, case: Case, usual: int) -> int:
        """`usual` seeds, or more or fewer for a case that has its own `runs`."""
        return math.ceil(usual * (case.runs or self.runs) / self.runs)


def define_study(
    name: str, start: Start, objective: Objective[Any], given: Mapping[str, Any]
) -> Study:
    """Checks those of `STUDY_KEYS` that are `given`, and chooses the others."""
    trials = whole_number(given.get("trials", _TRIALS), "trials", most=_MOST_TRIALS)
    batch = whole_number(given.get("batch", _BATCH), "batch", *_BATCH_LIMITS)
    sampler = one_of(given.get("sampler", "cmaes"), SAMPLERS, "sampler")
    seed = optional_number(given.get("seed"), "seed", least=0)
    if not isinstance(weights := given.get("weights", False), bool):
        raise InputError(f"weights must be true or false, not {weights!r:.60}")

    usual_runs = objective.usual_runs or max(2, math.ceil(_RUNS_A_TRIAL / len(objective.cases)))
    runs = whole_number(given.get("runs", usual_runs), "runs", most=MOST_RUNS)
    usual_holdout = min(max(trials * runs // 8, _HOLDOUT_LIMITS[0]), _HOLDOUT_LIMITS[1])
    holdout = whole_number(given.get("holdout", usual_holdout), "holdout", 2, MOST_RUNS)

    additions = objective.additions([str(word) for word in several(given.get("add"))])
    rules, freeze = with_additions(start.rules, additions), several(given.get("freeze"))
    return Study(
        name=name,
        start=start,
        added=(*additions.inputs, *(output.name for output in additions.outputs)),
        space=Space(rules, freeze, weights, objective.output_limits, objective.is_simulation),
        objective=objective,
        sampler=sampler,
        trials=trials,
        batch=batch,
        runs=runs,
        holdout=holdout,
        seed=seed,
    )
