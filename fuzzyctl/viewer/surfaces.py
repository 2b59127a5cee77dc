"""An output over one or two inputs, for each file on one grid, with the samples of `--data`."""

import base64
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.fuzzy.batches import run_columns
from fuzzyctl.fuzzy.controller import Output, Variable
from fuzzyctl.fuzzy.shapes import Shape
from fuzzyctl.report.surface import axis_samples, inputs_read, only_values
from fuzzyctl.samples.metrics import errors
from fuzzyctl.samples.reading import Samples
from fuzzyctl.viewer.saves import Save
from fuzzyctl.viewer.scene import Scene

MOST_DOTS = 2_000

# Cells along each input. Each is sampled at its edges and in its middle.
_CURVE_STEPS, _MAP_STEPS, _COARSE_MAP_STEPS = 300, 50, 24
_MANY_RULES = 2_000
_NEAR = 0.25  # of a held input's range; this far from the slice, a sample is drawn faintest


def surface_answer(
    scene: Scene, point: Sequence[float], output: int, axes: Sequence[int]
) -> dict[str, Any]:
    """Values run along the last axis fastest, and are NaN where no rule sets the output."""
    matched = scene.outputs[output]
    steps = _CURVE_STEPS if len(axes) == 1 else min(map(_map_steps, scene.saves))
    ticks = [_axis_values(scene.inputs[at].merged, steps) for at in axes]
    given: list[Any] = list(point)
    for at, values in zip(axes, np.meshgrid(*ticks, indexing="ij"), strict=True):
        given[at] = values
    columns = np.broadcast_arrays(*given)
    found = {
        side: _values(save, version, [columns[at] for at in scene.positions(side).values()])
        for side, (save, version) in enumerate(zip(scene.saves, matched.versions, strict=True))
        if version
    }
    layers: list[dict[str, Any]] = [{"side": s, **_layer(values)} for s, values in found.items()]
    dots = _dots(scene, point, output, axes)
    shown = [*found.values(), *([dots["values"]] if dots else [])]
    return {
        "output": output,
        "axes": [
            {"input": at, "values": values, "stepped": bool(only_values(scene.inputs[at].merged))}
            for at, values in zip(axes, ticks, strict=True)
        ],
        "range": _extent(np.concatenate(shown)),
        "layers": layers,
        "difference": _difference(*found.values()) if len(found) == 2 else None,
        "samples": dots,
    }


def _map_steps(save: Save) -> int:
    shapes = (term.shape for output in save.controller.outputs for term in output.terms)
    is_curved = any(isinstance(shape, Shape) and shape.is_curve for shape in shapes)
    is_slow = is_curved or len(save.controller.rules) > _MANY_RULES
    return _COARSE_MAP_STEPS if is_slow else _MAP_STEPS


def _axis_values(variable: Variable, steps: int) -> Floats:
    """The corners of terms are among them, so a gap that is only a line or a point is met too."""
    _, values = axis_samples(variable, steps)
    return np.unique(values)


def _values(save: Save, output: Output, columns: list[Floats]) -> Floats:
    outputs = save.controller.outputs
    found = run_columns(save.program_without_default(output), columns, len(outputs))
    values = found[outputs.index(output)]
    return np.where(np.isfinite(values), values, np.nan)


def _layer(values: Floats) -> dict[str, Any]:
    """As bytes, which take a hundredth of the time that so many numbers take as JSON."""
    packed = base64.b64encode(values.astype("<f8").tobytes()).decode()
    return {"values": packed, "hasGaps": bool(np.isnan(values).any())}


def _difference(first: Floats, second: Floats) -> dict[str, Any]:
    values = second - first
    largest = float(np.nanmax(np.abs(values), initial=0.0))
    return {**_layer(values), "largest": largest, "range": [-(largest or 1.0), largest or 1.0]}


def _extent(values: Floats) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    if not math.isclose(low, high):  # else rounding would be drawn as a pattern
        return low, high
    margin = abs(low) / 2 or 0.5
    return low - margin, high + margin


def _dots(
    scene: Scene, point: Sequence[float], output: int, axes: Sequence[int]
) -> dict[str, Any] | None:
    """The table is read for the first file, so its columns have that file's names."""
    samples, version = scene.data and scene.data.samples, scene.outputs[output].versions[0]
    if not samples or version is None or version.name not in samples.outputs:
        return None
    columns = {at: samples.inputs[name] for name, at in scene.positions(0).items()}
    if not columns.keys() >= set(axes):
        return None
    kept = _spread(len(samples))
    distance = np.zeros(len(kept))
    for name in inputs_read(scene.saves[0].controller, version):
        if (at := scene.positions(0)[name]) not in axes:
            variable = scene.inputs[at].merged
            share = np.abs(columns[at][kept] - point[at]) / (variable.high - variable.low)
            distance = np.maximum(distance, share)
    order = np.argsort(-distance, kind="stable")  # the nearest are drawn last
    kept, distance = kept[order], distance[order]
    return {
        "count": len(samples),
        "rows": samples.rows[kept],
        "coordinates": [columns[at][kept] for at in axes],
        "values": samples.outputs[version.name][kept],
        "nearness": np.maximum(0.0, 1.0 - distance / _NEAR).round(2),
        "errors": _errors(scene, output, samples),
    }


@lru_cache(maxsize=1)
def _spread(count: int) -> Ints:
    """At random, since every n-th row of a table that was made on a grid may lie on one line."""
    return np.sort(np.random.default_rng(0).permutation(count)[:MOST_DOTS])


@lru_cache(maxsize=4)
def _errors(scene: Scene, output: int, samples: Samples) -> list[dict[str, Any]]:
    """For each file whose inputs the table has, over all rows at which it gives a value."""
    columns = {at: samples.inputs[name] for name, at in scene.positions(0).items()}
    versions, found = scene.outputs[output].versions, []
    assert versions[0]
    actual = samples.outputs[versions[0].name]
    for side, version in enumerate(versions):
        positions = scene.positions(side)
        if version and columns.keys() >= set(positions.values()):
            inputs = {name: columns[at] for name, at in positions.items()}
            predicted = scene.saves[side].rules.evaluate(inputs)[version.result_name]
            has_value = np.isfinite(predicted)
            rmse = errors(actual[has_value], predicted[has_value]).rmse if has_value.any() else None
            found.append({"side": side, "rmse": rmse, "missing": int((~has_value).sum())})
    return found
