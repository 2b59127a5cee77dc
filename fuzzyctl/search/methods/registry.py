"""The search methods, behind one interface."""

import logging
import os
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from fuzzyctl.arguments import one_of
from fuzzyctl.bundled import RULES
from fuzzyctl.errors import InputError
from fuzzyctl.language.loading import RuleFile, load_rules, rules_from_text
from fuzzyctl.search.methods import de, flc_de, lshade, pso, rga
from fuzzyctl.search.plan import Plan
from fuzzyctl.search.population import Population
from fuzzyctl.search.vocabulary import METHODS
from fuzzyctl.search.wiring import Wiring, misread_scales, wire

RulesLike = str | os.PathLike[str] | RuleFile


_STEPS: dict[str, ModuleType] = dict(zip(METHODS, (flc_de, de, lshade, pso, rga), strict=True))


@dataclass(frozen=True, eq=False)
class Method:
    """A way to search. Only FLC-DE has rules and their wiring."""

    name: str
    rules: RuleFile | None = None
    wiring: Wiring | None = None

    @property
    def steps(self) -> tuple[Callable[..., None], Callable[..., None]]:
        return _STEPS[self.name].propose, _STEPS[self.name].select

    def most_members(self, plan: Plan, dimensions: int) -> int:
        if self.wiring is not None:
            return flc_de.most_members(self.wiring, plan, dimensions)
        return lshade.first_size(plan, dimensions) if self.name == "lshade" else plan.population

    def new_memory(self, population: Population, plan: Plan) -> Any:
        if self.wiring is not None:
            return flc_de.new_memory(population, self.wiring, plan)
        if self.name == "de":
            return de.new_memory(population, plan.cr)
        return _STEPS[self.name].new_memory(population)


def steered_by(rules: RuleFile) -> Method:
    return Method("flc-de", rules, wire(rules.controller, rules.name))


def baseline(name: str) -> Method:
    """A method that reads no rules."""
    return Method(one_of(name, METHODS[1:], "method"))


def choose_method(name: str, rules: RulesLike | None, usual_rules: str = "default") -> Method:
    """The method that a caller asks for by name, rule file, or both."""
    if one_of(name, METHODS, "method") != "flc-de":
        if rules is not None:
            raise InputError(f"the method {name} reads no rules; only flc-de does")
        return baseline(name)
    if rules is None:  # the bundled file, even if the user has one of that name
        rules = rules_from_text(RULES.path(usual_rules).read_text("utf-8"), usual_rules)
    rules = rules if isinstance(rules, RuleFile) else load_rules(rules)
    method = steered_by(rules)
    for warning in misread_scales(rules.controller, rules.name):
        logging.getLogger("fuzzyctl").warning(warning)
    return method
