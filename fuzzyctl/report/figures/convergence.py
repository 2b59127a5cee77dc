"""How the best fitness falls as evaluations are spent, and how the runs' ends are spread."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator

from fuzzyctl.arrays import Floats
from fuzzyctl.report.figures.canvas import (
    GREY,
    INK,
    abbreviated,
    colour,
    count_along,
    label,
    legend,
)

BOX = "A box holds the middle half of the runs, and its bar is the median."

_MOST_DOTS = 100
_DASHES = ("-", (0, (5, 1.5)), (0, (1.2, 1.2)), (0, (5, 1.5, 1.2, 1.5)), (0, (2.5, 1.5)))
_START = 0.02  # of the evaluations


def is_flat(values: Floats) -> bool:
    """Whether a chart of them would show nothing."""
    return _room_if_flat(values) is not None or not np.isfinite(values).any()


def spans_decades(heights: Floats) -> bool:
    """Whether a logarithmic scale would show more than a linear one."""
    finite = heights[np.isfinite(heights)]
    return bool(finite.max() > 10 * finite.min())


def draw_curves(
    axes: Axes,
    at: Floats,
    curves: Mapping[str, Floats],
    quantity: str,
    band: Floats | None = None,
    margin: float | None = None,
) -> None:
    """`band` has two rows to shade between.

    With a `margin` the curves are heights above a floor, on a scale that is logarithmic above it.
    """
    lines = []
    for index, values in enumerate(curves.values()):
        style: dict[str, Any] = {"color": colour(index), "linestyle": _DASHES[index % len(_DASHES)]}
        lines += axes.plot(at, values, drawstyle="steps-post", zorder=3 + (index == 0), **style)
        axes.plot(at[-1], values[-1], "o", color=colour(index), markersize=3)
    if band is not None:
        axes.fill_between(
            at, band[0], band[1], step="post", color=colour(0), alpha=0.15, linewidth=0
        )
    drawn = np.array([*curves.values(), *(() if band is None else band)])
    if margin is not None:
        _height_scale(axes, "y", drawn, margin)
    elif limits := _room_if_flat(drawn):
        axes.set_ylim(limits)
    else:
        _crop_start(axes, at, drawn)
    if len(curves) > 1:
        across = 3 if max(map(len, curves)) <= 12 else 2
        across = len(curves) if sum(len(name) + 6 for name in curves) <= 52 else across
        legend(
            axes,
            lines,
            list(curves),
            most=20,
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            ncols=across,
            columnspacing=1,
            handletextpad=0.4,
        )
    count_along(axes.xaxis)
    axes.set(xlim=(0, at[-1] * 1.03), xlabel="evaluations", ylabel=quantity)
    axes.grid(axis="y")


def draw_spread(
    axes: Axes,
    samples: Mapping[str, Floats],
    quantity: str,
    margin: float | None = None,
    if_empty: str = "no feasible run",
) -> None:
    """A box from quartile to quartile with the median, and dots for the runs."""
    for index, sample in enumerate(samples.values()):
        values = sample[np.isfinite(sample)]
        if not values.size:
            place = axes.get_yaxis_transform()
            axes.text(0.5, index, if_empty, transform=place, ha="center", va="center", color=GREY)
            continue
        least, low, median, high, most = np.percentile(values, [0, 25, 50, 75, 100])
        axes.hlines(index, least, most, colour(index), linewidth=0.7)
        axes.fill_between([low, high], index - 0.3, index + 0.3, color=colour(index), alpha=0.18)
        axes.vlines(median, index - 0.3, index + 0.3, INK, linewidth=1.3, zorder=4)
        # Of many runs, dots stand for evenly spaced ranks, the two ends among them.
        ranks = np.linspace(0, values.size - 1, min(values.size, _MOST_DOTS)).round().astype(int)
        heights = index + np.random.default_rng(0).uniform(-0.24, 0.24, ranks.size)
        dots: dict[str, Any] = {"markersize": 2.8, "markeredgewidth": 0, "alpha": 0.75}
        axes.plot(np.sort(values)[ranks], heights, "o", color=colour(index), **dots)
    axes.set_yticks(range(len(samples)), [label(name, 18) for name in samples])
    axes.set(ylim=(len(samples) - 0.4, -0.6), xlabel=quantity)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 3, 4, 5, 10]))
    drawn = np.concatenate(list(samples.values()))
    if margin is not None:
        _height_scale(axes, "x", drawn, margin)
    elif limits := _room_if_flat(drawn):
        axes.set_xlim(limits)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")


def _room_if_flat(values: Floats) -> tuple[float, float] | None:
    """Limits for values that differ only by rounding, which an axis would blow up."""
    finite = values[np.isfinite(values)]
    room = max(0.01, 1e-7 * np.abs(finite).max(initial=0.0))
    if finite.size and np.ptp(finite) < room:
        return finite.min() - 2 * room, finite.max() + 2 * room
    return None


def _crop_start(axes: Axes, at: Floats, drawn: Floats) -> None:
    """Random starting points can cost so much that they would flatten everything after them."""
    later = drawn[:, at >= _START * at[-1]]
    low, high = np.nanmin(later), np.nanmax(later)
    if 0.02 < (high - low) / (np.nanmax(drawn) - low) < 0.5:
        axes.set_ylim(low - 0.06 * (high - low), high + 0.2 * (high - low))


def _height_scale(axes: Axes, side: str, heights: Floats, margin: float) -> None:
    """Logarithmic, but with room for zero if any height is within the margin."""
    axis, finite = getattr(axes, f"{side}axis"), heights[np.isfinite(heights)]
    low, high = finite.min(), finite.max()
    if low <= margin:
        threshold = 10 ** np.floor(np.log10(margin))
        getattr(axes, f"set_{side}scale")("symlog", linthresh=threshold, linscale=0.9)
        axes.set(**{f"{side}lim": (-0.3 * threshold, 2 * max(high, threshold))})
    else:
        axes.set(**{f"{side}scale": "log"})
        axis.set_major_locator(LogLocator(subs=(1, 3) if high < 300 * low else (1,)))
    axis.set_major_formatter(lambda value, _: abbreviated(value))
    axis.set_minor_formatter("")
