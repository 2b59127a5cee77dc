"""The systems, methods and rule files that take part in a comparison, and their names."""

import itertools
import os
from collections.abc import Container, Sequence
from dataclasses import replace

from fuzzyctl.bundled import RULES, missing_file_hint
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.readers.loading import load_system
from fuzzyctl.dispatch.readers.options import SystemLike, SystemOptions
from fuzzyctl.dispatch.solver.problem import DispatchProblem
from fuzzyctl.errors import InputError, listing
from fuzzyctl.search.methods.registry import Method, RulesLike, choose_method
from fuzzyctl.search.vocabulary import METHODS

Methods = dict[str, Method]  # by the name that tables show; the others are tested against the first

_STEERED = METHODS[0]
_PAPER_METHODS = (_STEERED, "de", "pso", "rga")


def load_systems(given: Sequence[SystemLike], options: SystemOptions) -> dict[str, System]:
    """Each by its own name. Where names are shared, by its path, or else with a number."""
    distinct = {_path(source) or id(source): source for source in given}.values()
    loaded = [(load_system(source, **options), _path(source)) for source in distinct]
    are_shared = len({system.name for system, _ in loaded}) < len(loaded)
    systems: dict[str, System] = {}
    for system, path in loaded:
        systems[_unused(path if are_shared and path else system.name, systems)] = system
    return systems


def choose_methods(
    problem: DispatchProblem,
    named: Sequence[RulesLike],
    method: str | None,
    rules: RulesLike | None,
) -> Methods:
    """What `method` and `rules` ask for, and then the `named` methods and rule files.

    With none named, the usual methods follow.
    """
    usual = problem.usual_rules
    chosen: Methods = {}
    if method or rules:
        first = method or _STEERED
        chosen[_name_of(rules) if rules else first] = choose_method(first, rules, usual)
    for name in named:
        if not isinstance(name, str):  # a path or loaded rules, so never a method
            steered = choose_method(_STEERED, name, usual)
            chosen[_unused(_name_of(name), chosen)] = steered
        elif name.lower() not in METHODS:
            _check_rule_file(name)
            chosen[name] = choose_method(_STEERED, name, usual)
        elif not (rules and name.lower() == _STEERED):  # which is in already, with those rules
            chosen[name.lower()] = choose_method(name.lower(), None, usual)
    if not named:
        present = [_identity(other) for other in chosen.values()]
        for name in _PAPER_METHODS if problem.preset else METHODS:
            if _identity(other := choose_method(name, None, usual)) not in present:
                chosen[name] = other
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


def _path(source: object) -> str | None:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else None


def _unused(name: str, taken: Container[str]) -> str:
    numbered = (f"{name} ({number})" for number in itertools.count(2))
    return next(label for label in itertools.chain([name], numbered) if label not in taken)


def _name_of(rules: RulesLike) -> str:
    """A rule file that is called like a method must not pass for it."""
    name = os.fspath(rules) if isinstance(rules, str | os.PathLike) else rules.name
    return os.path.join(os.curdir, name) if name.lower() in METHODS else name


def _check_rule_file(name: str) -> None:
    if not os.path.exists(name) and name not in RULES.all_names():
        hint = missing_file_hint(name, [*METHODS, *RULES.names()])
        hint = hint or f"; the methods are {listing(METHODS, 'and')}"
        raise InputError(f"{name}: no such method, file or bundled rule file{hint}")
