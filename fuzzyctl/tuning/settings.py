"""From settings to a study or a fit. Files, flags and calls all come here, where one is chosen."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from fuzzyctl.errors import InputError, listing
from fuzzyctl.tuning.fitting.definition import DATA_KEYS, FIT_KEYS, Fit, define_fit
from fuzzyctl.tuning.objectives.interface import Objective
from fuzzyctl.tuning.objectives.search import SearchObjective
from fuzzyctl.tuning.objectives.search_cases import SEARCH_KEYS, search_cases
from fuzzyctl.tuning.objectives.simulation import SimulationObjective
from fuzzyctl.tuning.space.start import load_start
from fuzzyctl.tuning.study.definition import STUDY_KEYS, Study, define_study

# Those of a study file. "objective" is none of them, since a file never causes code to run.
KEYS = ("start", *SEARCH_KEYS, *DATA_KEYS, *STUDY_KEYS)
SUBJECTS = ("systems", "functions", "objective", "data")  # what a rule file can be tuned on
_TRIAL_KEYS = ("sampler", "trials", "batch", "runs", "holdout")


def build_study(settings: Mapping[str, Any], name: str | None = None) -> Study | Fit:
    """`settings` has some of `KEYS`, or an objective. None stands for one that was not given."""
    given = {key: value for key, value in settings.items() if value is not None}
    start = load_start(given.pop("start"))
    name = name or start.name
    if "data" in given:
        _check_only(given, (*FIT_KEYS, *_TRIAL_KEYS), "data")
        fit, unused = define_fit(name, start, given), [key for key in _TRIAL_KEYS if key in given]
        note = f"A fit to data makes no trials, so it has no use for {listing(unused)}."
        return replace(fit, notes=(*fit.notes, note)) if unused else fit
    if stray := [key for key in DATA_KEYS if key in given]:
        raise InputError(f"{stray[0]} is for a fit to a table, so give data too")
    objective: Objective[Any]
    if "objective" in given:
        _check_only(given, ("objective", *STUDY_KEYS), "an objective")
        objective = SimulationObjective(start.rules, given["objective"])
    else:
        objective = SearchObjective(start.rules, search_cases(given))
    return define_study(name, start, objective, given)


def _check_only(given: Collection[str], known: Collection[str], subject: str) -> None:
    for key in (key for key in given if key not in known):
        if key in SUBJECTS:
            raise InputError(
                f"a rule file is tuned on one thing: give {subject} or {key}, not both"
            )
        raise InputError(f"{key} is for tuning a search, and has no meaning with {subject}")
