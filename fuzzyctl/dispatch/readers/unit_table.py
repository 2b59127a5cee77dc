"""Reading a table of units: one row a unit, or one for each of its fuels."""

import itertools
import math
import re
from dataclasses import dataclass

from fuzzyctl.dispatch.model.system import MAX_UNITS, Fuel, Interval, Unit
from fuzzyctl.dispatch.readers.columns import (
    Choices,
    parse_header,
    plain_name,
    quantity,
    reading_note,
)
from fuzzyctl.dispatch.readers.unit_columns import (
    COSTS,
    RAMPS,
    RIPPLE,
    Layout,
    find_layout,
    is_unit_header,
)
from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import CellGrid, Row, quoted
from fuzzyctl.tables.records import Records, only_sheet

_NOTHING = ("", "-", "–", "—", "--", "none", "n/a", "na", "[]")
_JOINT = r"\s*(?:[-–—−~:]|\.\.|to)\s*"
# A comma is a decimal mark in 20-30,5 but parts two zones in 20-30,50-60.
_END = r"-?\d+(?:[.,]\d+)?"
_ZONE = re.compile(rf"({_END}){_JOINT}({_END})(?![\d.]|(?<=\d)[-–—−~:]|{_JOINT}(?<=\s)\d)")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def read_units(grids: list[CellGrid], choices: Choices) -> tuple[tuple[Unit, ...], tuple[str, ...]]:
    """The units in file order, and notes on how the table was read."""
    records = only_sheet(
        grids, lambda row: is_unit_header(row, choices), "units", "choose with --sheet"
    )
    if records is None:
        first = ", ".join(quoted(cell) for cell in grids[0].rows[0].cells[:12] if cell)
        raise InputError(
            f"{grids[0].name}: no header row has a pmax column (the first row holds {first}); "
            "name it with --columns HEADER=pmax"
        )
    table = _Table(records, find_layout(records, choices))
    groups = table.rows_by_unit()
    if len(groups) > MAX_UNITS:
        raise InputError(f"{records.grid.name}: {len(groups):,} units; the limit is {MAX_UNITS:,}")
    units = tuple(table.unit(name, rows) for name, rows in groups.items())
    return units, (table.note(len(units)), *records.notes)


@dataclass(frozen=True)
class _Table:
    records: Records
    layout: Layout

    def rows_by_unit(self) -> dict[str, list[Row]]:
        groups: dict[str, list[Row]] = {}
        name = ""
        for count, row in enumerate(self.records.rows, 1):
            if "name" not in self.layout.columns:
                name = str(count)
            elif self._text(row, "name"):
                name = plain_name(self._text(row, "name"))
            elif not (name and self._continues(row, groups[name][-1])):
                raise self._error(row, "name", "is blank, but needs the unit's name")
            groups.setdefault(name, []).append(row)
        return groups

    def unit(self, name: str, rows: list[Row]) -> Unit:
        fuels = sorted(((self._fuel(row), row) for row in rows), key=lambda pair: pair[0].pmin)
        for (lower, first), (upper, second) in itertools.pairwise(fuels):
            if lower.name == upper.name and (upper.pmin < lower.pmax or upper.pmin == lower.pmin):
                raise self._error(
                    second,
                    "name",
                    f"{quoted(name)} also names {self.records.grid.place(first)}; give each unit "
                    "its own name, or tell one unit's fuels apart in a fuel column",
                )
        both = self._shared(rows, "ramp", math.inf)
        p0 = self._shared(rows, "p0", math.nan)
        unit = Unit(
            name,
            tuple(fuel for fuel, _ in fuels),
            tuple(sorted({zone for row in rows for zone in self._zones(row)})),
            None if math.isnan(p0) else p0,
            self._shared(rows, "ramp_up", both),
            self._shared(rows, "ramp_down", both),
        )
        if unit.zones and not unit.allowed():
            cause = "the zones leave the unit no output to run at"
            raise self.records.error(rows[0], self.layout.zones[0], cause)
        return unit

    def note(self, units: int) -> str:
        meanings = dict.fromkeys(self.layout.zones, "zones")
        for meaning, column in self.layout.columns.items():
            factor = self._per_hour(meaning)
            meanings[column] = meaning + (f" (times {factor:g})" if factor != 1 else "")
        note = reading_note(self.records, meanings)
        if units < len(self.records.rows):
            note += "; rows that share a name are the fuels of one unit"
        return note if "pmin" in self.layout.columns else f"{note}; no pmin, so it is 0"

    def _continues(self, row: Row, above: Row) -> bool:
        """Whether a row without a name is one more fuel of the unit above, as merged cells give."""
        has_fuel = self._text(row, "fuel") not in ("", self._text(above, "fuel"))
        return has_fuel and self._number(row, "pmin") >= self._number(above, "pmax")

    def _fuel(self, row: Row) -> Fuel:
        pmin, pmax = self._number(row, "pmin"), self._number(row, "pmax")
        if pmin > pmax:
            meaning = "pmin" if "pmin" in self.layout.columns else "pmax"
            raise self._error(row, meaning, f"pmin {pmin:.10g} is above pmax {pmax:.10g}")
        a, b, c = (self._number(row, meaning) for meaning in COSTS)
        smooth = all(self._is_empty(row, meaning) for meaning in RIPPLE)
        e, f = (0.0 if smooth else self._number(row, meaning) for meaning in RIPPLE)
        return Fuel(pmin, pmax, a, b, c, e, f, name=str(self._text(row, "fuel")))

    def _shared(self, rows: list[Row], meaning: str, default: float) -> float:
        """A value of the whole unit, which any of its rows may give."""
        value = None
        for row in rows:
            unlimited = meaning in RAMPS and self._text(row, meaning).casefold() in ("inf", "∞")
            if unlimited or self._is_empty(row, meaning):
                continue
            number = self._number(row, meaning)
            if meaning in RAMPS and number < 0:
                raise self._error(row, meaning, f"a ramp limit is a size, so write {-number:.10g}")
            if value not in (None, number):
                cause = f"{number:.10g} differs from the {value:.10g} in this unit's row above"
                raise self._error(row, meaning, cause)
            value = number
        return default if value is None else value * self._per_hour(meaning)

    def _zones(self, row: Row) -> list[Interval]:
        zones = []
        for column in self.layout.zones:
            text, header = row[column], self.records.headers[column]
            if text.casefold() in (*_NOTHING, "0"):
                continue
            pairs = _zone_ends(text)
            if not pairs:
                cause = f"{quoted(text)} is not a list of zones such as 210-240 350-380"
                raise self.records.error(row, column, cause)
            for pair in pairs:
                low, high = (self.records.grid.number_in(end, row, column, header) for end in pair)
                if low > high:
                    cause = f"the zone {low:.10g}-{high:.10g} ends before it starts"
                    raise self.records.error(row, column, cause)
                if low < high:
                    zones.append((low, high))
        return zones

    def _per_hour(self, meaning: str) -> float:
        """What turns a ramp in MW/min or MW/15min into one in MW an hour."""
        header = self.records.headers[self.layout.columns[meaning]]
        minutes = meaning in RAMPS and re.search(r"([1-9]\d?)?min", parse_header(header).measure)
        return 60 / int(minutes[1] or 1) if minutes else 1

    def _text(self, row: Row, meaning: str) -> str:
        return row[self.layout.columns[meaning]] if meaning in self.layout.columns else ""

    def _is_empty(self, row: Row, meaning: str) -> bool:
        return self._text(row, meaning).casefold() in _NOTHING

    def _number(self, row: Row, meaning: str) -> float:
        if meaning not in self.layout.columns:
            return 0.0
        return quantity(self.records, row, self.layout.columns[meaning])

    def _error(self, row: Row, meaning: str, cause: str) -> InputError:
        return self.records.error(row, self.layout.columns[meaning], cause)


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
