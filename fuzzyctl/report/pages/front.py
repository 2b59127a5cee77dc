"""The report of `fuzzyctl front`."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from fuzzyctl.dispatch.front.points import FrontPoint, best_compromise
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.verification import verify
from fuzzyctl.report import front
from fuzzyctl.report.figures.front import SIZE, draw_front
from fuzzyctl.report.pages import markup
from fuzzyctl.report.pages.markup import Html, columns, figure, note, section
from fuzzyctl.report.pages.page import page
from fuzzyctl.report.pages.solution import data_notes, outputs_as_text

_CHART = "Each point is the cheapest dispatch found for its emission."
_COMPROMISE = (
    "A point satisfies each goal to a degree from 0, at the front's worst, to 1, at its best. "
    "The best compromise has the largest sum of the two."
)


def front_page(system: System, points: Sequence[FrontPoint], warning: str, repeat: Html) -> str:
    chosen = np.array(points[best_compromise(points)].dispatch, ndmin=2)
    count = len(system.units)
    return page(
        f"Cost against emission for {system.name}",
        f"{count:,} unit{'s' * (count > 1)}" + f" over {system.span}" * (not system.is_one_hour),
        markup.warning(warning) if warning else "",
        markup.facts(front.facts(system, points)),
        *data_notes(system),
        section(
            "The front",
            columns(figure(partial(draw_front, system=system, points=points), _CHART, SIZE)),
            markup.table(front.headers(system), front.text_rows(points)),
        ),
        section(
            "The best compromise",
            note(_COMPROMISE),
            outputs_as_text(system, chosen, verify(system, chosen)),
        ),
        repeat,
    )
