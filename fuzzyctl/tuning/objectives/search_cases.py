"""What a search is tuned on: systems, bundled test functions and the caller's own functions."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fuzzyctl.arguments import optional_number
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.readers.loading import load_system
from fuzzyctl.dispatch.readers.options import SystemOptions
from fuzzyctl.dispatch.solver.problem import dispatch_problem
from fuzzyctl.errors import InputError
from fuzzyctl.search.functions import FunctionProblem, function_problem
from fuzzyctl.search.generated_functions import generated_problem
from fuzzyctl.search.plan import Plan
from fuzzyctl.search.runs import Problem
from fuzzyctl.search.training_functions import training_problem
from fuzzyctl.tuning.entries import check_keys, several
from fuzzyctl.tuning.objectives.interface import Case, digest
from fuzzyctl.tuning.objectives.search_scores import EFFORT_WEIGHT

READING_KEYS = tuple(SystemOptions.__annotations__)
BUDGET_KEYS = ("preset", "population", "generations")
SEARCH_KEYS = ("systems", "functions", *READING_KEYS, *BUDGET_KEYS)
_MINIMIZE_KEYS = ("func", "bounds", "args", "vectorized", "maxfev", "population")
_PROBES = 3
# `minimize` spends its whole budget. At the usual weight, rules would give up solving the hard
# generated functions for solving the easy ones sooner.
_GENERATED_EFFORT_WEIGHT = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class SearchCase(Case):
    problem: Problem
    unset: dict[str, float]  # the controls that depend on the problem until a rule sets them
    effort_weight: float = EFFORT_WEIGHT


def search_cases(given: Mapping[str, Any]) -> tuple[SearchCase, ...]:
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


def system_case(entry: Any, shared: Mapping[str, Any]) -> SearchCase:
    """`entry` is a system, or a mapping with one under "system". Its keys override `shared`."""
    own = entry if isinstance(entry, Mapping) and not _is_table(entry) else {"system": entry}
    check_keys(own, ("system", *READING_KEYS, *BUDGET_KEYS, "runs"), "a system", "system")
    given = {**shared, **own}
    reading = {key: given[key] for key in READING_KEYS if given.get(key) is not None}
    system = load_system(given["system"], **reading)
    budget = {key: given.get(key) for key in BUDGET_KEYS}
    problem = dispatch_problem(system, **budget)
    facts = {**_system_facts(system, bool(budget["preset"])), **budget}
    return SearchCase(
        name=system.name,
        kind="system",
        facts=facts,
        runs=_runs(own),
        notes=system.notes,
        problem=problem,
        unset=_unset(problem.plan, len(system.units) * len(system.demand)),
    )


def function_case(entry: Any) -> SearchCase:
    """`entry` is (func, bounds), or a mapping of `minimize`'s arguments or of a test function's."""
    if isinstance(entry, tuple | list) and len(entry) == 2:
        entry = {"func": entry[0], "bounds": entry[1]}
    if not isinstance(entry, Mapping):
        raise InputError(f"a function must be (func, bounds) or a mapping, not {entry!r:.60}")
    if "func" not in entry and entry.get("name") == "generated":
        return _generated_case(entry)
    if "func" not in entry:
        keys = ("name", "dimensions", "maxfev", "runs")
        check_keys(entry, keys, "a test function", "name", "dimensions")
        test = training_problem(entry["name"], entry["dimensions"], entry.get("maxfev"))
        facts = {"function": entry["name"], "dimensions": test.dimensions, "maxfev": test.budget}
        name = f"{entry['name']}-{test.dimensions}"
        return SearchCase(
            name=name,
            kind="function",
            facts=facts,
            runs=_runs(entry),
            problem=test,
            unset=_unset(test.plan, test.dimensions),
        )
    check_keys(entry, (*_MINIMIZE_KEYS, "name", "runs"), "a function", "bounds")
    problem = function_problem(**{key: entry[key] for key in _MINIMIZE_KEYS if key in entry})
    name = str(entry.get("name", getattr(entry["func"], "__name__", "function")))
    facts = _function_facts(problem)
    return SearchCase(
        name=name,
        kind="function",
        facts=facts,
        runs=_runs(entry),
        problem=problem,
        unset=_unset(problem.plan, len(problem.objective.low)),
    )


def _is_table(entry: Mapping[str, Any]) -> bool:
    """Whether a mapping holds columns of units, rather than a system and its settings."""
    is_column = [hasattr(v, "__len__") and not isinstance(v, str) for v in entry.values()]
    return "system" not in entry and len(entry) > 1 and all(is_column)


def _runs(entry: Mapping[str, Any]) -> int | None:
    return optional_number(entry.get("runs"), "runs")


def _system_facts(system: System, has_preset: bool) -> dict[str, Any]:
    units = [
        [
            [[float(n) for n in (f.pmin, f.pmax, f.a, f.b, f.c, f.e, f.f)] for f in unit.fuels],
            unit.zones,
            unit.p0,
            unit.ramp_up,
            unit.ramp_down,
        ]
        for unit in system.units
    ]
    losses = system.losses
    return {
        "units": digest(units),
        "demand": system.demand[0] if len(system.demand) == 1 else digest(system.demand),
        "losses": losses and digest([losses.b.tolist(), losses.b0.tolist(), losses.b00]),
        "paper settings": digest(sorted(system.paper_settings.items())) if has_preset else None,
        **_limit_facts(system),
    }


def _limit_facts(system: System) -> dict[str, Any]:
    """Only those that are set, so that a study without them keeps its fingerprint."""
    units, facts = system.units, dict[str, Any]()
    if system.step != 60:
        facts["step"] = system.step
    if system.available:
        facts["availability"] = digest(sorted(system.available.items()))
    if system.reserve is not None:
        facts["reserve"] = digest([system.reserve, [unit.reserve_max for unit in units]])
    if system.emission_cap is not None or system.emission_price:
        curves = [unit.emission and vars(unit.emission) for unit in units]
        facts["emission"] = digest([system.emission_cap, system.emission_price, curves])
    return facts


def _function_facts(problem: FunctionProblem) -> dict[str, Any]:
    """Code cannot be compared, so a function is known by its values at a few points."""
    objective = problem.objective
    points = np.random.default_rng(0).uniform(
        objective.low, objective.high, (_PROBES, len(objective.low))
    )
    first, again = np.empty((2, _PROBES))
    for values in (first, again):
        objective.score(objective.problem, points, points, values)
    is_noisy = not np.array_equal(first, again, equal_nan=True)
    return {
        "function": "noisy" if is_noisy else digest([f"{value:.9g}" for value in first]),
        "bounds": digest([objective.low.tolist(), objective.high.tolist()]),
        "maxfev": problem.budget,
        "population": problem.plan.population,
    }


def _generated_case(entry: Mapping[str, Any]) -> SearchCase:
    sizes = ("dimensions", "maxfev_per_dimension")
    check_keys(entry, ("name", *sizes, "runs"), "a generated function", *sizes)
    problem = generated_problem(*(entry[key] for key in sizes))
    dimensions, plan = problem.size_and_plan(seed=0)
    return SearchCase(
        name="generated",
        kind="function",
        facts={"function": "generated"} | {key: list(getattr(problem, key)) for key in sizes},
        runs=_runs(entry),
        problem=problem,
        unset=_unset(plan, dimensions),
        effort_weight=_GENERATED_EFFORT_WEIGHT,
    )


def _unset(plan: Plan, dimensions: int) -> dict[str, float]:
    return {"CR": plan.cr, "NP": plan.population / dimensions}
