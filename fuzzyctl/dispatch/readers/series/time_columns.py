"""Which columns of a table say when a row is, and the label that they give to each row."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass

from fuzzyctl.dispatch.readers.columns import Choices, plain_name, sample
from fuzzyctl.dispatch.readers.headers import Header, parse_header
from fuzzyctl.dispatch.readers.series.loads import is_place
from fuzzyctl.dispatch.readers.series.timestamps import (
    count_in,
    has_clock,
    has_date,
    spelled_out,
    without_midnight,
)
from fuzzyctl.tables.header_rows import filled_forward
from fuzzyctl.tables.records import Records

# The first that fits a header's words is its role.
_ROLES = {
    "half-hour": r"half ?hour(ly)?( \w+)?|settlement ?period|sp|hh",
    "quarter-hour": r"quarter ?hour(ly)?( \w+)?|qh",
    "year": r"years?|yr|yyyy|jahr|a[nñ]o",
    "month": r"months?|mo|mm|monat|mes",
    "weekday": r"week ?day|day of (the )?week|dow|day (name|type)",
    "date": r"(\w+ )?((?!up)\w*date|(oper)?day|dt)s?|day of \w+|doy|dom"
    r"|datum|tag|fecha|d[ií]a|jour",
    "minute": r"(time )?(minutes?|mins?)",
    "hour": r"(\w+ )?(hours?|hrs?)( ?(end|start|begin|of|no|num|index|id)\w*( \w+)?)?"
    r"( [a-z]{1,2}t)?|h|he|hb|stunden?|horas?|heures?|ora|saat|jam|uur|godzina|час|小时",
    "period": r"(\w+ )?(time ?)?(periods?|intervals?|slots?|blocks?)"
    r"( (id|no|number|index|start|end|ending|beginning))?",
    "time": r"t|(\w+ )?(date ?)?time(?! ?zone)( ?\w+)?|snapshots?|steps?"
    r"|zeit|tiempo|temps|время|时间",
}
_STEPS = {"half-hour": 30, "quarter-hour": 15}
_COUNTERS = ("hour", "half-hour", "quarter-hour", "period", "time", "minute", "second")
_MINUTES_EACH = {"minute": 1, "second": 1 / 60}
_PERIODS_IN_DAY = ({24}, {48}, {96}, {288})


@dataclass(frozen=True)
class Labels:
    """When each row is, as the table words it."""

    columns: dict[int, str]  # those that were read, as "date" or "time"
    dates: list[str]  # all blank unless they stand apart from the times
    times: list[str]
    role: str  # of the times' column
    is_utc: bool = False

    @property
    def column(self) -> int:
        return list(self.columns)[-1]

    @property
    def stated_step(self) -> int | None:
        """The minutes that the header gives to a counted period."""
        return _STEPS.get(self.role)

    def texts(self) -> list[str]:
        return [f"{date} {time}".strip() for date, time in zip(self.dates, self.times, strict=True)]


def time_role(header: str) -> str | None:
    parsed = parse_header(header)
    if parsed.measure.kind not in ("", "time") or parsed.measure.per_mw:
        return None
    words = " ".join(parsed.words)
    role = next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, words)), None)
    if role is None and "(" in header:
        return time_role(header.partition("(")[0])
    if role in ("time", "period") and parsed.measure.kind == "time":
        return {0: "second", 1: "minute", 60: "hour"}.get(int(parsed.measure.size), role)
    return role


def time_columns(records: Records, choices: Choices, taken: Collection[int] = ()) -> dict[int, str]:
    """The role of each column that tells a time, by its cells or else by its header."""
    given, roles = choices.given_in(records), {}
    for column, header in enumerate(records.headers):
        meaning = given.get(column)
        if column in taken or meaning not in (None, "hour", "date"):
            continue
        role = _role_by_cells(records, column) or time_role(header)
        if meaning == "hour":
            return _beside_given(records, choices, column, role)
        if role or meaning:
            roles[column] = meaning or role or ""
    return {column: role for column, role in roles.items() if any(r[column] for r in records.rows)}


def read_labels(records: Records, roles: dict[int, str]) -> Labels | None:
    """None for a table that does not say when its rows are."""

    def having(*wanted: str) -> list[int]:
        return [column for role in wanted for column in roles if roles[column] == role]

    if stamps := having("timestamp"):
        column = min(stamps, key=lambda column: _preference(records.headers[column]))
        times = spelled_out(_filled_down(records, column))
        is_utc = _is_utc(parse_header(records.headers[column]))
        return Labels({column: "time"}, [""] * len(times), times, "time", is_utc)
    date_columns, dates = _dates(records, having)
    counters = having("clock", *_COUNTERS)
    if not counters:
        if not date_columns and (weekdays := having("weekday")):
            date_columns, dates = weekdays[:1], _filled_down(records, weekdays[0])
        is_placed = any(map(is_place, records.headers))
        if date_columns and not is_placed and set(Counter(dates).values()) in _PERIODS_IN_DAY:
            times = [str(i) for _, day in itertools.groupby(dates) for i, _ in enumerate(day, 1)]
            return Labels(dict.fromkeys(date_columns, "date"), dates, times, "period")
        if not date_columns or (len(set(dates)) == 1 and len(dates) > 1):
            return None
        return Labels(dict.fromkeys(date_columns, "date"), [""] * len(dates), dates, "date")
    column = counters[0]
    times = spelled_out(_filled_down(records, column), _MINUTES_EACH.get(roles[column]))
    columns = {**dict.fromkeys(date_columns, "date"), column: "time"}
    for part in having("minute", "period", "quarter-hour", "half-hour"):
        if roles[column] == "hour" and (clocks := _within_hours(records, times, part, roles[part])):
            times, columns = clocks, {**columns, part: "time"}
            break
    is_utc = any(_is_utc(parse_header(records.headers[column])) for column in columns)
    return Labels(columns, dates, times, roles[column], is_utc)


def _beside_given(
    records: Records, choices: Choices, column: int, role: str | None
) -> dict[int, str]:
    """The user's column of times, and the dates that go with it."""
    others = time_columns(records, choices, _given_hours(records, choices))
    dates = {other: kind for other, kind in others.items() if kind in ("year", "month", "date")}
    return {**dates, column: role if role in ("timestamp", "clock", *_COUNTERS) else "hour"}


def _given_hours(records: Records, choices: Choices) -> list[int]:
    return [column for column, meaning in choices.given_in(records).items() if meaning == "hour"]


def _role_by_cells(records: Records, column: int) -> str | None:
    cells = [row[column] for row in (*records.rows[:30], *sample(records)) if row[column]]
    is_compact = all(re.fullmatch(r"(19|20)\d{10}(00)?", cell) for cell in cells)
    if cells and (is_compact or time_role(records.headers[column]) in ("date", "time", "period")):
        cells = spelled_out(cells)
    if not cells or any(len(cell) > 60 for cell in cells):
        return None
    if all(map(has_date, cells)):
        has_time = any(has_clock(without_midnight(cell)) for cell in cells)
        return "timestamp" if has_time else "date"
    return "clock" if all(map(has_clock, cells)) else None


def _dates(records: Records, having: Callable[..., list[int]]) -> tuple[list[int], list[str]]:
    """The columns that give the date, and each row's."""
    days = {column: spelled_out(_filled_down(records, column)) for column in having("date")}
    for column, cells in days.items():
        if has_date(cells[0]):
            return [column], [without_midnight(cell) for cell in cells]
    numbered = [column for column, cells in days.items() if cells[0].isdecimal()]
    parts = [*having("year")[:1], *having("month")[:1], *(numbered or list(days))[:1]]
    rows = list(zip(*(_filled_down(records, column) for column in parts), strict=True))
    if len(parts) == 3:
        return parts, [f"{year}-{month:0>2}-{day:0>2}" for year, month, day in rows]
    if days and len(parts) == 2:  # without a year, only the order of the days can be checked
        return parts, [f"{month}/{day}" for month, day in rows]
    varying = [column for column in parts if len(set(_filled_down(records, column))) > 1]
    if not (days or (varying and not having("clock", *_COUNTERS))):
        return [], [""] * len(records.rows)
    return parts, [" ".join(row) for row in rows]


def _within_hours(records: Records, hours: list[str], column: int, role: str) -> list[str] | None:
    """Clock times from hours beside their minutes, or beside the parts 1 to 4 of each hour."""
    pairs = [
        (count_in(hour), count_in(row[column]))
        for hour, row in zip(hours, records.rows, strict=True)
    ]
    counts = [(hour, part) for hour, part in pairs if hour is not None and part is not None]
    parts = {part for _, part in counts}
    if len(counts) < len(pairs) or len(parts) == 1:
        return None
    if role == "minute" and max(parts) >= 60:  # "min" is also short for minimum
        return None
    if role != "minute":
        by_hour = {part for hour, part in counts if hour == counts[len(counts) // 2][0]}
        if len(by_hour) == 1 or 60 % len(by_hour):
            return None
        first_hour = min(1, *(hour for hour, _ in counts))
        counts = [
            (hour - first_hour, (part - min(parts)) % len(by_hour) * 60 // len(by_hour))
            for hour, part in counts
        ]
    return ["{:02}:{:02}".format(*divmod(60 * hour + minute, 60)) for hour, minute in counts]


def _filled_down(records: Records, column: int) -> list[str]:
    """A date or an hour is often written once for all its rows."""
    cells = [str(row[column]) for row in records.rows]
    if not cells[0]:
        raise records.error(records.rows[0], column, "is blank, but needs the time")
    return [plain_name(cell) if cell.endswith("0") else cell for cell in filled_forward(cells)]


def _is_utc(header: Header) -> bool:
    return header.has(r"\b(utc|gmt)\b") and not header.has("local")


def _preference(header: str) -> tuple[bool, bool]:
    """A period's start before its end, and UTC before a time that may change in spring."""
    parsed = parse_header(header)
    return parsed.has(r"end|\bto\b|publish|updat|creat"), not _is_utc(parsed)
