"""A control surface as a map, or as a curve where there is one input."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.transforms import ScaledTranslation
from scipy.ndimage import binary_dilation

from fuzzyctl.fuzzy.shapes import Shape
from fuzzyctl.report.figures.canvas import (
    ALARM,
    COLOURS,
    FAINT,
    GREY,
    SHADES,
    few_ticks,
    label,
    legend,
)
from fuzzyctl.report.outlines import span
from fuzzyctl.report.surface import Flags, Surface

_TITLE = 32  # letters
_PLAIN = (-3, 6)  # powers of ten between which ticks are written out
_HATCH: dict[str, Any] = {"hatch": "////", "facecolor": "white", "edgecolor": ALARM, "linewidth": 0}
_DOT: dict[str, Any] = {"color": ALARM, "marker": "o", "markersize": 4.5, "markeredgecolor": "w"}


def draw_surface(axes: Axes, surface: Surface) -> None:
    """The first input runs up the side, as it heads the rows of a table."""
    cells = (slice(1, None, 2),) * len(surface.inputs)
    regions = np.zeros_like(surface.uncovered)
    regions[cells] = surface.uncovered[cells]
    regions = binary_dilation(regions, np.ones((3,) * regions.ndim))
    thin = surface.uncovered & ~regions  # lines and points, which no cell would show
    (_draw_map if len(surface.inputs) == 2 else _draw_curve)(axes, surface, thin)

    title = f"{surface.output.name} by {' and '.join(v.name for v in surface.inputs)}"
    axes.set_title(label(title if len(title) <= _TITLE else surface.output.name, _TITLE))
    few_ticks(axes.xaxis)
    axes.set_xlabel(label(surface.inputs[-1].name, 40))
    axes.ticklabel_format(scilimits=_PLAIN)
    held = held_lines(surface)
    keys: list[Artist] = [Patch(**_HATCH)] if regions.any() else []
    keys += [Line2D([], [], **_DOT)] if thin.any() else []
    words = [""] * (len(keys) - 1) + [f"no rule fires: {_fallback(surface)}"] * bool(keys)
    if keys:
        below = axes.transAxes + _points_down(axes, 28 + 11 * len(held))
        legend(
            axes,
            keys,
            words,
            48,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=below,
            ncols=2,
            columnspacing=0,
        )
    if held:
        below = axes.transAxes + _points_down(axes, 32)
        axes.text(
            0.5, 0, "\n".join(held), transform=below, ha="center", va="top", color=GREY, size=8
        )


def held_lines(surface: Surface) -> list[str]:
    """Where the other inputs are, in lines that fit under the chart."""
    values = ", ".join(f"{label(name, 14)}={value:g}" for name, value in surface.held.items())
    return textwrap.wrap(f"at {values}", 52, max_lines=3, placeholder=" …") if values else []


def _points_down(axes: Axes, points: float) -> ScaledTranslation:
    return ScaledTranslation(0, -points / 72, axes.figure.dpi_scale_trans)


def _fallback(surface: Surface) -> str:
    output = surface.output
    if output.keeps_value:
        return "no change"
    return "no value" if output.default is None else f"the default, {output.default:g}"


def _draw_map(axes: Axes, surface: Surface, thin: Flags) -> None:
    ys, xs = surface.samples
    values = np.ma.masked_invalid(surface.values)
    low, high = _scale(surface)
    mesh = axes.pcolormesh(xs[::2], ys[::2], values, cmap=SHADES, vmin=low, vmax=high)
    mesh.set_rasterized(True)
    bar = axes.figure.colorbar(mesh, cax=axes.inset_axes((1.04, 0, 0.045, 1)))
    bar.ax.ticklabel_format(axis="y", scilimits=_PLAIN)
    bar.outline.set_visible(False)
    holes = surface.uncovered[1::2, 1::2]
    if holes.any():  # hatching lies beneath the map, and shows where that has no value
        corner, width, height = (xs[0], ys[0]), xs[-1] - xs[0], ys[-1] - ys[0]
        axes.add_patch(Rectangle(corner, width, height, zorder=0, **_HATCH))
    if (undefined := np.ma.getmaskarray(values) & ~holes).any():
        blank = np.ma.masked_where(~undefined, undefined)
        axes.pcolormesh(xs[::2], ys[::2], blank, cmap=ListedColormap([FAINT]), rasterized=True)

    points = np.stack(np.meshgrid(xs, ys), axis=-1)
    upright, level = thin[:-1] & thin[1:], thin[:, :-1] & thin[:, 1:]
    starts = np.concatenate([points[:-1][upright], points[:, :-1][level]])
    ends = np.concatenate([points[1:][upright], points[:, 1:][level]])
    lines = LineCollection(list(np.stack([starts, ends], axis=1)), colors=ALARM, linewidths=1.5)
    lines.set(capstyle="round", clip_on=False, zorder=3)
    axes.add_collection(lines)
    alone = thin & ~binary_dilation(thin, [[0, 1, 0], [1, 0, 1], [0, 1, 0]])
    axes.plot(*points[alone].T, linestyle="", clip_on=False, zorder=3, **_DOT)
    axes.set(xlim=xs[[0, -1]], ylim=ys[[0, -1]], ylabel=label(surface.inputs[0].name, 30))


def _scale(surface: Surface) -> tuple[float, float]:
    """The output's range, so that the map has the table's colours; for formulas, their own."""
    finite = surface.values[np.isfinite(surface.values)]
    if not finite.size:
        return span(surface.output)
    if all(isinstance(term.shape, Shape) for term in surface.output.terms):
        finite = np.append(finite, span(surface.output))
    return float(finite.min()), float(finite.max())


def _draw_curve(axes: Axes, surface: Surface, thin: Flags) -> None:
    (xs,) = surface.samples
    axes.plot(xs, surface.values, color=COLOURS[0])
    full_height = axes.get_xaxis_transform()
    holes = np.flatnonzero(np.diff(surface.uncovered[1::2], prepend=False, append=False))
    for start, end in xs[::2][holes].reshape(-1, 2):
        axes.axvspan(start, end, **_HATCH)
    feet = np.zeros(thin.sum())
    axes.plot(xs[thin], feet, linestyle="", transform=full_height, clip_on=False, zorder=3, **_DOT)
    axes.set(xlim=xs[[0, -1]], ylabel=label(surface.output.name, 30))
    axes.grid(axis="y")
