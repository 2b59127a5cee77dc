"""A schedule through its hours, and a fleet too large to show unit by unit."""

import re
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.fleet import fleet_of
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.report.figures.canvas import INK, colour, count_along, label, legend

MOST_HOURS = 336  # periods; more are drawn as daily means

# Paul Tol's "muted" scheme, which suits large areas, with two more; grey is for the rest.
_LAYERS = (
    "#332288",
    "#88ccee",
    "#44aa99",
    "#117733",
    "#999933",
    "#ddcc77",
    "#cc6677",
    "#882255",
    "#aa4499",
    "#ee8866",
)
_REST = "#d5d9dd"
_QUANTILES = 500
_LETTERS_PER_INCH = 9.6  # of the whole figure, that fit along its axis


class Series(NamedTuple):
    """A value for each period."""

    label: str  # on the axis
    words: str  # in the caption
    values: Floats
    limit: Floats | None = None


def layers(system: System, schedule: Floats) -> list[tuple[str, Floats]]:
    """The units with most energy, the largest first, and then all the others as one."""
    order = np.argsort(-np.abs(schedule).sum(axis=0), kind="stable")
    shown, rest = order[: len(_LAYERS)], order[len(_LAYERS) :]
    found = [(system.units[unit].name, schedule[:, unit]) for unit in shown]
    if rest.size:
        name = f"{rest.size:,} others" if rest.size > 1 else system.units[rest[0]].name
        found.append((name, schedule[:, rest].sum(axis=1)))
    return found


def draw_schedule(axes: Axes, system: System, schedule: Floats) -> None:
    """Outputs are stacked upward from zero, and those of units that draw power downward."""
    edges, demand = _periods(system, np.array(system.demand))
    stack = layers(system, schedule)
    above, below, bands = np.zeros(len(demand)), np.zeros(len(demand)), []
    for (_, hourly), shade in zip(stack, (*_LAYERS, _REST), strict=False):
        mw = _periods(system, hourly)[1]
        base = np.where(mw < 0, below, above)
        bands.append(axes.stairs(base + mw, edges, baseline=base, fill=True, color=shade, lw=0))
        above, below = above + np.maximum(mw, 0), below + np.minimum(mw, 0)
    axes.stairs(demand, edges, baseline=None, color=INK, linewidth=1.1 if len(demand) < 50 else 0.5)
    legend(
        axes,
        [Line2D([], [], color=INK, linewidth=1.1), *reversed(bands)],
        ["demand", *(f"unit {n}" if n.isdigit() else n for n, _ in reversed(stack))],
        most=13,
        loc="upper left",
        bbox_to_anchor=(1, 1),
        handlelength=1,
        labelspacing=0.35,
        borderaxespad=0.2,
    )
    axes.use_sticky_edges = False
    axes.set_ylim(bottom=1.05 * below.min())
    axes.set_ylabel("MW")
    _time_axis(axes, system, edges)


def draw_series(axes: Axes, system: System, series: Series) -> None:
    edges, means = _periods(system, series.values)
    axes.stairs(means, edges, fill=True, color=colour(0), alpha=0.15)
    axes.stairs(means, edges, baseline=None, color=colour(0), linewidth=1.1)
    if series.limit is not None:
        _, limit = _periods(system, series.limit)
        axes.stairs(limit, edges, baseline=None, color=INK, linewidth=0.9, linestyle="--")
    axes.set_ylabel(series.label)
    axes.grid(axis="y")
    _time_axis(axes, system, edges)


def draw_loading(axes: Axes, system: System, outputs: Floats) -> None:
    fleet = fleet_of(system)
    room = fleet.pmax - fleet.pmin
    shares = np.divide(outputs - fleet.pmin, room, out=np.ones(len(room)), where=room > 0)
    ranks = np.unique(np.linspace(0, len(shares) - 1, _QUANTILES).round().astype(int))
    ordered = np.sort(shares)[::-1][ranks]
    axes.plot(ranks + 1, ordered, color=colour(0))
    axes.fill_between(ranks + 1, ordered, color=colour(0), alpha=0.15, linewidth=0)
    axes.set(xlabel="units, the most loaded first", ylabel="share of the range in use")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    count_along(axes.xaxis)
    axes.grid(axis="y")


def _periods(system: System, hourly: Floats) -> tuple[Floats, Floats]:
    """The edges of hours or of days, each centred on its number from 1, and the mean in each."""
    length = 1 if len(hourly) <= MOST_HOURS else round(24 / system.period_hours)
    starts = np.arange(0, len(hourly), length)
    bounds = np.append(starts, len(hourly))
    return bounds / length + 0.5, np.add.reduceat(hourly, starts) / np.diff(bounds)


def _time_axis(axes: Axes, system: System, edges: Floats) -> None:
    hours = len(system.demand)
    axes.set(xlim=edges[[0, -1]], xlabel=system.period_noun if hours <= MOST_HOURS else "day")
    if hours > MOST_HOURS:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        return
    # A date and its time take a line each.
    names = [label(system.hour_label(hour), 26) for hour in range(hours)]
    names = [re.sub(r"(?<=\d)[ T](?=\d\d?:\d\d)", "\n", name, count=1) for name in names]
    dates, _, times = zip(*(name.partition("\n") for name in names), strict=True)
    if all(times) and len(set(dates)) == 1:
        names = list(times)
        axes.set_xlabel(f"time on {dates[0]}")
    longest = max(len(line) for name in names for line in name.split("\n"))
    letters = _LETTERS_PER_INCH * axes.figure.bbox.width / axes.figure.dpi
    room = min(letters // 5, letters // (longest + 2))
    step = next(s for s in (1, 2, 3, 4, 6, 8, 12, 24, 48, 72, 168, MOST_HOURS) if hours <= s * room)
    axes.set_xticks(range(1, hours + 1, step), names[::step])
