import numpy as np
import pytest

import fuzzyctl
from fuzzyctl.bundled import STUDIES
from fuzzyctl.language.formats.fcl.formatter import format_text
from fuzzyctl.tuning.study_file import load_study


@pytest.mark.parametrize(("system", "runs", "cut"), [("paper13", 150, 0.8), ("paper40", 60, 0.8)])
def test_tuned_rules_cut_the_excess_on_new_seeds(system, runs, cut):
    def excess(rules):
        solution = fuzzyctl.solve(system, rules=rules, preset="paper", runs=runs, seed=12345)
        fitness = np.mean([run.fitness for run in solution.runs])
        return fitness - fuzzyctl.load_system(system).best_known

    assert 0 <= excess(f"{system}-tuned") < (1 - cut) * excess("paper")


@pytest.mark.parametrize("name", STUDIES.names())
def test_rules_name_their_study_or_are_its_start_file(name):
    study, rules = load_study(name, {}), fuzzyctl.load_rules(name)
    heading = f"in {study.trials} trials with seed {study.seed}."
    assert heading in rules.text.splitlines()[0] or rules.text == study.start.rules.text
    outputs = [output.name for output in study.start.rules.controller.outputs]
    assert [output.name for output in rules.controller.outputs] == [*outputs, *study.added]
    assert format_text(rules.text) == rules.text
