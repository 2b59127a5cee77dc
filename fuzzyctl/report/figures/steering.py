"""What a controller read and set during a search."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.ticker import MaxNLocator

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.report.figures.canvas import SHADES, colour, count_along, label, legend

_MOST_NAMED = 15


def draw_by_dimension(
    axes: Axes, name: str, at: Floats, values: Floats, system: System, dimensions: Sequence[int]
) -> None:
    """`values` has a row for each of the evenly spaced moments and a column for each dimension."""
    step = at[1] - at[0] if len(at) > 1 else at[0]
    units, hours = len(system.units), len(system.demand)
    rows = units if hours == 1 else hours
    # Diversity spends most of a search near zero, where a linear scale would show nothing.
    norm = PowerNorm(0.5, vmin=0) if name.upper() == "PD" else Normalize()
    extent = (at[0], at[-1] + step, rows + 0.5, 0.5)
    image = axes.imshow(values.T, SHADES, norm, aspect="auto", interpolation="none", extent=extent)
    bar = axes.figure.colorbar(image, ax=axes, aspect=25, pad=0.03)
    bar.outline.set_visible(False)
    if hours == 1 and units <= _MOST_NAMED:
        names = [label(system.units[unit].name, 10) for unit in dimensions]
        axes.set_yticks(range(1, units + 1), names)
    else:
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.set(xlabel="evaluations", ylabel="unit" if hours == 1 else "hour, and its units")
    axes.set_title(label(name))
    count_along(axes.xaxis)


def draw_over_time(axes: Axes, title: str, at: Floats, series: Mapping[str, Floats]) -> None:
    """For variables that are the same in every dimension."""
    marker = "o" if len(at) < 20 else ""
    lines = [
        axes.plot(at, values, color=colour(index), marker=marker, markersize=3, linewidth=1.2)[0]
        for index, values in enumerate(series.values())
    ]
    legend(axes, lines, list(series), loc="upper left", bbox_to_anchor=(1, 1), handlelength=1.2)
    axes.set(xlabel="evaluations", xlim=(0, 1.03 * at[-1]), title=title)
    axes.set_ylim(bottom=min(0.0, np.min(list(series.values()))))
    count_along(axes.xaxis)
    axes.grid(axis="y")
