"""The present values of DE's controls."""

import math
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.jit import inlined
from fuzzyctl.jit.vectors import aligned
from fuzzyctl.search.vocabulary import BY_DIMENSION, CONTROLS, CR

RANK_LEVELS = 11


class Controls(NamedTuple):
    """The first index is a member's level of rank. Without the signal RANK there is one level."""

    by_dimension: Floats  # [level, control, dimension], for the controls that can differ so
    mean: Floats  # [level, control], over the dimensions


def new_controls(dimensions: int, cr: float, levels: int = 1) -> Controls:
    mean = np.tile([control.unset for control in CONTROLS.values()], (levels, 1))
    mean[:, CR] = cr
    shape = (levels, BY_DIMENSION, dimensions)
    return Controls(aligned(np.broadcast_to(mean[:, :BY_DIMENSION, None], shape)), mean)


@inlined
def set_controls(controls: Controls, sets: Ints, outputs: Floats) -> None:
    """`outputs` has a row for each of `sets`, and for each level one column or one a dimension.

    NaN, from an output that no rule has set and whose default is "no change", changes nothing.
    """
    levels, _, dimensions = controls.by_dimension.shape
    width = outputs.shape[1] // levels
    for level in range(levels):
        for row in range(len(sets)):
            control, total, count = sets[row], 0.0, 0
            for j in range(dimensions if control < BY_DIMENSION else width):
                value = outputs[row, level * width + min(j, width - 1)]
                if control < BY_DIMENSION:
                    if math.isfinite(value):
                        controls.by_dimension[level, control, j] = value
                    value = controls.by_dimension[level, control, j]
                if math.isfinite(value):
                    total, count = total + value, count + 1
            if count:
                controls.mean[level, control] = total / count


@inlined
def overall(controls: Controls, control: int) -> float:
    """A control of the whole population, such as its size, is that of the middle rank."""
    return controls.mean[len(controls.mean) // 2, control]
