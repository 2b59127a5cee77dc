"""From settings to a study. Files, flags and calls all come here, where the objective is chosen."""

from collections.abc import Mapping
from typing import Any

from fuzzyctl.tuning.objectives.search import SearchObjective
from fuzzyctl.tuning.objectives.search_cases import SEARCH_KEYS, search_cases
from fuzzyctl.tuning.space.start import load_start
from fuzzyctl.tuning.study.definition import STUDY_KEYS, Study, define_study

KEYS = ("start", *SEARCH_KEYS, *STUDY_KEYS)


def build_study(settings: Mapping[str, Any], name: str | None = None) -> Study:
    """`settings` has some of `KEYS`. None stands for a setting that was not given."""
    given = {key: value for key, value in settings.items() if value is not None}
    start = load_start(given["start"])
    objective = SearchObjective(start.rules, search_cases(given))
    return define_study(name or start.name, start, objective, given)
