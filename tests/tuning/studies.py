"""Studies small enough for a test, and rule files of many forms to start them from."""

import shlex

import optuna
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend

import fuzzyctl
from fuzzyctl.bundled import RULES
from fuzzyctl.language.loading import rules_from_text
from tests.rule_files import THREE, rule_file, table

PAPER = RULES.path("paper").read_text("utf-8")

# So small a population collapses without fresh values, so even a few trials improve on the start.
BUDGET = {"preset": "paper", "population": 4, "generations": 600}
SMALL = {
    "systems": "paper40",
    **BUDGET,
    "add": "JUMP",
    "trials": 12,
    "batch": 4,
    "runs": 2,
    "holdout": 12,
    "seed": 1,
}
FLAGS = shlex.split(
    "paper --system paper40 --preset paper --population 4 --generations 600 "
    "--add JUMP --runs 2 --seed 1"
)

_BELLS = "TERM L := GAUSS 0 0.2; TERM M := GAUSS 0.5 0.2; TERM H := GBELL 0.25 2 1;"
_NAMED = "TERM L := Ramp 0.5 0; TERM M := Triangle -0.2 0.5 1.2; TERM H := Sigmoid 0.75 12;"
_LINES = [
    "IF GP IS L THEN F IS H",
    "IF GP IS M AND PD IS NOT H THEN F IS M WITH 0.5",
    "IF GP IS H OR PD IS L THEN F IS L",
]
_TABLE = [table("F", "PD", "GP", "HML", "HM-", "H--")]
_SUGENO = "TERM L := 0.05; TERM M := FUNCTION 0.1 + PD / 4; TERM H := 0.3;"

TINY = "// Few rules make a quick study.\n" + rule_file(
    {"GP": THREE}, {"F": "TERM L := 0.1; TERM H := 0.25;"}, [_LINES[0], "IF GP IS H THEN F IS L"]
)
STARTS = {
    "paper": PAPER,
    "windows": PAPER.replace("\n", "\r\n"),
    "lines": rule_file({"PD": THREE, "GP": THREE}, {"F": THREE}, _LINES),
    "bells": rule_file({"PD": _BELLS, "GP": _BELLS}, {"F": THREE}, _TABLE),
    "named shapes": rule_file({"PD": _NAMED, "GP": _NAMED}, {"F": THREE}, _TABLE),
    "sugeno": rule_file({"PD": THREE, "GP": THREE}, {"F": _SUGENO}, _LINES),
    "one input": rule_file({"GP": THREE}, {"F": THREE}, _LINES[:1]),
    "one line": " ".join(rule_file({"PD": THREE, "GP": THREE}, {"F": THREE}, _LINES).split()),
    "lower case": rule_file({"PD": THREE, "GP": THREE}, {"F": THREE}, _LINES).lower(),
}

FIS = """\
[System]
Name='steering'
Type='mamdani'
NumInputs=1
NumOutputs=1
NumRules=2
AndMethod='min'
OrMethod='max'
ImpMethod='min'
AggMethod='max'
DefuzzMethod='centroid'

[Input1]
Name='GP'
Range=[0 1]
NumMFs=2
MF1='early':'gaussmf',[0.4 0]
MF2='late':'trimf',[0 1 2]

[Output1]
Name='F'
Range=[0 0.1]
NumMFs=2
MF1='small':'trimf',[0 0.02 0.06]
MF2='large':'trapmf',[0.04 0.08 0.1 0.1]

[Rules]
1, 1 (1) : 1
2, 2 (0.5) : 1
"""


def small_study(start=None, **changes):
    return fuzzyctl.tune(start or rules_from_text(TINY, "tiny.fcl"), **SMALL | changes)


def stored_trials(place):
    """As plain Optuna reads them."""
    is_url = "://" in str(place)
    storage = place if is_url else JournalStorage(JournalFileBackend(str(place)))
    trials = optuna.load_study(study_name=None, storage=storage).trials
    return [(trial.number, trial.state.name, trial.params, trial.value) for trial in trials]
