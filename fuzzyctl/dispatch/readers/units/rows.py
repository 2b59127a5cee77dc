"""Which rows of a unit table are units in service, and which of them belong to one unit."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass

from fuzzyctl.dispatch.model.system import MAX_UNITS
from fuzzyctl.dispatch.readers.columns import plain_name, quantity
from fuzzyctl.dispatch.readers.spellings import spelled_meaning
from fuzzyctl.dispatch.readers.units.layout import Layout
from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import Row, quoted
from fuzzyctl.tables.notes import first_few

_ON = re.compile(
    r"1|true|t|yes|y|on|in|in.?service|on.?line|active|operating|operational|op|available|running"
    r"|existing|enabled|committed|must.?run"
)
_OFF = re.compile(
    r"0|false|f|no|n|off|out|out.of.service|off.?line|inactive|retired|re|os|oa|outage|maintenance"
    r"|unavailable|mothballed|decommissioned|disabled|planned|proposed|cancell?ed|shut.?down"
    r"|under.construction"
)
_DEMAND = re.compile(r"(?i)((total|system|power|load) )*(demand|load|pd)\b\W*(mw\W*)?")
_VARIANT = r"\b(hour|period|time|timestamp|date|day|month|year|season|scenario|case|snapshot)\b"
_STORAGE = re.compile(r"(?i)storage|batter|\bbess\b|pumped")


@dataclass(frozen=True)
class Roster:
    rows: dict[str, list[Row]]  # of each unit in service, by its name
    names: tuple[str, ...]  # of all the units, also those that are left out


def is_status(text: str) -> bool:
    return _in_service(text) is not None


def read_roster(layout: Layout) -> Roster:
    groups = _split_namesakes(layout, _by_name(layout))
    groups = _multiplied(layout, groups) if layout.has("count") else groups
    running = {name: kept for name, rows in groups.items() if (kept := _running(layout, rows))}
    if left_out := [quoted(name) for name in groups if name not in running]:
        columns = [layout.columns[m] for m in ("status", "outage") if layout.has(m)]
        cause = (
            f"left out {first_few(left_out)}, which {layout.named(*columns)} puts out of service"
        )
        if not running:
            raise layout.refusal(f"{cause}; to run them, give {layout.flag(columns, 'ignore')}")
        advice = f"{layout.flag(columns, 'ignore')} runs all"
        layout.notes.append(f"{layout.records.grid.name}: {cause}; {advice}")
    if len(running) > MAX_UNITS:
        raise layout.refusal(f"{len(running):,} units; the limit is {MAX_UNITS:,}")
    if stores := [quoted(name) for name, rows in running.items() if _is_storage(layout, rows[0])]:
        cause = f"{first_few(stores)} may be storage, but will run as a plant that never empties"
        layout.warn(f"{cause}; delete the row, or give it a status of 0")
    return Roster(running, tuple(groups))


def _by_name(layout: Layout) -> list[tuple[str, list[Row]]]:
    records, column = layout.records, layout.columns.get("name")
    rows = [row for row in records.rows if not _is_remark(layout, row)]
    if not rows:
        raise layout.refusal("has a header, but no units below it")
    if column is None:
        return [(str(count), [row]) for count, row in enumerate(rows, 1)]
    groups: dict[str, list[Row]] = {}
    name = ""
    for row in rows:
        if row[column]:
            name = plain_name(row[column])
        elif not (name and _continues(layout, row, groups[name][-1])):
            raise records.error(row, column, "is blank, but needs the unit's name")
        groups.setdefault(name, []).append(row)
    return list(groups.items())


def _is_remark(layout: Layout, row: Row) -> bool:
    """A line such as "Demand, 850" under the units, or "#3" among units 1, 2 and 4."""
    first, other = (each[each.filled()[0]] for each in (row, _another(layout, row)))
    is_demand = _DEMAND.fullmatch(first) and len(row.filled()) < len(layout.columns)
    if is_demand or (first.startswith("#") and other.isdecimal()):
        grid = layout.records.grid
        layout.notes.append(f"{grid.name}: skipped {grid.place(row)} ({quoted(first)})")
        return True
    return False


def _another(layout: Layout, row: Row) -> Row:
    rows = layout.records.rows
    return rows[-1] if row is rows[0] else rows[0]


def _continues(layout: Layout, row: Row, above: Row) -> bool:
    """Whether a row without a name is one more fuel of the unit above, as merged cells give."""
    has_fuel = _fuel(layout, row) not in ("", _fuel(layout, above))
    return has_fuel and _limits(layout, row)[0] >= _limits(layout, above)[1]


def _split_namesakes(layout: Layout, groups: list[tuple[str, list[Row]]]) -> dict[str, list[Row]]:
    """Rows that share a name are one unit's fuels, or else units of one plant."""
    units = []
    for name, rows in groups:
        is_one = len(rows) == 1 or _are_fuels(layout, name, rows)
        units += [(name, rows)] if is_one else [(name, [row]) for row in rows]
    if len(units) == len(groups):
        return dict(units)
    units.sort(key=lambda unit: unit[1][0].number)
    counts = Counter(name for name, _ in units)
    repeated = [name for name in counts if counts[name] > 1]
    _check_not_variants(layout, repeated[0], dict(groups)[repeated[0]])
    for column in layout.free():  # such as the plant, beside the number of its unit
        names = [f"{plain_name(rows[0][column])} {name}" for name, rows in units]
        header = layout.header(column)
        is_name = spelled_meaning(header.word) == "name" or header.has(r"\b(bus|node|plant)\b")
        if is_name and len(set(names)) == len(names):
            layout.explained.add(column)
            note = f"put {layout.named(column)} before the names, since they repeat"
            layout.notes.append(f"{layout.records.grid.name}: {note}")
            return {name: rows for name, (_, rows) in zip(names, units, strict=True)}
    if repeated[0].isdecimal():  # a number that comes again is a slip, or starts another fleet
        raise _named_twice(layout, repeated[0], dict(groups)[repeated[0]])
    cause = f"more than one row is called {first_few([*map(quoted, repeated)])}"
    layout.warn(f"{cause}; each is a unit, and the second is named {quoted(repeated[0] + ' (2)')}")
    return _numbered(units)


def _numbered(units: list[tuple[str, list[Row]]]) -> dict[str, list[Row]]:
    named: dict[str, list[Row]] = {}
    taken, seen = {name for name, _ in units}, Counter[str]()
    for name, rows in units:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        named[name if seen[name] == 1 else f"{name} ({seen[name]})"] = rows
    return named


def _are_fuels(layout: Layout, name: str, rows: list[Row]) -> bool:
    if not all(_running(layout, [row]) for row in rows):  # whose numbers may be blank
        return False
    ranges = sorted(_limits(layout, row) for row in rows)
    pairs = list(itertools.pairwise(ranges))
    overlap = [low < top or low == bottom for (bottom, top), (low, _) in pairs]
    fuels = [_fuel(layout, row) for row in rows]
    is_chain = all(top == low for (_, top), (low, _) in pairs)
    if not any(overlap):
        if not (is_chain or layout.has("fuel")):
            cause = f"took the rows called {quoted(name)} for the output ranges of one unit"
            layout.warn(f"{cause}; if they are several units, give each its own name")
        return True
    is_mixed = any(top == low > bottom for (bottom, top), (low, _) in pairs)
    if len(set(fuels)) == 1 and not is_mixed:
        return False
    if len(set(fuels)) < len(fuels) and (is_mixed or layout.is_given("fuel")):
        raise _named_twice(layout, name, rows)
    if not layout.is_given("fuel") and len({low for low, _ in ranges}) < len(ranges):
        raise _fuels_or_units(layout, name)
    return True


def _named_twice(layout: Layout, name: str, rows: list[Row]) -> InputError:
    cause = f"{quoted(name)} also names {layout.records.grid.place(rows[0])}"
    advice = "give each unit its own name, or tell one unit's fuels apart in a fuel column"
    return layout.records.error(rows[-1], layout.columns["name"], f"{cause}; {advice}")


def _fuels_or_units(layout: Layout, name: str) -> InputError:
    column = layout.columns["fuel"]
    return layout.refusal(
        f"the rows called {quoted(name)} cover the same outputs; if they are one unit that burns "
        f"the cheaper fuel, give {layout.flag([column], 'fuel')}, and if their outputs add up, "
        f"{layout.flag([column], 'ignore')}"
    )


def _check_not_variants(layout: Layout, name: str, rows: list[Row]) -> None:
    """The same units may be listed again for another hour, year or test system."""
    varying = [
        column
        for column in layout.free()
        if layout.header(column).has(_VARIANT)
        and len(layout.header(column).words) == 1
        and len({row[column] for row in rows}) > 1
    ]
    if varying:
        cause = f"lists {quoted(name)} again for each value in {layout.named(varying[0])}"
        ignored = layout.flag(varying[:1], "ignore")
        advice = f"keep the rows of one, or if each row is a unit, give {ignored}"
        raise layout.refusal(f"{cause}; {advice}")
    between = [row for row in layout.records.rows if rows[0].number < row.number < rows[1].number]
    if layout.records.repeats_header or rows[1].number - rows[0].number > 2 * len(between) + 2:
        cause = f"{quoted(name)} also names {layout.records.grid.place(rows[0])}, in another table"
        advice = "keep one table, or give each unit its own name"
        raise layout.records.error(rows[1], layout.columns["name"], f"{cause}; {advice}")


def _multiplied(layout: Layout, groups: dict[str, list[Row]]) -> dict[str, list[Row]]:
    column = layout.columns["count"]
    units: list[tuple[str, list[Row]]] = []
    for name, rows in groups.items():
        count = quantity(layout.records, rows[0], column)
        if not (count.is_integer() and 0 <= count <= MAX_UNITS - len(units)):
            cause = f"must be a whole number of units, and the limit is {MAX_UNITS:,} in all"
            raise layout.records.error(rows[0], column, cause)
        units += [(name, rows)] * int(count)
    if not units:
        raise layout.refusal(f"by {layout.named(column)}, there are no units")
    return _numbered(units)


def _running(layout: Layout, rows: list[Row]) -> list[Row]:
    """A unit's status may stand in its first row only."""
    for meaning, wanted in (("status", True), ("outage", False)):
        if (column := layout.columns.get(meaning)) is None:
            continue
        stated = [row for row in rows if row[column]] or (rows[:1] if wanted else [])
        for row in stated:
            if not is_status(row[column]):
                cause = f"{quoted(row[column])} does not say whether the unit is in service"
                advice = f"write 1 or 0, or to run all, give {layout.flag([column], 'ignore')}"
                raise layout.records.error(row, column, f"{cause}; {advice}")
        if any(_in_service(row[column]) != wanted for row in stated):
            rows = [row for row in stated if _in_service(row[column]) == wanted]
    return rows


def _in_service(text: str) -> bool | None:
    word = plain_name(text).casefold()
    return True if _ON.fullmatch(word) else False if _OFF.fullmatch(word) else None


def _is_storage(layout: Layout, row: Row) -> bool:
    kinds = (i for i in row.filled() if i < len(layout.records.headers))
    return any(
        _STORAGE.search(row[i]) and layout.header(i).has("type|carrier|tech|category|fuel")
        for i in kinds
    )


def _fuel(layout: Layout, row: Row) -> str:
    return row[layout.columns["fuel"]] if layout.has("fuel") else ""


def _limits(layout: Layout, row: Row) -> tuple[float, float]:
    low, high = (
        quantity(layout.records, row, layout.columns[meaning]) if layout.has(meaning) else 0.0
        for meaning in ("pmin", "pmax")
    )
    return low, high
