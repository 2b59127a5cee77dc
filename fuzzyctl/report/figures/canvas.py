"""One look for every chart, and the way from a drawing to a file's bytes."""

import io
import logging
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.ticker import MaxNLocator

from fuzzyctl.errors import InputError, listing
from fuzzyctl.tables.delimited import clean

Draw = Callable[[Axes], object]
Size = tuple[float, float]  # inches

# A journal's column, which a phone shows at about its true size.
COLUMN: Size = (4.2, 2.9)
PAGE: Size = (8.6, 2.9)

INK, GREY, FAINT, ALARM = "#1f2933", "#6b7580", "#e3e7eb", "#c8321e"
# After Okabe and Ito, whose colours stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d4a98", "#555555")
SHADES = ListedColormap(colormaps["YlGnBu"]([0.04 + 0.86 * k / 255 for k in range(256)]))

_STYLE: dict[str, Any] = {
    "text.parse_math": False,  # a name such as $x_1$ stays text
    "font.size": 8.5,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.color": INK,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 10),
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.4,
    "hatch.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "svg.fonttype": "none",
    "svg.hashsalt": "fuzzyctl",
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
}
# For letters that matplotlib's own font lacks, Chinese, Japanese and Korean above all.
_SPARE_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "WenQuanYi Micro Hei",
    "Droid Sans Fallback",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Arial Unicode MS",
)
# Without dates, the same drawing gives the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]),
    "pdf": {"CreationDate": None},
    "png": {},
}
FORMATS = tuple(sorted(_METADATA))
_DOTS_PER_INCH, _MOST_PIXELS = 200, 50e6
_NOTEBOOK_DOTS_PER_INCH = 100


def render(draw: Callable[[Figure], object], size: Size, kind: str = "svg") -> bytes:
    """The drawing in one of FORMATS, whatever the user's matplotlibrc says."""
    data, fonts = io.BytesIO(), {} if kind == "svg" else {"font.family": _font_families()}
    with (
        matplotlib.style.context(["default", _STYLE, fonts]),
        warnings.catch_warnings(record=True) as met,
    ):
        warnings.simplefilter("always")
        figure = Figure(figsize=size, layout="constrained")
        draw(figure)
        figure.savefig(data, format=kind, dpi=_resolution(size), metadata=_METADATA[kind])
    others = [warning for warning in met if "missing from" not in str(warning.message)]
    if len(others) < len(met) and kind != "svg":  # an SVG is set in its viewer's fonts
        logging.getLogger("fuzzyctl").warning(
            "No font here has all the letters of the names, so some are boxes; an .svg keeps them."
        )
    for warning in others:
        warnings.warn(warning.message, stacklevel=2)
    return data.getvalue()


class _NotebookFigure(Figure):
    """Shows in a notebook even where pyplot has not been imported."""

    def _repr_png_(self) -> bytes:
        data = io.BytesIO()
        with matplotlib.style.context(["default", _STYLE]):
            self.savefig(data, format="png", dpi=_NOTEBOOK_DOTS_PER_INCH)
        return data.getvalue()


def as_figure(draw: Callable[[Figure], object], size: Size) -> Figure:
    """The drawing as a figure that its user can go on with."""
    with matplotlib.style.context(["default", _STYLE, {"font.family": _font_families()}]):
        figure = _NotebookFigure(figsize=size, layout="constrained")
        draw(figure)
        figure.draw_without_rendering()  # ticks are made late, and would miss the style
    return figure


def picture_format(path: Path) -> str:
    if (kind := path.suffix.lower().removeprefix(".")) not in FORMATS:
        raise InputError(f"{path}: the name must end in {listing(f'.{k}' for k in FORMATS)}")
    return kind


def _font_families() -> list[str]:
    # Spare fonts seldom come in bold, which matplotlib would report for each size of text.
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    installed = fontManager.get_font_names()
    return ["sans-serif", *(name for name in _SPARE_FONTS if name in installed)]


def _resolution(size: Size) -> float:
    return min(_DOTS_PER_INCH, (_MOST_PIXELS / (size[0] * size[1])) ** 0.5)


def label(text: str, most: int = 24) -> str:
    """A user's name, fit to draw. A long one keeps both ends, which tell it from its like."""
    text = "".join(letter if letter.isprintable() else " " for letter in clean(text))
    head = (most - 1) // 2
    return text if len(text) <= most else f"{text[:head]}…{text[head + 1 - most :]}"


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def ink_on(background: Any) -> str:
    red, green, blue = to_rgb(background)
    return INK if 0.299 * red + 0.587 * green + 0.114 * blue > 0.55 else "white"


def legend(
    axes: Axes, handles: Sequence[Artist], names: Sequence[str], most: int = 24, **options: Any
) -> None:
    """Names are set afterwards, since matplotlib drops those that start with an underscore."""
    box = axes.legend(handles, ["x"] * len(names), **options)
    for text, name in zip(box.get_texts(), names, strict=True):
        text.set_text(label(name, most))


def abbreviated(value: float) -> str:
    """Such as 0.1, 500, 20k or 1.5M."""
    scale, suffix = next((s for s in ((1e6, "M"), (1e3, "k")) if value >= s[0]), (1, ""))
    return f"{value / scale:g}{suffix}"


def few_ticks(axis: Axis) -> None:
    """Few enough that numbers as long as −0.075 stay apart."""
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))


def count_along(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 2.5, 5, 10], min_n_ticks=1))
    axis.set_major_formatter(lambda value, _: abbreviated(value))
