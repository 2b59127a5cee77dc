"""The simulation that study_v1_simulation.journal was begun with."""

import random


def cost(rules, seed):
    return abs(rules.evaluate(PD=0.5, GP=0.5)["F"] - random.Random(seed).uniform(0.1, 0.12))
