"""What a controller read and set during a search."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.ticker import MaxNLocator

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.report.figures.canvas import SHADES, colour, count_along, label

_MOST_NAMED = 15


def draw_by_dimension(
    axes: Axes, name: str, at: Floats, values: Floats, system: System, dimensions: Sequence[int]
) -> None:
    """`values` has a row for each moment and a column for each dimension."""
    # An image needs even steps, and the moments crowd together as a population shrinks.
    even, step = np.linspace(at[0], at[-1], len(at), retstep=True)
    values = values[np.searchsorted(at, even + step / 2, side="right") - 1]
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
    axes.set(
        xlabel="evaluations",
        ylabel="unit" if hours == 1 else f"{system.period_noun}, and its units",
    )
    axes.set_title(label(name))
    count_along(axes.xaxis)


def draw_over_time(axes: Axes, name: str, at: Floats, values: Floats) -> None:
    """For a variable that is the same in every dimension."""
    axes.plot(at, values, color=colour(0), marker="o" if len(at) < 20 else "", markersize=3)
    axes.set(xlabel="evaluations", xlim=(0, 1.03 * at[-1]))
    axes.set_title(label(name))
    axes.set_ylim(min(0.0, 1.1 * values.min()), max(0.0, 1.1 * values.max()))
    axes.yaxis.set_major_locator(MaxNLocator(3))
    count_along(axes.xaxis)
    axes.grid(axis="y")
