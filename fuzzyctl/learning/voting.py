"""The shares of the votes behind a learned classifier's answer."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.fuzzy.batches import run_columns
from fuzzyctl.fuzzy.controller import Controller, Defuzzifier, Term
from fuzzyctl.fuzzy.program import lower
from fuzzyctl.fuzzy.shapes import Shape


def vote_shares(controller: Controller, codes: Iterable[float], inputs: list[Floats]) -> Floats:
    """A column for each class. Its share is the average of 1 for its rules and 0 for the others."""
    (output,) = controller.outputs

    def indicator(term: Term, code: float) -> Term:
        assert isinstance(term.shape, Shape)
        value, height = term.shape.parameters
        return replace(term, shape=replace(term.shape, parameters=(float(value == code), height)))

    shares = []
    for code in codes:
        terms = tuple(indicator(term, code) for term in output.terms)
        averaged = replace(output, terms=terms, low=0.0, high=1.0, method=Defuzzifier.CENTROID)
        shares.append(run_columns(lower(replace(controller, outputs=(averaged,))), inputs, 1)[0])
    return np.column_stack(shares)
