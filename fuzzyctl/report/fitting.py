"""A fit to data in words and in a table, for the terminal and for the page."""

import math
from collections.abc import Iterator

from rich.text import Text

from fuzzyctl.errors import listing
from fuzzyctl.report.console import console, table
from fuzzyctl.tuning.fitting.measuring import OutputErrors, RowCounts
from fuzzyctl.tuning.fitting.running import Fitted

HEADERS = ("output", "RMSE", "MAE", "R²")
_FEW_ROWS = 10  # to validate on


def print_fit(fitted: Fitted) -> None:
    screen, results = console(), table(*HEADERS)
    for output in fitted.measured:
        results.add_row(*row(output.errors))
    screen.print(results)
    screen.print(legend(fitted), style="dim")
    screen.print()
    screen.print(Text(conclusion(fitted.rows, fitted.improved), "bold"))
    for line in fitted.changes:
        screen.print(f"  {line}")
    for line in remarks(fitted):
        screen.print(line)


def row(errors: OutputErrors) -> list[str]:
    start, tuned = errors.start, errors.tuned
    return [
        errors.name,
        f"{start.rmse:.4g} → {tuned.rmse:.4g}",
        f"{start.mae:.4g} → {tuned.mae:.4g}",
        f"{_share(start.r2)} → {_share(tuned.r2)}",
    ]


def legend(fitted: Fitted) -> str:
    fit, count = fitted.fit, fitted.rows.test
    if fit.split.test.name != fit.samples.name:
        rows = f"the {count:,} rows of {fit.split.test.name}"
    else:
        rows = f"the last {count:,} rows" if fit.order == "time" else f"{count:,} random rows"
    return f"Errors before and after, on {rows}, which played no part in the fit."


def conclusion(rows: RowCounts, improved: bool) -> str:
    evidence = f"on {rows.validation:,} validation rows"
    if improved:
        return f"The fitted file is better than the start file {evidence}."
    return f"No fit is shown to be better {evidence}, so the start file is kept."


def remarks(fitted: Fitted) -> Iterator[str]:
    if names := fitted.unexplained:
        said = f"Found nothing that predicts {listing(names)} clearly better than its mean does"
        few = "; more rows may show something" if fitted.rows.validation < _FEW_ROWS else ""
        yield said + (", so its terms and rules are kept." if fitted.improved else f"{few}.")
    for errors in (output.errors for output in fitted.measured):
        if errors.start_uncovered or errors.tuned_uncovered:
            counts = (
                f"{errors.start_uncovered:,} test rows before and {errors.tuned_uncovered:,} after"
            )
            yield f"No rule sets {errors.name} on {counts}. There its mean stands in for it."
        if errors.tuned.rmse > errors.start.rmse:
            yield f"On the test rows, {errors.name} is further off than it was."


def _share(r2: float) -> str:
    return "none" if math.isnan(r2) else f"{r2:z.3f}" if r2 > -100 else f"{r2:.3g}"
