import numpy as np
import pytest

import fuzzyctl
from fuzzyctl.bundled import STUDIES
from fuzzyctl.language.formats.fcl.formatter import format_text
from fuzzyctl.tuning.study_file import load_study


@pytest.mark.parametrize(("system", "runs", "cut"), [("paper13", 100, 0.35), ("paper40", 60, 0.5)])
def test_tuned_rules_cut_the_gap_on_new_seeds(system, runs, cut):
    def gap(rules):
        solution = fuzzyctl.solve(system, rules=rules, preset="paper", runs=runs, seed=12345)
        fitness = np.mean([run.fitness for run in solution.runs])
        return fitness - fuzzyctl.load_system(system).best_known

    assert 0 <= gap(f"{system}-tuned") < (1 - cut) * gap("paper")


@pytest.mark.parametrize("name", STUDIES.names())
def test_tuned_rules_name_their_study(name):
    study, rules = load_study(name, {}), fuzzyctl.load_rules(name)
    assert f"in {study.trials} trials with seed {study.seed}." in rules.text.splitlines()[0]
    outputs = [output.name for output in study.start.rules.controller.outputs]
    assert [output.name for output in rules.controller.outputs] == [*outputs, *study.added]
    assert format_text(rules.text) == rules.text
