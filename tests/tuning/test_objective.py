"""The space and the study serve any objective, and know nothing of searches."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from fuzzyctl.execution.tasks import Task
from fuzzyctl.language.loading import rules_from_text
from fuzzyctl.tuning.objectives.interface import Case, Objective, Scores
from fuzzyctl.tuning.space.start import load_start
from fuzzyctl.tuning.study.definition import define_study
from fuzzyctl.tuning.study.running import run_study
from tests.test_layers import imports_by_module

HEATER = """
FUNCTION_BLOCK heater
VAR_INPUT cold : REAL; END_VAR
VAR_OUTPUT heat : REAL; END_VAR
FUZZIFY cold RANGE := (0 .. 1); TERM some := (0, 1) (1, 0); END_FUZZIFY
DEFUZZIFY heat
    RANGE := (0 .. 8); TERM low := 2; TERM high := 8; METHOD : COGS; DEFAULT := 0;
END_DEFUZZIFY
RULEBLOCK heating RULE 1 : IF cold IS some THEN heat IS high; END_RULEBLOCK
END_FUNCTION_BLOCK
"""


def test_neither_space_nor_study_reaches_the_search_or_dispatch():
    imports = imports_by_module()
    reached = {
        m for m in imports if m.startswith(("fuzzyctl.tuning.space", "fuzzyctl.tuning.study."))
    }
    assert "fuzzyctl.tuning.study.running" in reached
    while more := set().union(*(imports[module] for module in reached)) - reached:
        reached |= more
    assert [m for m in reached if m.startswith(("fuzzyctl.search", "fuzzyctl.dispatch"))] == []


@dataclass(frozen=True, eq=False)
class Miss(Task):
    seed: int

    def run(self, stop, progress=None):
        heat = self.problem.evaluate(cold=np.random.default_rng(self.seed).uniform(0.1, 0.4))
        return SimpleNamespace(error=abs(heat["heat"] - 12.0), seconds=0.0)


class Thermostat(Objective):
    """Wants an output above the start file's, and far above any control of a search."""

    def __init__(self):
        self.cases = [Case(name="room", kind="room", facts={}, runs=None)]
        self.case_kinds, self.length_flags, self.output_limits = "rooms", (), {}

    def tasks(self, draft, seeds):
        return [Miss(draft.read(), seed) for own in seeds for seed in own]

    def score(self, results):
        errors = np.array([[result.error for result in row] for row in results])
        return Scores(errors, np.ones_like(errors), errors, errors)

    def summary(self, scores):
        return "warmer"


def test_a_study_tunes_a_controller_that_steers_no_search():
    start = load_start(rules_from_text(HEATER, "heater.fcl"))
    settings = {"trials": 40, "batch": 8, "runs": 1, "seed": 1}
    finished = run_study(define_study("heater", start, Thermostat(), settings), jobs=1)
    assert finished.improved
    assert finished.rules.evaluate(cold=0.2)["heat"] > 9.0
    assert "room, mean of 20 unseen seeds: warmer" in finished.rules.text
