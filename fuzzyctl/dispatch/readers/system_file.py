"""The TOML file that ties a system's tables to its demand, source and best-known costs."""

import math
import os
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fuzzyctl.dispatch.readers.series.arguments import is_percentage
from fuzzyctl.dispatch.readers.sources import Inline
from fuzzyctl.errors import InputError, did_you_mean
from fuzzyctl.files import read_text
from fuzzyctl.tables.numbers import is_number
from fuzzyctl.tables.reading import MAX_FILE

FORMAT_VERSION = 1
TABLES = ("units", "losses", "demand", "available", "reserve")


@dataclass(frozen=True)
class SystemFile:
    """The fields are the file's keys. A bare table is a system file with only `units`."""

    units: Path | Inline
    losses: Path | Inline | None = None
    demand: Path | Inline | float | list[float] | None = None
    step: float | None = None
    available: Path | Inline | None = None
    reserve: Path | Inline | str | float | list[float] | None = None
    emission_cap: float | None = None
    emission_price: float | None = None
    loss_base: float | None = None
    columns: str | Mapping[str, str] | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    description: str = ""
    source: str = ""
    caveats: str = ""
    best_known: float | list[dict[str, float]] = field(default_factory=list)
    paper: Mapping[str, float] = field(default_factory=dict)
    published: Mapping[str, list[float]] = field(default_factory=dict)

    def best_cost(self, demand: tuple[float, ...], is_own: bool) -> float | None:
        """The best-known cost at a demand. One without a demand is for the file's own."""
        if not isinstance(self.best_known, list):
            return float(self.best_known) if is_own else None
        for entry in self.best_known:
            if (entry["demand"],) == demand if "demand" in entry else is_own:
                return float(entry["cost"])
        return None


def _is_number(value: Any) -> bool:
    if isinstance(value, float):
        return math.isfinite(value)
    return type(value) is int and abs(value) < 2**63


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and "\0" not in value


def _list_of(value: Any, test: Callable[[Any], bool]) -> bool:
    return isinstance(value, list) and all(map(test, value))


def _table_of(value: Any, test: Callable[[Any], bool]) -> bool:
    return isinstance(value, dict) and all(map(test, value.values()))


def _is_series(value: Any) -> bool:
    return _is_text(value) or _is_number(value) or _list_of(value, _is_number)


def _is_record(value: Any) -> bool:
    return _table_of(value, _is_number) and {"cost"} <= set(value) <= {"cost", "demand"}


def _is_paper(value: Any) -> bool:
    if not (_table_of(value, _is_number) and set(value) <= {"generations", "cr"}):
        return False
    generations = value.get("generations", 1)
    return isinstance(generations, int) and generations > 0 and 0 <= value.get("cr", 0) <= 1


_KEYS: dict[str, tuple[Callable[[Any], bool], str]] = {
    **dict.fromkeys(
        ("units", "losses", "available"), (_is_text, "a file name or a table, in quotes")
    ),
    "demand": (_is_series, "a number, a list of numbers, or a file name or a table in quotes"),
    "reserve": (
        _is_series,
        'a number, a list of numbers, or "5%", a file name or a table in quotes',
    ),
    "step": (_is_number, "a number of minutes"),
    **dict.fromkeys(("emission_cap", "emission_price"), (_is_number, "a number")),
    "loss_base": (_is_number, "a number of MVA"),
    "columns": (
        lambda value: _is_text(value) or _table_of(value, _is_text),
        'text such as "a=constant,c=quadratic"',
    ),
    **dict.fromkeys(
        ("sheet", "decimal", "encoding", "description", "source", "caveats"),
        (_is_text, "text in quotes"),
    ),
    "best_known": (
        lambda value: _is_number(value) or _list_of(value, _is_record),
        "a cost, or [[best_known]] tables with a cost and optionally a demand",
    ),
    "paper": (_is_paper, "a table with a whole number of generations and a cr from 0 to 1"),
    "published": (
        lambda value: _table_of(value, lambda row: _list_of(row, _is_number) and len(row) == 3),
        "a table that gives each method [min, mean, max]",
    ),
}


def read_system_file(path: Path) -> SystemFile:
    text = read_text(path, MAX_FILE).content.replace("\r\n", "\n").replace("\r", "\n")
    try:
        fields = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from None
    version = fields.pop("format_version", FORMAT_VERSION)
    if isinstance(version, str):
        raise InputError(f"{path}: format_version must be a number; write it without quotes")
    if version != FORMAT_VERSION:
        cause = f"has format_version {version!r}, but this fuzzyctl reads {FORMAT_VERSION}"
        raise InputError(f"{path}: {cause}")
    if "start" in fields and "units" not in fields:
        raise InputError(f'{path}: is a study, not a system; run it with "fuzzyctl tune"')
    for key, value in fields.items():
        if key not in _KEYS:
            raise InputError(f'{path}: a system has no key "{key}"{did_you_mean(key, _KEYS)}')
        is_valid, expected = _KEYS[key]
        if _is_quoted_number(key, value, path.parent):
            raise InputError(f"{path}: {key} is a number in quotes; write it without them")
        if not is_valid(value):
            raise InputError(f"{path}: {key} must be {expected}")
    if "units" not in fields:
        raise InputError(f'{path}: names no table of units; add a line such as units = "units.csv"')
    for key in TABLES:
        if isinstance(fields.get(key), str) and not (
            key == "reserve" and is_percentage(fields[key])
        ):
            fields[key] = _table(fields[key], path, text)
    return SystemFile(**fields)


def _is_quoted_number(key: str, value: Any, folder: Path) -> bool:
    is_valid, _ = _KEYS[key]
    return (
        _is_text(value) and is_number(value) and is_valid(1) and not os.path.isfile(folder / value)
    )


def _table(value: str, path: Path, text: str) -> Path | Inline:
    if "\n" not in value:
        return path.parent / value.replace("\\", "/")
    lines_before = text.count("\n", 0, max(text.find(value), 0))
    return Inline(str(path), "\n" * lines_before + value)
