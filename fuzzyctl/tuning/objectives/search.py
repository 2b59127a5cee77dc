"""Scores a rule file by how well it steers differential evolution."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from fuzzyctl.arguments import one_of
from fuzzyctl.arrays import Floats
from fuzzyctl.execution.tasks import Executor
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.search.methods.registry import PAPER_F, choose_method, steered_by
from fuzzyctl.search.running import Outcome
from fuzzyctl.search.runs import Run
from fuzzyctl.search.vocabulary import CONTROLS
from fuzzyctl.tuning.objectives.interface import Objective, Scores, Seeds
from fuzzyctl.tuning.objectives.search_cases import SearchCase
from fuzzyctl.tuning.objectives.search_scores import score
from fuzzyctl.tuning.space.adding import NewOutput
from fuzzyctl.tuning.space.term_parameters import Limits

# F has DE's usual limit, and the other controls are shares.
OUTPUT_LIMITS = {name: Limits(0.0, 2.0 if name == "F" else 1.0) for name in CONTROLS}


class SearchObjective(Objective[Outcome]):
    cases: Sequence[SearchCase]
    case_kinds = "systems and functions"
    length_flags = ("--generations",)
    output_limits = OUTPUT_LIMITS

    def __init__(self, start: RuleFile, cases: Sequence[SearchCase]) -> None:
        choose_method("flc-de", start)  # checks the variables against the search's
        self.cases = cases

    def new_outputs(self, names: Sequence[str]) -> list[NewOutput]:
        asked = {one_of(name.upper(), CONTROLS, "output") for name in names}
        return [self._new_output(name) for name in CONTROLS if name in asked]

    def tasks(self, rules: RuleFile, seeds: Seeds) -> list[Run]:
        return self._runs(rules, seeds, traced=False)

    def score(self, results: Sequence[Sequence[Outcome]]) -> Scores:
        return score(results)

    def visited_inputs(self, rules: RuleFile, seeds: Seeds, executor: Executor) -> Floats:
        outcomes = executor.run(self._runs(rules, seeds, traced=True))
        traces = [outcome.trace for outcome in outcomes if outcome.trace]
        inputs = [snapshot.inputs for trace in traces for snapshot in trace.snapshots]
        return np.hstack(inputs) if inputs else np.empty((len(rules.controller.inputs), 0))

    def summary(self, scores: Scores) -> str:
        before, after = (f"{mean:.8g}" for mean in scores.fitness.mean(axis=1))
        if before != after:
            return f"{after} (was {before})"
        start_effort, tuned_effort = scores.effort.mean(axis=1)
        return f"{after}, in {tuned_effort:.0f} evaluations (was {start_effort:.0f})"

    def _runs(self, rules: RuleFile, seeds: Seeds, traced: bool) -> list[Run]:
        method = steered_by(rules)
        return [
            Run(case.problem, method, seed, traced=traced)
            for case, own in zip(self.cases, seeds, strict=True)
            for seed in own
        ]

    def _new_output(self, name: str) -> NewOutput:
        control = CONTROLS[name]
        without_rules = {{"F": PAPER_F, "CR": case.cr}.get(name, 0.0) for case in self.cases}
        is_neutral = len(without_rules) == 1
        return NewOutput(name, control.low, control.high, fmean(without_rules), is_neutral)
