"""The rule files, systems and studies that ship with the package, found by name."""

import difflib
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from fuzzyctl.errors import InputError, did_you_mean, listing

_PACKAGE = Path(__file__).parent
# A checkout keeps the files at its top level; a wheel carries them inside the package.
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent
# Files that have been remade since are kept in a folder of this name, so old studies can resume.
_FIRST_RELEASE = "1.0"
_ALIKE = 0.8  # of two file names; a shared suffix alone makes short ones half alike


@dataclass(frozen=True)
class Resources:
    noun: str
    folder: Path
    suffix: str

    def names(self) -> list[str]:
        return sorted(path.stem for path in self.folder.glob(f"*{self.suffix}"))

    def all_names(self) -> list[str]:
        """With those of the first release, such as "1.0/default"."""
        earlier = sorted(self.folder.glob(f"{_FIRST_RELEASE}/*{self.suffix}"))
        return [*self.names(), *(f"{_FIRST_RELEASE}/{path.stem}" for path in earlier)]

    def path(self, name: str) -> Path:
        return self.folder / f"{name}{self.suffix}"

    def find(self, reference: str | os.PathLike[str]) -> Path:
        """The user's file of that name if there is one, and otherwise the bundled one."""
        name = os.fspath(reference)
        exists = os.path.exists(name)
        if exists and not os.path.isdir(name):
            return Path(name)
        if name in self.all_names():
            return self.path(name)
        if exists:
            raise InputError(f"{name}: is a folder, not a {self.noun}")
        raise self.not_found(name, name)

    def not_found(self, name: str, path: str) -> InputError:
        """The error for a name that is not bundled, and for which there is no file at `path`."""
        hint = missing_file_hint(path, ()) or did_you_mean(name, self.names())
        hint = hint or '; "fuzzyctl list" shows the bundled ones'
        for other in (RULES, SYSTEMS, STUDIES):
            if name in other.names():
                return InputError(f"{name}: is a bundled {other.noun}, not a {self.noun}{hint}")
        return InputError(f"{path}: no such file, and no bundled {self.noun} of that name{hint}")


RULES = Resources("rule file", _ROOT / "rules", ".fcl")
SYSTEMS = Resources("system", _ROOT / "systems", ".toml")
STUDIES = Resources("study", _ROOT / "studies", ".toml")


def missing_file_hint(path: str, bundled: Iterable[str]) -> str:
    """A suggestion for a file that is not there: others in its folder, or else bundled names."""
    folder, name = os.path.split(path)
    with suppress(OSError, ValueError), os.scandir(folder or os.curdir) as entries:
        files = sorted(entry.name for entry in entries if entry.is_file())
        completed = [file for file in files if Path(file).stem == name][:3]
        if found := completed or difflib.get_close_matches(name, files, cutoff=_ALIKE):
            return f"; did you mean {listing(os.path.join(folder, file) for file in found)}?"
    return did_you_mean(path, bundled)


def as_first_released(path: Path) -> Path | None:
    """The first release's version of a bundled file, if that differs."""
    for folder in (RULES.folder, STUDIES.folder):
        if path.resolve().is_relative_to(folder.resolve()):
            earlier = folder / _FIRST_RELEASE / path.resolve().relative_to(folder.resolve())
            return earlier if earlier.is_file() else None
    return None
