"""A study's result in words and in a table, for the terminal and for the page."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from rich.console import Console
from rich.table import Table

from fuzzyctl.report.console import console, print_answer, table
from fuzzyctl.tuning.objectives.search_cases import SearchCase
from fuzzyctl.tuning.study.holdout import SIGNIFICANCE, CaseHoldout, Holdout
from fuzzyctl.tuning.study.running import Finished


class Wording(NamedTuple):
    """For one kind of objective."""

    quantity: str  # what the means are of
    legend: str
    last_header: str  # of the column that tells what else became of the runs
    last_cell: Callable[[CaseHoldout], str]

    @property
    def headers(self) -> list[str]:
        means = "start mean", "tuned mean", "95% interval of the change"
        return ["tuned on", "seeds", *means, self.last_header, "p"]

    def row(self, case: CaseHoldout) -> list[str]:
        cells = *_means(case), self.last_cell(case), _p_value(case.p_value)
        return [case.name, str(case.runs), *cells]


WORDINGS = {
    "search": Wording(
        quantity="final fitness",
        legend="Means are of the final fitness: the value that a run minimises. "
        "Evaluations are how many a run needed to reach a common target, the median of all final "
        "results. A run that missed it counts all that it spent. "
        "p tests fitness and evaluations together.",
        last_header="evaluations",
        last_cell=lambda case: f"{case.start_evaluations:,.0f} → {case.tuned_evaluations:,.0f}",
    ),
    "objective": Wording(
        quantity="cost",
        legend="Means are of the cost, in the runs that did not fail. Failed runs are counted "
        "before and after tuning, and rank last in the test that gives p.",
        last_header="failed",
        last_cell=lambda case: f"{case.start_failures} → {case.tuned_failures}",
    ),
}


def print_study(finished: Finished, changes: Sequence[str]) -> None:
    wording = WORDINGS[finished.study.objective.kind]
    screen, results = console(), table(*wording.headers)
    for case in finished.holdout.cases:
        results.add_row(*wording.row(case))
    answer = conclusion(finished.holdout, finished.improved, finished.study.objective.kind)
    print_tuning(screen, answer, results, legend(finished), remarks(finished), changes)


def print_tuning(
    screen: Console,
    answer: str,
    results: Table,
    legend: str,
    remarks: Iterable[str],
    changes: Sequence[str],
) -> None:
    """One layout for a study and for a fit."""
    print_answer(screen, answer)
    for line in remarks:
        screen.print(line)
    screen.print()
    screen.print(results)
    screen.print(legend, style="dim", end="\n\n")
    if changes:
        screen.print("What changed:", *(f"  {line}" for line in changes), sep="\n", end="\n\n")


def legend(finished: Finished) -> str:
    words = WORDINGS[finished.study.objective.kind].legend
    for case, scores in zip(finished.study.cases, finished.unseen, strict=True):
        if isinstance(case, SearchCase) and scores.effort.max() > case.problem.budget:
            return f"{words} Evaluations include the last polish, which may go beyond the budget."
    return words


def remarks(finished: Finished) -> Iterator[str]:
    study = finished.study
    if finished.failures:
        runs = study.trials * sum(study.runs_of(case, study.runs) for case in study.cases)
        yield f"{finished.failures:,} of the trials' {runs:,} runs failed."
    costs = finished.unseen[0].fitness
    if study.objective.kind == "objective" and (costs == costs[:, :1]).all():
        yield (
            "The cost is the same for every seed, so the result is tested on nothing new. Let the "
            "seed vary what may vary in use, such as setpoints and loads."
        )
    if study.objective.kind == "objective" and finished.improved:
        outputs = study.start.rules.controller.outputs, finished.winner.controller.outputs
        for old, new in zip(*outputs, strict=True):
            if new.low < old.low or new.high > old.high:
                yield (
                    f"{old.name} can now go beyond its old range, {old.low:g} to {old.high:g}. "
                    "If that was a limit, tune with --freeze ranges."
                )


def conclusion(holdout: Holdout, improved: bool, kind: str) -> str:
    evidence = f"on {holdout.runs:,} unseen seeds (p {_p_value(holdout.p_value, '= ')})"
    if not improved and holdout.score < 0.0 and holdout.p_value < SIGNIFICANCE:
        worse = f"its {WORDINGS[kind].quantity} is higher on average"
        return (
            f"The study's winner scores better {evidence}, but {worse}, so the start file is kept."
        )
    if not improved:
        return f"The study's winner did not prove better {evidence}, so the start file is kept."
    said = f"The tuned file is better than the start file {evidence}."
    case, *others = holdout.cases
    start, tuned, _ = _means(case)
    if others or not math.isfinite(case.start_mean - case.tuned_mean):
        return said
    if start != tuned:
        return f"{said} The mean {WORDINGS[kind].quantity} went from {start} to {tuned}."
    if kind == "search":
        before, after = f"{case.start_evaluations:,.0f}", f"{case.tuned_evaluations:,.0f}"
        return f"{said} The evaluations that a run needs went from {before} to {after}."
    return said


def _means(case: CaseHoldout) -> list[str]:
    low, high = case.interval
    # Two digits of the interval's width are all that the runs can tell.
    size = max(abs(case.start_mean), abs(case.tuned_mean))
    width = high - low if high - low > 1e-12 * size else abs(high) / 100  # else, of the change
    has_width = 0.0 < width < math.inf and size < math.inf
    places = 1 - math.floor(math.log10(max(width, 1e-7 * size))) if has_width else 2
    is_plain = 1e-3 <= min(abs(case.start_mean), abs(case.tuned_mean)) <= size < 1e12
    form = f",.{max(places, 0)}f" if is_plain else ".3g"
    return [
        *("none" if math.isnan(m) else f"{m:{form}}" for m in (case.start_mean, case.tuned_mean)),
        f"{low:+z{form}} to {high:+z{form}}" if math.isfinite(high - low) else "none",
    ]


def _p_value(value: float, equals: str = "") -> str:
    return "< 0.001" if value < 0.001 else f"{equals}{value:.2g}"
