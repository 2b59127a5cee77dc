"""The units' outputs as a table on a page, and where their data come from."""

from numpy.typing import ArrayLike

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.verification import DispatchCheck
from fuzzyctl.report import dispatch_tables
from fuzzyctl.report.dispatch_tables import ROWS_AT_EACH_END, OutputTable
from fuzzyctl.report.pages import markup
from fuzzyctl.report.pages.markup import Html, join, note, paragraph, section, table_row, tag
from fuzzyctl.tables.notes import is_warning

_MOST_ROWS = 1_000
_MOST_OUTPUTS = 20_000  # in a table of units by period
_MOST_ROWS_UNSCROLLED = 50


def outputs_table(
    system: System, schedule: Floats, check: DispatchCheck, prices: ArrayLike | None = None
) -> Html:
    if len(schedule) == 1:
        return _drawn(dispatch_tables.dispatch_table(system, schedule[0], check, _MOST_ROWS))
    fits = schedule.size <= _MOST_OUTPUTS
    periods = dispatch_tables.period_table(system, schedule, check, prices, _MOST_ROWS, fits)
    if fits:
        words = "Demand and the units' outputs are in MW. $ is the period's fuel cost"
        price = ", and $/MWh its marginal price" * (prices is not None)
        return join([_drawn(periods), note(f"{words}{price}.")])
    energies = dispatch_tables.energy_table(system, schedule, _MOST_ROWS)
    why = f"There is no room for each unit's output in each {system.period_noun}"
    return join([_drawn(periods), note(f"{why}; --out FILE writes them."), _drawn(energies)])


def data_warnings(system: System) -> Html:
    """They may change the answer, so they belong beside it."""
    return join(map(markup.warning, filter(is_warning, system.notes)))


def data_section(system: System) -> Html:
    count = len(system.units)
    size = f"{count:,} unit{'s' * (count > 1)}" + f" over {system.span}" * (not system.is_one_hour)
    source = system.source and f"Source: {system.source}"
    parts = filter(None, [system.description or size, source, system.caveats])
    return section(
        "The data",
        paragraph(f"{'. '.join(part.rstrip('.') for part in parts)}."),
        *(note(line) for line in system.notes if not is_warning(line)),
    )


def _drawn(text: OutputTable) -> Html:
    rows = [table_row(row.cells, class_="faulty" if row.is_faulty else None) for row in text.rows]
    if text.left_out:
        rows.insert(ROWS_AT_EACH_END, table_row(["…"]))
    whole = tag(
        "table",
        tag("thead", table_row(text.headers, kind="th")),
        tag("tbody", *rows),
        tag("tfoot", table_row(text.total)) if text.total else "",
        class_="outputs",
    )
    box, remark = "scrolling", ""
    if text.left_out:
        remark = note(f"{text.left_out}; --out FILE writes all.")
    elif len(rows) > _MOST_ROWS_UNSCROLLED:
        box, remark = "scrolling long", note(f"Scroll the table for all {len(rows):,} {text.noun}.")
    return tag("div", tag("div", whole, class_=box), remark)
