"""The search's names: its methods, the signals that rules may read, the controls they may set."""

from dataclasses import dataclass

METHODS = ("flc-de", "de", "lshade", "pso", "rga")


@dataclass(frozen=True)
class Control:
    meaning: str
    low: float = 0.0  # a sensible range for a new output; a file's own range may differ
    high: float = 1.0
    limit: float = 1.0  # up to which tuning may move that range
    unset: float = 0.0  # its value until a rule sets it; CR's and NP's depend on the problem


# Every signal runs from 0 to 1. Kernels index these two tables by position.
SIGNALS = {
    "PD": "Population diversity in one dimension: the members' mean distance from the best "
    "member, as a share of the variable's range.",
    "GP": "Generation progress: the share of the search's budget of evaluations that is spent.",
    "SR": "Success rate: the share of trials that beat their member in the last 5 generations.",
    "ST": "Stagnation: s / (s + 20) after s generations without a better best, so 0.5 after 20.",
    "FS": "Fitness spread: mean minus best fitness on a logarithmic scale, 1 at the start and 0 "
    "once it has shrunk a million times.",
    "SF": "Successful F: the mean F of recent trials that beat their member.",
    "SCR": "Successful CR: the mean CR of recent trials that beat their member.",
    "SROT": "Success of rotation: r / (r + p), for the recent success rates r of rotated and p of "
    "plain crossover.",
    "SGAUSS": "Success of sampling: g / (g + d), for the recent success rates g of sampled and d "
    "of all other trials.",
    "BL": "Budget left: the evaluations left for each dimension, on a logarithmic scale where "
    "0.4 is 100 and 0.6 is 1,000.",
    "DIM": "Dimensions: the variables, on a logarithmic scale where 0.33 is 10 and 1 is 1,000.",
    "RS": "Restarts so far: r / (r + 2) after r restarts, so 0.5 after 2.",
    "RANK": "Rank of the member that a trial challenges: 0 for the best and 1 for the worst, in "
    "tenths.",
}
CONTROLS = {
    "F": Control(
        "Mutation factor: the weight of the difference between two members.", limit=2.0, unset=0.3
    ),
    "CR": Control("Crossover rate: the chance that a trial takes the mutant's value."),
    "PULL": Control(
        "Pull toward the best: the share of the way that a mutant's base moves toward one of the "
        "elite."
    ),
    "DITHER": Control(
        "Variety in F: each trial scales F by its own factor between 1 − DITHER and 1 + DITHER."
    ),
    "JUMP": Control(
        "Fresh values: each trial picks one dimension, and with this chance draws its value "
        "anew from the whole range."
    ),
    "FSPREAD": Control(
        "Spread of F: each trial draws its own F from a Cauchy distribution of this scale, and "
        "scales PULL in step.",
        high=0.4,
    ),
    "CRSPREAD": Control(
        "Spread of CR: each trial draws its own CR with this standard deviation.", high=0.4
    ),
    "CURRENT": Control(
        "Choice of base: the chance that a mutant's base is the member itself, not a random one."
    ),
    "ELITE": Control(
        "Elite share: the best members that PULL draws from, which are at least two.",
        high=0.5,
        unset=0.1,
    ),
    "ARCHIVE": Control(
        "Archive size: how many populations of beaten members are kept for the difference.",
        high=3.0,
        limit=4.0,
    ),
    "BOUNCE": Control(
        "Bound repair: the share of the way from a crossed bound back to the member, so 0 clips."
    ),
    "ROTATE": Control(
        "Rotated crossover: the chance that a trial crosses over along the axes of the fitted "
        "Gaussian, not the variables."
    ),
    "GAUSS": Control(
        "Sampling: the chance that a trial is no mutant, but is drawn from the Gaussian fitted to "
        "the best trials."
    ),
    "ADAPT": Control(
        "Adaptation of the Gaussian: how fast its shape follows the best trials, where 1 is the "
        "usual rate of CMA-ES.",
        high=4.0,
        limit=8.0,
        unset=1.0,
    ),
    "NP": Control("Population size: the members for each dimension.", high=20.0, limit=50.0),
    "SHRINK": Control(
        "Population reduction: the share of the members that are dropped, though 4 stay."
    ),
    "RESTART": Control(
        "Restarts: above 0, the search starts anew once it has converged or ST reaches "
        "1 − RESTART.",
        high=0.5,
    ),
}

PD, GP, SR, ST, FS, SF, SCR, SROT, SGAUSS, BL, DIM, RS, RANK = range(len(SIGNALS))
F, CR, PULL, DITHER, JUMP = range(BY_DIMENSION := 5)  # these may differ between dimensions
FSPREAD, CRSPREAD, CURRENT, ELITE, ARCHIVE, BOUNCE, ROTATE, GAUSS, ADAPT, NP, SHRINK, RESTART = (
    range(BY_DIMENSION, len(CONTROLS))
)
