"""Each unit on its cost curve. There may be hundreds, so these small charts are plain SVG."""

from collections.abc import Iterator

import numpy as np

from fuzzyctl.compiled import Floats
from fuzzyctl.dispatch.system import System, Unit
from fuzzyctl.report.pages.markup import Html, tag

MOST_UNITS = 150

_WIDTH, _HEIGHT, _PAD = 160, 72, 5
_STEPS = 120
_MOST_DOTS = 24


def unit_curves(system: System, schedule: Floats) -> Html:
    """In the file's order; of too many, those with the most output."""
    largest = np.argsort(-np.abs(schedule).sum(axis=0), kind="stable")[:MOST_UNITS]
    cards = (_card(system.units[unit], schedule[:, unit]) for unit in np.sort(largest))
    return tag("div", *cards, class_="units")


def _card(unit: Unit, outputs: Floats) -> Html:
    pieces = [(mw, np.array([unit.cost(x) for x in mw.tolist()])) for mw in _stretches(unit)]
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

    first, last = unit.window() if len(outputs) == 1 else (low, high)
    path = "".join(
        "M" + " ".join(f"{x(mw):g},{y(cost):g}" for mw, cost in zip(*piece, strict=True))
        for piece in pieces
    )
    radius = 4 if len(outputs) == 1 else 2.8
    drawing = tag(
        "svg",
        tag("title", f"{unit.name}: from {cheapest:.2f} to {dearest:.2f} $/h"),
        band(low, first, "ramp"),
        band(last, high, "ramp"),
        *(band(start, end, "zone") for start, end in unit.zones),
        tag("path", d=path),
        *(tag("circle", cx=x(mw), cy=y(cost), r=radius) for mw, cost in dots),
        viewBox=f"0 0 {_WIDTH} {_HEIGHT}",
        role="img",
    )
    output = f"{outputs[0]:.2f} MW" if len(outputs) == 1 else f"{outputs.sum():,.0f} MWh"
    heading = tag("div", tag("b", unit.name, title=unit.name), tag("span", output))
    ends = tag("div", tag("span", f"{low:g}"), tag("span", f"{high:g} MW"), class_="ends")
    return tag("figure", heading, drawing, ends)


def _stretches(unit: Unit) -> Iterator[Floats]:
    """Outputs to draw each fuel through, its valve points among them so that cusps stay sharp."""
    for fuel in unit.fuels:
        length = fuel.pmax - fuel.pmin
        curved = (fuel.a or fuel.e) and length
        steps = int(_STEPS * length / (unit.pmax - unit.pmin)) if curved else 0
        mw = np.linspace(fuel.pmin, fuel.pmax, (steps if fuel.e else steps // 6) + 2)
        if fuel.e and 0 < abs(fuel.f) * length < np.pi * _STEPS:
            mw = np.union1d(mw, np.arange(fuel.pmin, fuel.pmax, np.pi / abs(fuel.f)))
        yield mw


def _share(value: float, low: float, high: float) -> float:
    return min(max(float((value - low) / (high - low)), 0.0), 1.0) if high > low else 0.5
