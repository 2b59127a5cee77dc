"""How large and how long a search is."""

import math
from dataclasses import dataclass

NEVER = 2**62


@dataclass(frozen=True)
class Plan:
    population: int
    budget: int  # of evaluations
    cr: float  # for DE, and for FLC-DE until a rule sets it
    patience: int = NEVER  # generations without a gain above `tolerance` that end the search
    tolerance: float = 0.0
    is_fixed: bool = False  # the user chose the population, which overrules the control NP
    target: float = -math.inf  # a fitness that ends the search
