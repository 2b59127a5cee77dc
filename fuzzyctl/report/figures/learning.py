"""How the error falls as rules are added."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from fuzzyctl.learning.selection import CurvePoint
from fuzzyctl.report.figures.canvas import GREY, colour, count_along, legend


def draw_error_curve(axes: Axes, curve: Sequence[CurvePoint], chosen: int, quantity: str) -> None:
    sizes = [point.rules for point in curve]
    handles = [
        *axes.plot(sizes, [point.training for point in curve], ".-", color=colour(1)),
        *axes.plot(sizes, [point.validation for point in curve], ".-", color=colour(0)),
        axes.axvline(chosen, color=GREY, linestyle="--", linewidth=1),
    ]
    names = ["training rows", "validation rows", "chosen"]
    legend(axes, handles, names, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
    count_along(axes.xaxis)
    axes.set(xlabel="number of rules", ylabel=quantity)
    axes.set_ylim(bottom=0)
    axes.grid(axis="y")
