"""Reads a study's TOML file. It names data and never code."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fuzzyctl.bundled import RULES, STUDIES, SYSTEMS, Resources
from fuzzyctl.dispatch.readers.series.arguments import is_percentage
from fuzzyctl.dispatch.readers.system_file import TABLES
from fuzzyctl.errors import InputError
from fuzzyctl.files import MEGABYTE, read_text
from fuzzyctl.language.formats.registry import format_named
from fuzzyctl.tuning.entries import check_keys, several
from fuzzyctl.tuning.fitting.definition import DATA_KEYS, Fit
from fuzzyctl.tuning.objectives.search_cases import READING_KEYS
from fuzzyctl.tuning.settings import KEYS, build_study
from fuzzyctl.tuning.study.definition import Study

FORMAT_VERSION = 1
_TEXT_KEYS = ("start", "system", "losses", "available", "sheet", "decimal", "encoding", *DATA_KEYS)
_FILE_KEYS = (*TABLES, "data", "test")


def load_study(reference: str | os.PathLike[str], overrides: Mapping[str, Any]) -> Study | Fit:
    """A path or a bundled name. Each of `overrides` that is not None replaces the file's key."""
    name = os.fspath(reference)
    is_rules = format_named(name) is not None or name in RULES.names()
    if is_rules and name not in STUDIES.names():
        flags = "--system SYSTEM, --data TABLE or --objective FILE.py:NAME"
        raise InputError(f"{name}: is a rule file, so say what to tune it on: {flags}")
    path = STUDIES.find(name)
    text = read_text(path, MEGABYTE).content.replace("\r\n", "\n").replace("\r", "\n")
    try:
        fields = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause = f"is not valid TOML: {error}"
        if path.suffix.lower() in (".csv", ".tsv"):
            cause = "is a table; give a rule file first, and the table after --system or --data"
        raise InputError(f"{path}: {cause}") from None
    given = {key: value for key, value in overrides.items() if value is not None}
    try:
        settings = _settings(fields, path.parent)
        for entry in settings["systems"]:  # what the caller gives holds for every system
            for key in given.keys() & entry.keys() - {"runs"}:
                del entry[key]
        settings["systems"] = settings["systems"] or None
        return build_study({**settings, **given}, path.stem)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _settings(fields: dict[str, Any], folder: Path) -> dict[str, Any]:
    version = fields.pop("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        cause = f"has format_version {version!r}, but this fuzzyctl reads {FORMAT_VERSION}"
        raise InputError(cause)
    if "objective" in fields:
        raise InputError("a study file never names code; give --objective FILE.py:NAME beside it")
    check_keys(fields, (*KEYS, "description"), "a study", "start")
    fields.pop("description", None)
    systems = [
        _with_paths(entry if isinstance(entry, dict) else {"system": entry}, folder)
        for entry in several(fields.get("systems"))
    ]
    for entry in several(fields.get("functions")):
        if not isinstance(entry, dict) or "func" in entry:
            raise InputError('a function is written { name = "alpine", dimensions = 10 }')
    return {**_with_paths(fields, folder), "systems": systems}


def _with_paths(fields: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Paths are relative to the study's file, never to where the command is run."""
    found = dict(fields)
    for key, value in fields.items():
        is_text = isinstance(value, str) and "\0" not in value
        if key in _TEXT_KEYS and not is_text:
            raise InputError(f"{key} must be text in quotes, not {value!r:.60}")
        if key in READING_KEYS and not (key in _TEXT_KEYS or _is_sound(key, value)):
            raise InputError(f"{key} cannot be {value!r:.60}")
        if key in ("start", "system"):
            found[key] = _find(value, folder, RULES if key == "start" else SYSTEMS)
        elif key in _FILE_KEYS and is_text and not (key == "reserve" and is_percentage(value)):
            found[key] = folder / value.replace("\\", "/")
    return found


def _is_sound(key: str, value: Any) -> bool:
    if key == "columns":
        words = value.values() if isinstance(value, dict) else [value]
        return all(isinstance(word, str) for word in words)
    if key in TABLES and isinstance(value, str):
        return "\0" not in value
    numbers = value if key in TABLES and isinstance(value, list) else [value]
    return all(type(number) in (int, float) for number in numbers)


def _find(name: str, folder: Path, kind: Resources) -> Path:
    """The last place lets a copy of a bundled study find the files that came with it."""
    relative = name.replace("\\", "/")
    bundled = [kind.path(name)] if name in kind.all_names() else []
    for path in (folder / relative, *bundled, STUDIES.folder / relative):
        if os.path.isfile(path):
            return path
    raise kind.not_found(name, str(folder / relative))
