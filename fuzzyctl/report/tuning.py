"""A study's result in words and in a table, for the terminal and for the page."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from rich.text import Text

from fuzzyctl.report.console import console, table
from fuzzyctl.tuning.study.holdout import CaseHoldout, Holdout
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
        legend="Means are of the final fitness. Evaluations are those spent until a run reached "
        "the median final fitness or ended, before and after tuning. The p-values are of a score "
        "that combines fitness and evaluations.",
        last_header="evaluations",
        last_cell=lambda case: f"{case.start_evaluations:,.0f} → {case.tuned_evaluations:,.0f}",
    ),
    "objective": Wording(
        quantity="cost",
        legend="Means are of the cost, in the runs that did not fail. The p-value is of a score in "
        "which a failed run is the worst.",
        last_header="failed",
        last_cell=lambda case: f"{case.start_failures} → {case.tuned_failures}",
    ),
}


def print_study(finished: Finished, changes: Sequence[str]) -> None:
    wording = WORDINGS[finished.study.objective.kind]
    screen, results = console(), table(*wording.headers)
    for case in finished.holdout.cases:
        results.add_row(*wording.row(case))
    screen.print(results)
    screen.print(wording.legend, style="dim")
    screen.print()
    screen.print(Text(conclusion(finished.holdout, finished.improved), "bold"))
    for line in changes:
        screen.print(f"  {line}")
    for line in remarks(finished):
        screen.print(line)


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


def conclusion(holdout: Holdout, improved: bool) -> str:
    evidence = f"on {holdout.runs} unseen seeds (p {_p_value(holdout.p_value, '= ')})"
    if improved:
        return f"The tuned file is better than the start file {evidence}."
    return f"The winner is not shown to be better {evidence}, so the start file is kept."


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
