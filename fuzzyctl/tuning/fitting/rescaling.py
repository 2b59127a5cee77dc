"""Moves whole variables onto their samples, for a file that was written on another scale."""

import math

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.fuzzy.controller import Output, Variable
from fuzzyctl.language.edits import Edit
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.samples.reading import Samples
from fuzzyctl.tuning.fitting.outlines import Role
from fuzzyctl.tuning.fitting.source import Source, declared_ranges
from fuzzyctl.tuning.space.formulas import plain_number

_OUTSIDE = 0.05  # the share of the samples that may lie beyond a range
_NARROW = 0.1  # of a range; samples that span less may be in another unit
_MARGIN = 0.1  # beyond the samples, as no centroid reaches an end of its range
_DIGITS = 5


def rescaled(source: Source, samples: Samples) -> RuleFile | None:
    """None if every range that may change suits its samples."""
    model, numbers, edits = source.model, source.model.start.numbers.copy(), list[Edit]()
    for name, values in {**samples.inputs, **samples.outputs}.items():
        variable, own = model.variables[name], model.of_variable[name]
        is_free = all(number.is_free for number in model.numbers[own])
        if not (variable.terms and is_free) or name in model.freedom.unordered:
            continue
        if source.frozen.holds_range(variable) or not (ends := _new_range(variable, values)):
            continue
        low, high = ends
        scale = (high - low) / (variable.high - variable.low)
        places = _DIGITS - 1 - math.floor(math.log10(high - low))
        for at, number in enumerate(model.numbers[own], own.start):
            if number.role is Role.PLACE:
                numbers[at] = round(low + (number.start - variable.low) * scale, places)
            elif number.role is not Role.SLOPE:
                new = number.start * (scale if number.role is Role.WIDTH else 1 / scale)
                numbers[at] = float(f"{new:.3g}")
        for given in declared_ranges(source.rules, name):
            pairs = ((given.low, low), (given.high, high))
            edits += (Edit(t.span, plain_number(end)) for t, end in pairs if math.isfinite(t.value))
    if not edits and (numbers == model.start.numbers).all():
        return None
    return source.rules.with_text(source.text(model.start.at(numbers), edits))


def _new_range(variable: Variable, values: Floats) -> tuple[float, float] | None:
    width = variable.high - variable.low
    least, most = np.quantile(values, [0.002, 0.998]).tolist()
    is_outside = abs(values - (variable.low + width / 2)) > 0.52 * width
    if not (width and most > least) or (
        is_outside.mean() <= _OUTSIDE and most - least >= _NARROW * width
    ):
        return None
    has_areas = isinstance(variable, Output) and not variable.is_discrete
    margin = _MARGIN * has_areas * (most - least)
    places = 1 - math.floor(math.log10((most - least) / 2))
    step = 10.0**-places
    low, high = math.floor((least - margin) / step), math.ceil((most + margin) / step)
    return round(low * step, places), round(high * step, places)
