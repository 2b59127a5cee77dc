"""What rules are tuned on: systems, bundled test functions and the caller's own functions."""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzyctl.arguments import optional_number
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.readers.loading import load_system
from fuzzyctl.dispatch.solver.problem import dispatch_problem
from fuzzyctl.errors import InputError, did_you_mean, listing
from fuzzyctl.search.functions import FunctionProblem, function_problem
from fuzzyctl.search.runs import Problem
from fuzzyctl.search.training_functions import training_problem

READING_KEYS = ("demand", "losses", "columns", "loss_base", "sheet", "decimal", "encoding")
BUDGET_KEYS = ("preset", "population", "generations")
MOST_RUNS = 100_000
_MINIMIZE_KEYS = ("func", "bounds", "args", "vectorized", "maxfev", "population")
_PROBES = 3


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    problem: Problem
    cr: float  # what the search uses until a rule sets it
    facts: dict[str, Any]  # what a resumed study has to share, by the words that a message uses
    runs: int | None  # seeds for each trial; None leaves it to the study
    notes: tuple[str, ...] = ()


def system_case(entry: Any, shared: Mapping[str, Any]) -> Case:
    """`entry` is a system, or a mapping with one under "system". Its keys override `shared`."""
    own = entry if isinstance(entry, Mapping) else {"system": entry}
    check_keys(own, ("system", *READING_KEYS, *BUDGET_KEYS, "runs"), "a system", "system")
    given = {**shared, **own}
    reading = {key: given[key] for key in READING_KEYS if given.get(key) is not None}
    system = given["system"]
    if not isinstance(system, System):
        system = load_system(system, **reading)
    elif reading:
        raise InputError(f"give {listing(reading, 'and')} to load_system, which read this system")
    budget = {key: given.get(key) for key in BUDGET_KEYS}
    problem = dispatch_problem(system, **budget)
    facts = {**_system_facts(system, bool(budget["preset"])), **budget}
    return Case(system.name, problem, problem.plan.cr, facts, _runs(own), system.notes)


def function_case(entry: Any) -> Case:
    """`entry` is (func, bounds), or a mapping of `minimize`'s arguments or of a test function's."""
    if isinstance(entry, tuple | list) and len(entry) == 2:
        entry = {"func": entry[0], "bounds": entry[1]}
    if not isinstance(entry, Mapping):
        raise InputError(f"a function must be (func, bounds) or a mapping, not {entry!r:.60}")
    if "func" not in entry:
        keys = ("name", "dimensions", "maxfev", "runs")
        check_keys(entry, keys, "a test function", "name", "dimensions")
        test = training_problem(entry["name"], entry["dimensions"], entry.get("maxfev"))
        facts = {"function": entry["name"], "dimensions": test.dimensions, "maxfev": test.budget}
        return Case(f"{entry['name']}-{test.dimensions}", test, test.plan.cr, facts, _runs(entry))
    check_keys(entry, (*_MINIMIZE_KEYS, "name", "runs"), "a function", "bounds")
    problem = function_problem(**{key: entry[key] for key in _MINIMIZE_KEYS if key in entry})
    name = str(entry.get("name", getattr(entry["func"], "__name__", "function")))
    return Case(name, problem, problem.plan.cr, _function_facts(problem), _runs(entry))


def check_keys(entry: Mapping[str, Any], known: tuple[str, ...], noun: str, *needed: str) -> None:
    for key in entry:
        if key not in known:
            hint = did_you_mean(str(key), known) or f"; it may have {listing(known, 'and')}"
            raise InputError(f'{noun} has no key "{key}"{hint}')
    for key in needed:
        if key not in entry:
            raise InputError(f'{noun} needs the key "{key}"')


def several(value: Any) -> list[Any]:
    """A list of what a caller may give as one, as many or not at all."""
    if isinstance(value, str | os.PathLike | Mapping) or not hasattr(value, "__iter__"):
        return [] if value is None else [value]
    return list(value)


def digest(value: Any) -> str:
    """Stands for data that is too long to store. The mark tells it from a value worth showing."""
    return "#" + hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


def _runs(entry: Mapping[str, Any]) -> int | None:
    return optional_number(entry.get("runs"), "runs")


def _system_facts(system: System, has_preset: bool) -> dict[str, Any]:
    units = [
        [
            [[float(n) for n in (f.pmin, f.pmax, f.a, f.b, f.c, f.e, f.f)] for f in unit.fuels],
            *(unit.zones, unit.p0, unit.ramp_up, unit.ramp_down),
        ]
        for unit in system.units
    ]
    losses = system.losses
    return {
        "units": digest(units),
        "demand": system.demand[0] if len(system.demand) == 1 else digest(system.demand),
        "losses": losses and digest([losses.b.tolist(), losses.b0.tolist(), losses.b00]),
        "paper settings": digest(sorted(system.paper_settings.items())) if has_preset else None,
    }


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
