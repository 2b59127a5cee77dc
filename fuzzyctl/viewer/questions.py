"""Checks what the page asks. It names inputs and outputs by their positions in a scene."""

import json
import math
from typing import Any

from fuzzyctl.arguments import one_of, whole_number
from fuzzyctl.bundled import SYSTEMS
from fuzzyctl.errors import InputError
from fuzzyctl.viewer.scene import Scene
from fuzzyctl.viewer.steering import MOST_RUNS, RunRequest, steers


class Question:
    def __init__(self, body: str | bytes) -> None:
        try:
            self._fields: Any = json.loads(body)
        except (ValueError, RecursionError):
            self._fields = None
        if not isinstance(self._fields, dict):
            raise InputError("a request must be a JSON object")

    def is_about(self, scene: Scene) -> bool:
        return bool(self._fields.get("version") == scene.version)

    def point(self, scene: Scene) -> list[float]:
        try:
            point = [float(value) for value in self._list("point")]
        except (TypeError, ValueError, OverflowError):
            point = [math.nan]
        if len(point) != len(scene.inputs) or not all(map(math.isfinite, point)):
            raise InputError("point must have a finite number for each input")
        return point

    def output(self, scene: Scene) -> int:
        return _position(self._fields.get("output"), len(scene.outputs), "output")

    def axes(self, scene: Scene) -> list[int]:
        axes = [_position(value, len(scene.inputs), "an axis") for value in self._list("axes")]
        if len(axes) not in (1, 2) or len(set(axes)) < len(axes):
            raise InputError("axes must be one input, or two different ones")
        return axes

    def block(self) -> str:
        return str(self._fields.get("block"))

    def run(self, scene: Scene) -> RunRequest:
        if not any(map(steers, scene.saves)):
            raise InputError("these rules cannot steer the search")
        return RunRequest(
            system=one_of(str(self._fields.get("system")), SYSTEMS.names(), "system"),
            preset="paper" if self._fields.get("asInPaper") else None,
            runs=whole_number(self._fields.get("runs"), "runs", most=MOST_RUNS),
        )

    def _list(self, key: str) -> list[Any]:
        if not isinstance(values := self._fields.get(key), list):
            raise InputError(f"{key} must be a list")
        return values


def _position(value: Any, count: int, noun: str) -> int:
    return whole_number(value, noun, least=0, most=count - 1)
