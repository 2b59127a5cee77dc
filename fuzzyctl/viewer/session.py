"""The files that are being viewed, and the scene that they give now."""

import threading
from collections.abc import Sequence
from pathlib import Path

from fuzzyctl.errors import InputError
from fuzzyctl.viewer.data import WatchedData
from fuzzyctl.viewer.saves import ReadOptions, WatchedRules
from fuzzyctl.viewer.scene import Scene


class Session:
    def __init__(self, references: Sequence[str], options: ReadOptions, data: Path | None) -> None:
        self._files = [WatchedRules(name, options, at > 0) for at, name in enumerate(references)]
        self._data = WatchedData(data, self._files[0].state.good) if data else None
        self._changing = threading.Lock()
        self.scene = self._scene(version=1)

    def refresh(self) -> bool:
        """Read whatever was saved since the last call, and say whether there is a new scene."""
        with self._changing:
            changes = [file.refresh() for file in self._files]
            if self._data:
                changes.append(self._data.refresh(self._files[0].state.good))
            if any(changes):
                self.scene = self._scene(self.scene.version + 1)
            return any(changes)

    def choose_block(self, block: str) -> None:
        with self._changing:
            if block not in self._files[0].state.blocks:
                raise InputError(f"{self._files[0].state.name}: has no such function block")
            for file in self._files:
                file.choose_block(block)
            if self._data:
                self._data.refresh(self._files[0].state.good)
            self.scene = self._scene(self.scene.version + 1)

    def _scene(self, version: int) -> Scene:
        data = self._data.state if self._data else None
        return Scene(version, [file.state for file in self._files], data)
