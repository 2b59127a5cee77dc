"""Cost against emission."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from fuzzyctl.dispatch.front.points import FrontPoint, are_supported, best_compromise
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.report.dispatch_tables import money
from fuzzyctl.report.figures.canvas import FAINT, Size, colour, few_ticks, legend
from fuzzyctl.report.front import COMPROMISE, UNSUPPORTED

SIZE: Size = (6.0, 3.8)


def draw_front(axes: Axes, system: System, points: Sequence[FrontPoint]) -> None:
    """The points are not joined, since a front may have breaks."""
    emission, cost = np.array([(point.emission, point.cost) for point in points]).T
    is_supported, chosen = np.array(are_supported(points)), best_compromise(points)
    size, marks = 4.5 if len(points) <= 60 else 3, {}
    for name, shown, fill in (
        ("point of the front", is_supported, colour(0)),
        (UNSUPPORTED, ~is_supported, "white"),
    ):
        if shown.any():
            (marks[name],) = axes.plot(
                emission[shown], cost[shown], "o", color=colour(0), mfc=fill, markersize=size
            )
    (marks[COMPROMISE],) = axes.plot(
        emission[chosen], cost[chosen], "o", color=colour(1), mfc="none", markersize=11, mew=1.6
    )
    legend(
        axes,
        list(marks.values()),
        list(marks),
        most=40,
        loc="upper right",
        frameon=True,
        framealpha=1,
        edgecolor=FAINT,
    )
    axes.set_xlabel("emission per hour" if system.is_one_hour else f"emission over {system.span}")
    axes.set_ylabel(f"fuel cost in {money(system)}")
    few_ticks(axes.xaxis)
    axes.grid()
