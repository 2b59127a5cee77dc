"""Reads the dispatch back from a result that `solve` wrote as JSON."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.errors import InputError
from fuzzyctl.files import read_text


def read_result(path: Path, system: System) -> Floats:
    """Outputs shaped (hours, units)."""
    try:
        result = json.loads(read_text(path).content)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: is not valid JSON: {error}") from None
    if not isinstance(result, dict) or "dispatch" not in result:
        raise InputError(f'{path}: has no "dispatch", as a result of "fuzzyctl solve" does')
    return result_outputs(result, str(path), system)


def result_outputs(result: Mapping[str, Any], name: str, system: System) -> Floats:
    """The same from a result's fields."""
    try:
        outputs = np.array(result["dispatch"], float, ndmin=2)
    except (TypeError, ValueError, OverflowError):
        outputs = np.array(np.nan)
    if outputs.ndim != 2 or not np.isfinite(outputs).all():
        raise InputError(f'{name}: "dispatch" must be a list of MW, or such a list for each period')

    names = [unit.name for unit in system.units]
    if result.get("step", system.step) not in (None, system.step):
        cause = f"has a step of {result['step']!r:.20}, but {system.name} has {system.span}"
        raise InputError(f"{name}: {cause}; give the --demand and --step that it meets")
    if outputs.shape != (len(system.demand), len(names)):
        found = f"{outputs.shape[1]} units over {len(outputs) * system.period_hours:g} h"
        cause = f"has {found}, but {system.name} has {len(names)} over {system.span}"
        raise InputError(f"{name}: {cause}; give the system and --demand that it meets")
    if result.get("units", names) != names:
        raise InputError(f"{name}: its units are not those of {system.name}, in the same order")
    return outputs
