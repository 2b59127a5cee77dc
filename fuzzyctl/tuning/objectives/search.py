"""Scores a rule file by how well it steers differential evolution."""

from collections.abc import Sequence
from statistics import fmean

from fuzzyctl.arguments import one_of
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.search.methods.registry import choose_method, steered_by
from fuzzyctl.search.running import Outcome
from fuzzyctl.search.runs import Run
from fuzzyctl.search.vocabulary import CONTROLS, SIGNALS
from fuzzyctl.tuning.objectives.interface import Objective, Scores, Seeds
from fuzzyctl.tuning.objectives.search_cases import SearchCase
from fuzzyctl.tuning.objectives.search_scores import score
from fuzzyctl.tuning.space.adding import Additions, NewOutput
from fuzzyctl.tuning.space.search_space import Draft
from fuzzyctl.tuning.space.term_parameters import Limits

OUTPUT_LIMITS = {name: Limits(0.0, control.limit) for name, control in CONTROLS.items()}


class SearchObjective(Objective[Outcome]):
    cases: Sequence[SearchCase]
    case_kinds = "systems and functions"
    length_flags = ("--generations",)
    output_limits = OUTPUT_LIMITS

    def __init__(self, start: RuleFile, cases: Sequence[SearchCase]) -> None:
        choose_method("flc-de", start)  # checks the variables against the search's
        self.cases = cases

    def additions(self, names: Sequence[str]) -> Additions:
        asked = {one_of(name.upper(), [*CONTROLS, *SIGNALS], "signal or control") for name in names}
        outputs = [self._new_output(name) for name in CONTROLS if name in asked]
        return Additions([name for name in SIGNALS if name in asked], outputs)

    def tasks(self, draft: Draft, seeds: Seeds) -> list[Run]:
        method = steered_by(draft.read())
        return [
            Run(case.problem, method, seed)
            for case, own in zip(self.cases, seeds, strict=True)
            for seed in own
        ]

    def score(self, results: Sequence[Sequence[Outcome]]) -> Scores:
        return score(results, max(case.effort_weight for case in self.cases))

    def summary(self, scores: Scores) -> str:
        before, after = (f"{mean:.8g}" for mean in scores.fitness.mean(axis=1))
        if before != after:
            return f"{after} (was {before})"
        start_effort, tuned_effort = scores.effort.mean(axis=1)
        return f"{after}, in {tuned_effort:.0f} evaluations (was {start_effort:.0f})"

    def _new_output(self, name: str) -> NewOutput:
        control = CONTROLS[name]
        unset = {case.unset.get(name, control.unset) for case in self.cases}
        usual = fmean(unset)
        return NewOutput(name, control.low, max(control.high, usual), usual, len(unset) == 1)
