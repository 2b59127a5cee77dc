"""Moves all of an output's conclusions together: up or down, or tilted along one input.

A few such parameters find what a table should say far sooner than its cells can one by one, and
leave a table that can be put into a sentence.
"""

from collections.abc import Mapping, Sequence
from statistics import fmean

import numpy as np

from fuzzyctl.fuzzy.controller import Controller, Term, Variable
from fuzzyctl.fuzzy.shapes import Shape
from fuzzyctl.tuning.space.conclusions import Choice

_REACH = 0.8  # how far a parameter at 1 shifts a conclusion, as a share of its output's terms


class Trends:
    def __init__(self, controller: Controller, free: Sequence[Choice]) -> None:
        variables = (*controller.inputs, *controller.outputs)
        self.orders = {variable.name: ordered_terms(variable) for variable in variables}
        read = {(c.output, variable) for c in free if c.term for variable, _ in c.clauses}
        # By a choice's name: the weight of each parameter that moves it.
        self._weights: dict[str, dict[str, float]] = {}
        for choice in free:
            weights = {f"{choice.output} level": 1.0} if choice.term else {}
            for variable, term in choice.clauses:
                # A gap in a table stays one, but an input that no rule reads yet can get rules.
                if choice.term or (choice.output, variable) not in read:
                    weights[f"{choice.output} slope with {variable}"] = self._place(variable, term)
            has_room = len(self.orders[choice.output]) > 1
            self._weights[choice.name] = {name: w for name, w in weights.items() if w and has_room}
        self.names = list(dict.fromkeys(name for own in self._weights.values() for name in own))

    def shift(self, choice: Choice, parameters: Mapping[str, float]) -> float:
        """In terms of the choice's output."""
        total = sum(parameters[name] * w for name, w in self._weights[choice.name].items())
        return _REACH * total * len(self.orders[choice.output])

    def _place(self, variable: str, term: str) -> float:
        """From −1 for the lowest term to 1 for the highest."""
        order = self.orders[variable]
        return 2 * order.index(term) / (len(order) - 1) - 1 if term in order and order[1:] else 0.0


def ordered_terms(variable: Variable) -> list[str]:
    """Its terms from low to high. Formulas have no place, so they keep the file's order."""
    grid = np.linspace(variable.low, variable.high, 201).tolist()

    def middle(term: Term) -> float:
        assert isinstance(term.shape, Shape)
        degrees = [] if term.shape.is_discrete else term.shape.degrees(grid)
        return fmean(grid, degrees) if any(degrees) else fmean(term.shape.extent())

    has_places = all(isinstance(term.shape, Shape) for term in variable.terms)
    terms = sorted(variable.terms, key=middle) if has_places else variable.terms
    return [term.name for term in terms]
