"""A fit to data in words and in a table, for the terminal and for the page."""

import math
from collections.abc import Iterator, Sequence

from fuzzyctl.errors import listing
from fuzzyctl.report.console import console, table
from fuzzyctl.report.tuning import print_tuning
from fuzzyctl.tuning.fitting.measuring import OutputErrors, RowCounts
from fuzzyctl.tuning.fitting.running import Fitted

ERROR_TERMS = (
    "RMSE is the root mean squared error, MAE the mean absolute error, and R² the share of the "
    "variance that is explained."
)
HEADERS = ("output", "RMSE", "MAE", "R²")
_FEW_ROWS = 10  # to validate on


def print_fit(fitted: Fitted) -> None:
    results = table(*HEADERS)
    for output in fitted.measured:
        results.add_row(*row(output.errors))
    print_tuning(
        console(), answer(fitted), results, legend(fitted), remarks(fitted), fitted.changes
    )


def answer(fitted: Fitted) -> str:
    return conclusion(fitted.rows, fitted.improved, [output.errors for output in fitted.measured])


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
    return f"Errors before and after, on {rows}, which played no part in the fit. {ERROR_TERMS}"


def conclusion(rows: RowCounts, improved: bool, errors: Sequence[OutputErrors]) -> str:
    evidence = f"on {rows.validation:,} validation rows"
    if not improved:
        return f"No fit proved better {evidence}, so the start file is kept."
    said = f"The tuned file is better than the start file {evidence}."
    if len(errors) > 1:
        return said
    change = f"from {errors[0].start.rmse:.4g} to {errors[0].tuned.rmse:.4g}"
    return f"{said} On {rows.test:,} test rows, the RMSE of {errors[0].name} went {change}."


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
            yield f"No rule sets {errors.name} on {counts}. Its mean is used there."
        if errors.tuned.rmse > errors.start.rmse:
            yield f"On the test rows, {errors.name} has a larger error than before."


def _share(r2: float) -> str:
    return "none" if math.isnan(r2) else f"{r2:z.3f}" if r2 > -100 else f"{r2:.3g}"
