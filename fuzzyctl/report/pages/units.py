"""Each unit on its cost curve. There may be hundreds, so these small charts are plain SVG."""

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import Fuel, System, Unit
from fuzzyctl.report.figures.dispatch import draw_loading
from fuzzyctl.report.pages.markup import Html, columns, figure, folded, note, tag

_MOST_UNITS = 1_000
_MOST_UNFOLDED = 40
_WIDTH, _HEIGHT, _PAD = 160, 72, 5
_STEPS = 120
_MOST_DOTS = 24
_FUEL_CLASSES = (None, "fuel1", "fuel2", "fuel3")


def unit_curves(system: System, schedule: Floats) -> Iterator[Html]:
    """In the file's order. A large fleet gets one chart of all, and its curves are folded away."""
    count = len(system.units)
    largest = np.argsort(-np.abs(schedule).sum(axis=0), kind="stable")[:_MOST_UNITS]
    cards = (
        _card(system.units[unit], schedule[:, unit], system.period_hours)
        for unit in np.sort(largest)
    )
    parts = note(_key(system)), tag("div", *cards, class_="units")
    if count <= _MOST_UNFOLDED:
        yield from parts
        return
    draw = partial(draw_loading, system=system, outputs=schedule.mean(axis=0))
    mean = "mean " * (len(schedule) > 1)
    yield columns(figure(draw, f"Every unit's {mean}output, between its minimum and maximum."))
    which = "Each unit" if count <= _MOST_UNITS else f"Each of the {_MOST_UNITS:,} busiest units"
    yield folded(f"{which} on its cost curve", *parts)


def _key(system: System) -> str:
    one_hour = len(system.demand) == 1
    words = "Each unit's cost against its output, on its own scale. "
    words += "The dot is where it runs." if one_hour else "Dots are where it runs over time."
    if any(len(_fuel_names(unit)) > 1 for unit in system.units):
        words += " The colour changes with the fuel."
    if any(unit.zones for unit in system.units):
        words += " Red bands are prohibited zones."
    if one_hour and any(
        unit.window(hours=system.period_hours) != (unit.pmin, unit.pmax) for unit in system.units
    ):
        words += " Grey bands are outputs that its ramp limits rule out."
    return words


def _card(unit: Unit, outputs: Floats, hours: float) -> Html:
    pieces = [_curve(fuel, unit.pmax - unit.pmin) for fuel in unit.fuels]
    marked = np.sort(outputs)[np.linspace(0, len(outputs) - 1, _MOST_DOTS).round().astype(int)]
    dots = [(mw, unit.cost(mw)) for mw in np.unique(marked).tolist()]
    costs = np.concatenate([*(costs for _, costs in pieces), [cost for _, cost in dots]])
    low, high, cheapest, dearest = unit.pmin, unit.pmax, costs.min(), costs.max()

    def x(mw: float) -> float:
        return round(_WIDTH * _share(mw, low, high), 1)

    def y(cost: float) -> float:
        return round(_HEIGHT - _PAD - (_HEIGHT - 2 * _PAD) * _share(cost, cheapest, dearest), 1)

    def band(start: float, end: float, kind: str) -> str:
        width = round(x(end) - x(start), 1)
        return tag("rect", x=x(start), width=width, height=_HEIGHT, class_=kind) if width else ""

    first, last = unit.window(hours=hours) if len(outputs) == 1 else (low, high)
    paths = dict.fromkeys(_fuel_names(unit), "")
    for fuel, piece in zip(unit.fuels, pieces, strict=True):
        points = (f"{x(mw):g},{y(cost):g}" for mw, cost in zip(*piece, strict=True))
        paths[fuel.name] += "M" + " ".join(points)
    colours = itertools.cycle(_FUEL_CLASSES)
    radius = 4 if len(outputs) == 1 else 2.8
    drawing = tag(
        "svg",
        tag("title", f"{unit.name}: from {cheapest:.2f} to {dearest:.2f} $/h"),
        band(low, first, "ramp"),
        band(last, high, "ramp"),
        *(band(start, end, "zone") for start, end in unit.zones),
        *(tag("path", d=path, class_=next(colours)) for path in paths.values()),
        *(tag("circle", cx=x(mw), cy=y(cost), r=radius) for mw, cost in dots),
        viewBox=f"0 0 {_WIDTH} {_HEIGHT}",
        role="img",
    )
    output = f"{outputs[0]:.2f} MW" if len(outputs) == 1 else f"{hours * outputs.sum():,.0f} MWh"
    heading = tag("div", tag("b", unit.name), tag("span", output))
    ends = tag("div", tag("span", f"{low:g}"), tag("span", f"{high:g} MW"), class_="ends")
    return tag("figure", heading, drawing, ends)


def _fuel_names(unit: Unit) -> list[str]:
    return sorted({fuel.name for fuel in unit.fuels})


def _curve(fuel: Fuel, whole_range: float) -> tuple[Floats, Floats]:
    """Outputs and their costs, the valve points among them so that cusps stay sharp."""
    length = fuel.pmax - fuel.pmin
    steps = int(_STEPS * length / whole_range) if (fuel.a or fuel.e) and length else 0
    mw = np.linspace(fuel.pmin, fuel.pmax, (steps if fuel.e else steps // 6) + 2)
    if fuel.e and 0 < abs(fuel.f) * length < np.pi * _STEPS:
        mw = np.union1d(mw, np.arange(fuel.pmin, fuel.pmax, np.pi / abs(fuel.f)))
    return mw, np.array([fuel.cost(x) for x in mw.tolist()])


def _share(value: float, low: float, high: float) -> float:
    return min(max(float((value - low) / (high - low)), 0.0), 1.0) if high > low else 0.5
