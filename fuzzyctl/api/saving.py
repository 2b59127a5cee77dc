"""The files that `out` and `report` ask for."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from fuzzyctl.errors import InputError
from fuzzyctl.files import PathLike, check_report_path, check_writable, is_page

Paths = PathLike | Sequence[PathLike]


def output_paths(
    out: Paths | None, report: PathLike | None, inputs: Iterable[object]
) -> list[Path]:
    """Checked before any work is done. Pages come last, since they take longest to write."""
    named = out if isinstance(out, list | tuple) else [] if out is None else [out]
    paths = [as_output(path, "out") for path in named]
    if report is not None:
        paths.append(as_output(report, "report"))
        check_report_path(paths[-1])
    files = [os.fspath(name) for name in inputs if isinstance(name, str | os.PathLike)]
    for path in paths:
        check_writable(path, *files)
    return sorted(dict.fromkeys(paths), key=is_page)


def as_output(path: object, name: str = "path") -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path):
        raise InputError(f"{name} must be a path, not {path!r:.60}")
    return Path(path)
