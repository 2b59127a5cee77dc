"""The search's names: its methods, the signals that rules may read, the controls they may set."""

from dataclasses import dataclass

METHODS = ("flc-de", "de", "lshade", "pso", "rga")


@dataclass(frozen=True)
class Control:
    meaning: str
    low: float  # a sensible range for a new output; a file's own range may differ
    high: float


# Every signal runs from 0 to 1. Kernels index these two tables by position.
SIGNALS = {
    "PD": "Population diversity in one dimension: the members' mean distance from the best "
    "member, as a share of the variable's range.",
    "GP": "Generation progress: the share of the search's generations that are done.",
    "SR": "Success rate: the share of trials that beat their member in the last 5 generations.",
    "ST": "Stagnation: s / (s + 20) after s generations without a better best, so 0.5 after 20.",
    "FS": "Fitness spread: mean minus best fitness on a logarithmic scale, 1 at the start and 0 "
    "once it has shrunk a million times.",
}
CONTROLS = {
    "F": Control("Mutation factor: the weight of the difference between two members.", 0.0, 1.0),
    "CR": Control("Crossover rate: the chance that a trial takes the mutant's value.", 0.0, 1.0),
    "PULL": Control(
        "Pull toward the best: the share of the way that a mutant's base moves toward one of the "
        "best tenth of the members.",
        0.0,
        1.0,
    ),
    "DITHER": Control(
        "Variety in F: each trial scales F by its own factor between 1 − DITHER and 1 + DITHER.",
        0.0,
        1.0,
    ),
    "JUMP": Control(
        "Fresh values: each trial picks one dimension, and with this chance draws its value "
        "anew from the whole range.",
        0.0,
        1.0,
    ),
}

PD, GP, SR, ST, FS = range(len(SIGNALS))
F, CR, PULL, DITHER, JUMP = range(len(CONTROLS))
