"""A variable's terms, alone or over what they were before."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fuzzyctl.arrays import Floats
from fuzzyctl.fuzzy.controller import Term, Variable
from fuzzyctl.fuzzy.shapes import Shape
from fuzzyctl.language.dialects import DIALECTS
from fuzzyctl.language.formats.targets import Destination
from fuzzyctl.language.formats.terms import formula_text
from fuzzyctl.language.spellings import IEC
from fuzzyctl.report.figures.canvas import GREY, Size, colour, few_ticks, label, legend
from fuzzyctl.report.outlines import is_discrete, outline, peak, span

TERMS: Size = (4.2, 2.0)

_LETTER = 0.02  # of the axis, about what one letter of a name takes
_NAME_ROWS = 3
_MOST_FORMULAS = 8


def draw_terms(axes: Axes, variable: Variable, before: Variable | None = None) -> None:
    """Terms of `before` that differ are dashed, in the colours of their namesakes."""
    axes.set_title(label(variable.name, 36))
    if not variable.terms or not all(isinstance(term.shape, Shape) for term in variable.terms):
        _list_formulas(axes, variable.terms)
        return
    colours = {term.name: colour(index) for index, term in enumerate(variable.terms)}
    low, high = span(variable)
    peaks = []
    for term in variable.terms:
        xs, ys = outline(term, low, high)
        _trace(axes, term, xs, ys, color=colours[term.name])
        if not is_discrete(term):
            axes.fill_between(xs, ys, color=colours[term.name], alpha=0.09, linewidth=0)
        peaks.append((peak(term, low, high), term.name))
    if before and (before.terms, span(before)) != (variable.terms, (low, high)):
        for term in before.terms:
            if isinstance(term.shape, Shape):
                style = {"linestyle": (0, (3, 2)), "linewidth": 0.9, "alpha": 0.75}
                xs, ys = outline(term, *span(before))
                _trace(axes, term, xs, ys, color=colours.get(term.name, GREY), **style)
        low, high = min(low, span(before)[0]), max(high, span(before)[1])
        keys = [Line2D([], [], color=GREY, linestyle=dashes) for dashes in ("--", "-")]
        names = ["before", "after"]
        legend(
            axes, keys, names, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0
        )
    margin = 0.02 * (high - low)
    axes.set(xlim=(low - margin, high + margin), yticks=[0, 0.5, 1], ylabel="membership")
    axes.spines["left"].set_bounds(0, 1)
    few_ticks(axes.xaxis)
    _name_peaks(axes, peaks, colours, low, high)


def _trace(axes: Axes, term: Term, xs: Floats, ys: Floats, **style: object) -> None:
    if is_discrete(term):
        stems = np.column_stack([np.zeros_like(ys), ys, np.full_like(ys, np.nan)]).ravel()
        xs, ys = np.repeat(xs, 3), stems
        style |= {"marker": "o", "markersize": 3.5, "markevery": slice(1, None, 3)}
    else:  # lines along zero would paint the axis in every colour
        raised = np.convolve(ys > 0.002 * ys.max(), [1, 1, 1])[1:-1] > 0
        ys = np.where(raised, ys, np.nan)
    axes.add_line(Line2D(xs, ys, **style))  # type: ignore[arg-type]


def _name_peaks(
    axes: Axes, peaks: list[tuple[float, str]], colours: dict[str, str], low: float, high: float
) -> None:
    """Each name goes above its peak, in the lowest row that has room."""
    taken: list[float] = []
    unnamed = 0
    for x, name in sorted(peaks):
        text = label(name, 16)
        half = _LETTER * len(text) / 2
        middle = min(max((x - low) / (high - low), half - 0.02), 1.02 - half)
        row = next((row for row, end in enumerate(taken) if end < middle - half), len(taken))
        if row == _NAME_ROWS:
            unnamed += 1
            continue
        taken[row : row + 1] = [middle + half + _LETTER / 2]
        place = low + middle * (high - low), 1.04 + 0.14 * row
        axes.text(*place, text, color=colours[name], ha="center", va="bottom", size=8)
    axes.set_ylim(0, 1.06 + 0.14 * len(taken))
    if unnamed:
        axes.set_xlabel(f"no room to name {unnamed} of {len(peaks)} terms", color=GREY)


def _list_formulas(axes: Axes, terms: Sequence[Term]) -> None:
    lines = [label(f"{term.name} = {_value_text(term)}", 56) for term in terms[:_MOST_FORMULAS]]
    if len(terms) > _MOST_FORMULAS:
        lines[-1] = f"and {len(terms) - _MOST_FORMULAS + 1} more"
    axes.text(0, 0.96, "\n".join(lines) or "no terms", va="top", size=8, linespacing=1.6)
    axes.set_axis_off()


def _value_text(term: Term) -> str:
    if isinstance(term.shape, Shape):
        return ", ".join(dict.fromkeys(f"{x:g}" for x in term.shape.extent()))
    return formula_text(term.shape, Destination(DIALECTS[IEC], strict=False))[0]
