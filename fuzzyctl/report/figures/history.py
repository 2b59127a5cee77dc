"""How a study's trials scored, batch after batch."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fuzzyctl.arrays import Floats
from fuzzyctl.report.figures.canvas import GREY, colour, count_along, legend

_MOST_DOTS = 1000


def draw_history(axes: Axes, batches: Sequence[Floats]) -> None:
    """A dot for each trial, a line through the batches' medians, and the start file's 0."""
    values = np.concatenate(batches)
    numbers = np.arange(1, len(values) + 1)
    shown = slice(None, None, math.ceil(len(values) / _MOST_DOTS))
    sizes = np.array([len(batch) for batch in batches])
    middles = np.cumsum(sizes) - (sizes - 1) / 2
    dots: dict[str, Any] = {"markersize": 2.6, "markeredgewidth": 0}
    handles = [
        *axes.plot(numbers[shown], values[shown], "o", color=colour(0), alpha=0.35, **dots),
        *axes.plot(middles, [np.median(batch) for batch in batches], ".-", color=colour(1), ms=3),
        axes.axhline(0, color=GREY, linestyle="--", linewidth=1),
    ]
    names = ["trial", "median of a batch", "start file"]
    legend(axes, handles, names, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
    count_along(axes.xaxis)
    axes.set(xlim=(0, len(values) + 1), xlabel="trial", ylabel="score (lower is better)")
    axes.grid(axis="y")
