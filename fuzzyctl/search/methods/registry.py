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
from fuzzyctl.search.population import Population
from fuzzyctl.search.vocabulary import METHODS

RulesLike = str | os.PathLike[str] | RuleFile

PAPER_F = 0.3  # plain DE's, and FLC-DE's until a rule sets it
_LSHADE_LEAST_GENERATIONS = 50

_STEPS: dict[str, ModuleType] = dict(zip(METHODS, (flc_de, de, lshade, pso, rga), strict=True))


@dataclass(frozen=True, eq=False)
class Method:
    """A way to search. Only FLC-DE has rules and their wiring."""

    name: str
    rules: RuleFile | None = None
    wiring: flc_de.Wiring | None = None

    @property
    def steps(self) -> tuple[Callable[..., None], Callable[..., None]]:
        return _STEPS[self.name].propose, _STEPS[self.name].select

    def first_population(self, size: int, dimensions: int, budget: int) -> int:
        """L-SHADE starts large, as far as the budget leaves it room to shrink."""
        if self.name != "lshade":
            return size
        usual = lshade.MEMBERS_PER_DIMENSION * dimensions
        return max(size, min(usual, budget // _LSHADE_LEAST_GENERATIONS))

    def new_memory(self, population: Population, cr: float) -> Any:
        if self.wiring is not None:
            return flc_de.new_memory(population, self.wiring, PAPER_F, cr)
        if self.name == "de":
            return de.new_memory(population, PAPER_F, cr)
        return _STEPS[self.name].new_memory(population)


def steered_by(rules: RuleFile) -> Method:
    return Method("flc-de", rules, flc_de.wire(rules.controller, rules.name))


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
    for warning in flc_de.misread_scales(rules.controller, rules.name):
        logging.getLogger("fuzzyctl").warning(warning)
    return method
