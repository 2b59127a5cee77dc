"""A study's result in words and in a table, for the terminal and for the page."""

import math
from collections.abc import Sequence

from rich.text import Text

from fuzzyctl.report.console import console, table
from fuzzyctl.tuning.study.holdout import CaseHoldout, Holdout

HEADERS = (
    "tuned on",
    "seeds",
    "start mean",
    "tuned mean",
    "95% interval of the change",
    "evaluations",
    "p",
)
LEGEND = (
    "Means are of the final fitness. Evaluations are those needed to reach the median final "
    "fitness, before and after tuning. A run that never reaches it is charged twice its budget. "
    "The p-values are of a score that combines fitness and evaluations."
)


def print_holdout(holdout: Holdout, improved: bool, changes: Sequence[str]) -> None:
    screen, results = console(), table(*HEADERS)
    for case in holdout.cases:
        results.add_row(*row(case))
    screen.print(results)
    screen.print(LEGEND, style="dim")
    screen.print()
    screen.print(Text(conclusion(holdout, improved), "bold"))
    for line in changes:
        screen.print(f"  {line}")


def conclusion(holdout: Holdout, improved: bool) -> str:
    evidence = f"on {holdout.runs} unseen seeds (p {_p_value(holdout.p_value, '= ')})"
    if improved:
        return f"The tuned file is better than the start file {evidence}."
    return f"The winner is not shown to be better {evidence}, so the start file is kept."


def row(case: CaseHoldout) -> list[str]:
    low, high = case.interval
    # Two digits of the interval's width are all that the runs can tell.
    size = max(abs(case.start_mean), abs(case.tuned_mean))
    has_width = 0.0 < high - low < math.inf
    places = 1 - math.floor(math.log10(max(high - low, 1e-7 * size))) if has_width else 2
    is_plain = 1e-3 <= min(abs(case.start_mean), abs(case.tuned_mean)) <= size < 1e12
    form = f",.{max(places, 0)}f" if is_plain else ".3g"
    return [
        case.name,
        str(case.runs),
        f"{case.start_mean:{form}}",
        f"{case.tuned_mean:{form}}",
        f"{low:+z{form}} to {high:+z{form}}" if math.isfinite(high - low) else "none",
        f"{case.start_evaluations:,.0f} → {case.tuned_evaluations:,.0f}",
        _p_value(case.p_value),
    ]


def _p_value(value: float, equals: str = "") -> str:
    return "< 0.001" if value < 0.001 else f"{equals}{value:.2g}"
