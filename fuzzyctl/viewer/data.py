"""The table of `--data`, read for the variables that the rules have now."""

from dataclasses import dataclass
from pathlib import Path

from fuzzyctl.errors import InputError
from fuzzyctl.samples.reading import Samples, read_samples
from fuzzyctl.viewer.saves import Save
from fuzzyctl.viewer.watching import Watcher


@dataclass(frozen=True, eq=False)
class DataState:
    name: str
    samples: Samples | None = None
    failure: str | None = None


class WatchedData:
    """Raises `InputError` if at first the table is missing or does not fit the rules."""

    def __init__(self, path: Path, save: Save | None) -> None:
        if not path.exists():
            raise InputError(f"{path}: no such file")
        self._path, self._watcher = path, Watcher(path)
        self._read_for: object = None
        self.state = DataState(str(path))
        self.refresh(save)
        if self.state.failure:
            raise InputError(self.state.failure)

    def refresh(self, save: Save | None) -> bool:
        """Read it again if it or the names of the variables have changed, and say if so."""
        is_saved = self._watcher.may_have_changed()
        if save is None:
            return False
        inputs, outputs = save.controller.inputs, save.controller.outputs
        wanted = [v.name for v in inputs], [v.name for v in outputs], save.codes
        if not is_saved and wanted == self._read_for:
            return False
        self._read_for = wanted
        try:
            self.state = DataState(self.state.name, read_samples(self._path, save.rules))
        except InputError as error:
            self.state = DataState(self.state.name, failure=str(error))
        return True
