"""A study: which rule file to tune, on what, and how. Files, flags and calls all build this."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from fuzzyctl.arguments import one_of, optional_number, whole_number
from fuzzyctl.errors import InputError
from fuzzyctl.search.methods.registry import PAPER_F, choose_method
from fuzzyctl.search.vocabulary import CONTROLS
from fuzzyctl.tuning.objectives.search_cases import (
    BUDGET_KEYS,
    MOST_RUNS,
    READING_KEYS,
    Case,
    function_case,
    several,
    system_case,
)
from fuzzyctl.tuning.space.adding import with_output
from fuzzyctl.tuning.space.search_space import Space
from fuzzyctl.tuning.space.start import Start, load_start
from fuzzyctl.tuning.study.samplers import SAMPLERS

KEYS = (
    *("start", "systems", "functions", *READING_KEYS, *BUDGET_KEYS),
    *("add", "freeze", "weights", "sampler", "trials", "batch", "runs", "holdout", "seed"),
)
_TRIALS, _MOST_TRIALS = 1000, 1_000_000
_BATCH, _BATCH_LIMITS = 20, (4, 1000)
_RUNS_A_TRIAL = 8  # shared among the cases
_HOLDOUT_LIMITS = (20, 500)


@dataclass(frozen=True, eq=False)
class Study:
    name: str
    start: Start
    added: tuple[str, ...]
    space: Space  # around the start file with the added outputs
    cases: tuple[Case, ...]
    sampler: str
    trials: int
    batch: int  # trials that share their seeds
    runs: int  # seeds for each trial and case
    holdout: int  # unseen seeds for each case
    seed: int | None

    def runs_of(self, case: Case, usual: int) -> int:
        """`usual` seeds, or more or fewer for a case that has its own `runs`."""
        return math.ceil(usual * (case.runs or self.runs) / self.runs)


def build_study(settings: Mapping[str, Any], name: str | None = None) -> Study:
    """`settings` has some of `KEYS`. None stands for a setting that was not given."""
    given = {key: value for key, value in settings.items() if value is not None}
    trials = whole_number(given.get("trials", _TRIALS), "trials", most=_MOST_TRIALS)
    batch = whole_number(given.get("batch", _BATCH), "batch", *_BATCH_LIMITS)
    sampler = one_of(given.get("sampler", "cmaes"), SAMPLERS, "sampler")
    seed = optional_number(given.get("seed"), "seed", least=0)
    if not isinstance(weights := given.get("weights", False), bool):
        raise InputError(f"weights must be true or false, not {weights!r:.60}")

    start = load_start(given["start"])
    choose_method("flc-de", start.rules)  # checks the variables against the search's
    cases = _cases(given)
    usual_runs = max(2, math.ceil(_RUNS_A_TRIAL / len(cases)))
    runs = whole_number(given.get("runs", usual_runs), "runs", most=MOST_RUNS)
    usual_holdout = min(max(trials * runs // 8, _HOLDOUT_LIMITS[0]), _HOLDOUT_LIMITS[1])
    holdout = whole_number(given.get("holdout", usual_holdout), "holdout", 2, MOST_RUNS)

    asked = {one_of(str(word).upper(), CONTROLS, "output") for word in several(given.get("add"))}
    added, rules = tuple(output for output in CONTROLS if output in asked), start.rules
    for output in added:
        rules = with_output(rules, output, [_value_without_rules(output, c) for c in cases])
    space = Space(rules, several(given.get("freeze")), weights)
    return Study(
        name or start.name, start, added, space, cases, sampler, trials, batch, runs, holdout, seed
    )


def _cases(given: Mapping[str, Any]) -> tuple[Case, ...]:
    shared = {key: given[key] for key in (*READING_KEYS, *BUDGET_KEYS) if key in given}
    cases = [system_case(entry, shared) for entry in several(given.get("systems"))]
    if shared and not cases:
        raise InputError(f"{next(iter(shared))} is for systems, and this study has none")
    functions = several(given.get("functions"))
    is_one_pair = len(functions) == 2 and callable(functions[0])
    cases += map(function_case, [functions] if is_one_pair else functions)
    if not cases:
        raise InputError("there is nothing to tune on; give a system or a function")
    totals, seen = Counter(case.name for case in cases), Counter[str]()
    for index, case in enumerate(cases):
        seen[case.name] += 1
        if totals[case.name] > 1:
            cases[index] = replace(case, name=f"{case.name} ({seen[case.name]})")
    return tuple(cases)


def _value_without_rules(output: str, case: Case) -> float:
    return {"F": PAPER_F, "CR": case.cr}.get(output, 0.0)
