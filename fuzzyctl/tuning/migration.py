"""Lets a study that was begun with the first release resume, though bundled files have changed."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from fuzzyctl.bundled import RULES, STUDIES, as_first_released
from fuzzyctl.errors import InputError
from fuzzyctl.tuning.fitting.definition import Fit
from fuzzyctl.tuning.settings import build_study
from fuzzyctl.tuning.study.definition import Study
from fuzzyctl.tuning.study_file import load_study


def resumable(study: Study | Fit, file: str | None, settings: Mapping[str, Any]) -> Study | Fit:
    """`study` was made from `settings`, and from a study file if one is named."""
    if isinstance(study, Fit):
        return study
    return replace(study, earlier_version=partial(_earlier, study, file, settings))


def _earlier(study: Study, file: str | None, settings: Mapping[str, Any]) -> Study | None:
    name = study.start.rules.name
    is_file = os.path.isfile(name) or name in RULES.names()
    start = as_first_released(RULES.find(name)) if is_file else None
    earlier: Study | Fit | None = None
    with suppress(InputError):  # the settings may name parts that only today's files have
        if file and (definition := as_first_released(STUDIES.find(file))):
            earlier = load_study(definition, settings)
        elif start:
            given = {**settings, "start": start}
            earlier = load_study(file, given) if file else build_study(given)
    return earlier if isinstance(earlier, Study) else None
