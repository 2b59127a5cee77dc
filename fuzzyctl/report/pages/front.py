"""The report of `fuzzyctl front`."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from fuzzyctl.dispatch.front.points import FrontPoint, best_compromise
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.verification import verify
from fuzzyctl.report import front
from fuzzyctl.report.figures.canvas import COLUMN
from fuzzyctl.report.figures.front import draw_front
from fuzzyctl.report.pages import markup
from fuzzyctl.report.pages.markup import Html, columns, figure, join, note, section, tag
from fuzzyctl.report.pages.outputs import data_section, data_warnings, outputs_table
from fuzzyctl.report.pages.page import page

_CHART = "Each point is the cheapest dispatch found for its emission."
_COMPROMISE = (
    "Each point gets two scores, for cost and for emission, from 0 at the front's worst value to 1 "
    "at its best. The best compromise has the largest sum."
)


def front_page(system: System, points: Sequence[FrontPoint], warning: str, repeat: Html) -> str:
    chosen = np.array(points[best_compromise(points)].dispatch, ndmin=2)
    chart = partial(draw_front, system=system, points=points)
    # Remarks go beside the point's number, where a phone shows them.
    *headers, _ = front.headers(system)
    rows = (
        [join([number, " ", tag("small", remark)]), *figures]
        for number, *figures, remark in front.text_rows(points)
    )
    return page(
        f"Cost against emission for {system.name}",
        markup.answer(front.verdict(system, points)),
        markup.warning(warning) if warning else "",
        data_warnings(system),
        section(
            "The front",
            columns(
                figure(chart, _CHART, (COLUMN[0], 3.4)) if len(points) > 1 else "",
                tag("div", markup.table(headers, rows), note(front.legend(points))),
            ),
        ),
        section(
            "The best compromise",
            note(_COMPROMISE),
            outputs_table(system, chosen, verify(system, chosen)),
        ),
        data_section(system),
        repeat,
    )
