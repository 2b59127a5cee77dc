"""The systems, methods and rule files that take part in a comparison, and their names."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fuzzyctl.bundled import RULES
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.readers.loading import load_system
from fuzzyctl.dispatch.solver.problem import DispatchProblem
from fuzzyctl.errors import InputError, did_you_mean, listing
from fuzzyctl.search.methods.registry import Method, choose_method
from fuzzyctl.search.vocabulary import METHODS

Lineup = dict[str, Method]  # by the name that tables show; the others are tested against the first

_STEERED = METHODS[0]
_PAPER_METHODS = (_STEERED, "de", "pso", "rga")


def load_systems(references: Sequence[str], options: Mapping[str, Any]) -> dict[str, System]:
    """Each by its own name, or by its path where names are shared."""
    systems = {path: load_system(path, **options) for path in dict.fromkeys(references)}
    names = [system.name for system in systems.values()]
    return (
        dict(zip(names, systems.values(), strict=True))
        if len(set(names)) == len(names)
        else systems
    )


def lineup(
    problem: DispatchProblem, named: Sequence[str], method: str | None, rules: str | None
) -> Lineup:
    """What `method` and `rules` ask for, and then the `named` methods and rule files.

    With none named, the usual methods follow.
    """
    usual, chosen = problem.usual_rules, {}
    if method or rules:
        first = method or _STEERED
        chosen[_name_of(rules) if rules else first] = choose_method(first, rules, usual)
    for name in named:
        if name.lower() not in METHODS:
            _check_rule_file(name)
            chosen[name] = choose_method(_STEERED, name, usual)
        elif not (rules and name.lower() == _STEERED):  # which is in already, with those rules
            chosen[name.lower()] = choose_method(name.lower(), None, usual)
    if not named:
        present = [_identity(entrant) for entrant in chosen.values()]
        for name in _PAPER_METHODS if problem.preset else METHODS:
            if _identity(entrant := choose_method(name, None, usual)) not in present:
                chosen[name] = entrant
    return chosen


def published_figures(problem: DispatchProblem, method: Method) -> tuple[float, ...] | None:
    """The paper's min, mean and max, if it ran this very method with these very settings."""
    system = problem.system
    if not problem.preset or method.name not in system.published:
        return None
    if problem.plan != replace(problem, population=None, generations=None).plan:
        return None
    usual = choose_method(method.name, None, problem.usual_rules)
    return system.published[method.name] if _identity(method) == _identity(usual) else None


def _identity(method: Method) -> object:
    return method.rules.controller if method.rules else method.name


def _name_of(rules: str) -> str:
    """A rule file that is called like a method must not pass for it."""
    return os.path.join(os.curdir, rules) if rules.lower() in METHODS else rules


def _check_rule_file(name: str) -> None:
    if not os.path.exists(name) and name not in RULES.names():
        hint = did_you_mean(name, [*METHODS, *RULES.names()])
        hint = hint or f"; the methods are {listing(METHODS, 'and')}"
        raise InputError(f"{name}: no such method, file or bundled rule file{hint}")
