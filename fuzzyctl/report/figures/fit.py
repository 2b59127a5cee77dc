"""How predictions compare with a table's actual values."""

from collections.abc import Mapping

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from fuzzyctl.arrays import Floats
from fuzzyctl.report.figures.canvas import GREY, colour, few_ticks, label, legend

_MOST_VECTOR_DOTS = 1000  # more are drawn as pixels, which keeps a page small


def draw_predicted(
    axes: Axes, actual: Floats, predictions: Mapping[str, Floats], output: str
) -> None:
    """Predicted against actual values. Several predictions, such as before and after, get a key."""
    values = np.concatenate([actual, *predictions.values()])
    low, high = values[np.isfinite(values)].min(), values[np.isfinite(values)].max()
    axes.plot([low, high], [low, high], color=GREY, linestyle="--", linewidth=1)
    _scatter(axes, {name: (actual, predicted) for name, predicted in predictions.items()})
    axes.set(xlabel=f"actual {label(output)}", ylabel=f"predicted {label(output)}")


def draw_residuals(
    axes: Axes, actual: Floats, predictions: Mapping[str, Floats], output: str
) -> None:
    """Actual minus predicted, against predicted. A pattern is something that the rules miss."""
    axes.axhline(0, color=GREY, linestyle="--", linewidth=1)
    _scatter(axes, {name: (found, actual - found) for name, found in predictions.items()})
    axes.set(xlabel=f"predicted {label(output)}", ylabel="actual − predicted")


def _scatter(axes: Axes, points: Mapping[str, tuple[Floats, Floats]]) -> None:
    """The last set matters most, so it lies on top and has the main colour."""
    handles: list[Artist] = []
    for from_last, (xs, ys) in zip(reversed(range(len(points))), points.values(), strict=True):
        is_crowded = len(xs) > _MOST_VECTOR_DOTS
        handles += axes.plot(
            xs,
            ys,
            "o",
            color=colour(from_last),
            alpha=(0.3 if is_crowded else 0.6) * (0.6 if from_last else 1),
            markersize=2 if is_crowded else 3.4,
            markeredgewidth=0,
            rasterized=is_crowded,
        )
    if len(points) > 1:
        place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": len(points)}
        legend(axes, handles, list(points), 24, markerscale=2, **place)
    few_ticks(axes.xaxis)
    axes.grid()
