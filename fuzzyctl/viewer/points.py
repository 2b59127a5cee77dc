"""What each file of a scene does at one point."""

import math
from collections.abc import Sequence
from typing import Any

from fuzzyctl.fuzzy.inspection import Inspection
from fuzzyctl.viewer.scene import Scene

_FAINT = 0.01  # of the largest weight; a value with less does not stretch the axis


def point_answer(scene: Scene, point: Sequence[float]) -> dict[str, Any]:
    own = [[point[at] for at in scene.positions(side).values()] for side in range(len(scene.saves))]
    found = [save.inspector.at(values) for save, values in zip(scene.saves, own, strict=True)]
    return {
        "point": point,
        "memberships": [
            [
                version and inspection.memberships[save.controller.inputs.index(version)]
                for save, version, inspection in zip(scene.saves, m.versions, found, strict=True)
            ]
            for m in scene.inputs
        ],
        "fired": [_fired(inspection) for inspection in found],
        "outputs": [_output(scene, at, own, found) for at in range(len(scene.outputs))],
    }


def _fired(inspection: Inspection) -> dict[str, Any]:
    """The strongest first."""
    strengths = inspection.strengths
    rules = [index for index, strength in enumerate(strengths) if strength > 0]
    rules.sort(key=lambda index: -strengths[index])
    return {"rules": rules, "strengths": [strengths[index] for index in rules]}


def _output(
    scene: Scene, at: int, points: list[list[float]], found: list[Inspection]
) -> dict[str, Any]:
    versions: list[dict[str, Any] | None] = []
    values, ends = [], list(scene.output_ranges[at])
    for side, output in enumerate(scene.outputs[at].versions):
        if output is None:
            versions.append(None)
            continue
        save, xs = scene.saves[side], scene.aggregate_xs[at][side]
        state = found[side].outputs[save.controller.outputs.index(output)]
        aggregate = None if xs is None else save.inspector.aggregate(output, points[side], xs)
        versions.append(
            {
                "value": state.value,
                "isSet": state.is_set,
                "levels": state.levels,
                "weighted": [part._asdict() for part in state.weighted],
                "aggregate": None if aggregate is None else aggregate.round(4),
            }
        )
        values.append(state.value)
        least = _FAINT * max((part.weight for part in state.weighted), default=0.0)
        ends += [state.value, *(part.value for part in state.weighted if part.weight >= least)]
    ends = list(filter(math.isfinite, ends))
    return {
        "versions": versions,
        "range": [min(ends), max(ends)],
        "difference": values[1] - values[0] if len(values) == 2 else None,
    }
