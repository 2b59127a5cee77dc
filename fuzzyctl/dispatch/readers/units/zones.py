"""A cell's prohibited zones."""

import re

from fuzzyctl.dispatch.model.system import Interval
from fuzzyctl.dispatch.readers.units.layout import NOTHING
from fuzzyctl.tables.grid import Row, quoted
from fuzzyctl.tables.records import Records

_JOINT = r"\s*(?:[-–—−~:]|\.\.|to)\s*"
# A comma is a decimal mark in 20-30,5 but parts two zones in 20-30,50-60.
_END = r"-?\d+(?:[.,]\d+)?"
_ZONE = re.compile(rf"({_END}){_JOINT}({_END})(?![\d.]|(?<=\d)[-–—−~:]|{_JOINT}(?<=\s)\d)")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def read_zones(records: Records, row: Row, column: int) -> list[Interval]:
    text, header = row[column], records.headers[column]
    if text.casefold() in (*NOTHING, "0"):
        return []
    pairs = _zone_ends(text)
    if not pairs:
        cause = f"{quoted(text)} is not a list of zones such as 210-240 350-380"
        raise records.error(row, column, cause)
    zones = []
    for pair in pairs:
        low, high = (records.grid.number_in(end, row, column, header) for end in pair)
        if low > high:
            raise records.error(
                row, column, f"the zone {low:.10g}-{high:.10g} ends before it starts"
            )
        if low < high:
            zones.append((low, high))
    return zones


def _zone_ends(text: str) -> list[tuple[str, ...]]:
    """Each zone's two ends, from "210-240; 350-380" or "[210, 240] [350, 380]"; none if unclear."""
    pairs: list[tuple[str, ...]] = _ZONE.findall(text)
    rest = _ZONE.sub("", text)
    if not pairs:
        for inside in _BRACKETED.findall(text):
            ends = re.split(r"\s*;\s*|,?\s+", inside.strip())
            pairs.append(tuple(ends if len(ends) > 1 else inside.split(",")))
        rest = _BRACKETED.sub("", text)
    is_clear = re.fullmatch(r"(?:[\s,;|/&()\[\]]|and|MW)*", rest)
    return pairs if is_clear and all(len(pair) == 2 for pair in pairs) else []
