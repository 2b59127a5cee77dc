"""Dates and clock times as people and programs write them."""

import datetime
import functools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

DAY = 24 * 60  # minutes

_COUNT = re.compile(
    r"(?:hour|hr|he|h|t|sp|period|interval)?[\s_]*(\d{1,9})(?:[.,]0+)?\s*[hx*]?"
    r"(?:\s*(?:[-–]|to)\s*(\d{1,9}))?"
)
_CLOCK = re.compile(
    r"(?<![\d:])(?P<hour>\d{1,4})"
    r"(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?|(?=\s*[ap]\.?m\b))"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<utc>z\b|utc|gmt)?"
    r"(?:(?P<sign>[-+])(?P<zone_hours>\d\d?):?(?P<zone_minutes>\d\d)?$)?"
)
_COMPACT = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)(?:t?([0-2]\d)(\d\d)?(?:\d\d)?(z)?)?")
_MONTH = re.compile(r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(r"(?<![\d:])(\d{1,4})[-/., ]+(\d{1,2})[-/., ]+(\d{1,4})(?![\d:])")
_SERIAL_DAYS = range(20_000, 80_000)  # a spreadsheet's numbers for 1954 to 2119
_SERIAL_START = datetime.datetime(1899, 12, 30)
_UNIX_START = datetime.datetime(1970, 1, 1)


class DateOrder(NamedTuple):
    year: int
    month: int
    day: int


# Which one a file uses shows only in the steps between its rows.
DATE_ORDERS = (DateOrder(0, 1, 2), DateOrder(2, 1, 0), DateOrder(2, 0, 1))


class Instant(NamedTuple):
    day: int  # the calendar's ordinal, or a count of days, or 0 for none
    clock: int  # minutes
    offset: int | None = None  # minutes ahead of UTC

    @property
    def local(self) -> int:
        return self.day * DAY + self.clock

    @property
    def universal(self) -> int:
        return self.local - (self.offset or 0)


@functools.lru_cache(maxsize=1024)
def count_in(text: str) -> int | None:
    """The 7 of "7", "H7", "7h" or "7-8"."""
    count = _COUNT.fullmatch(text.casefold())
    if not count or (count[2] and (int(count[2]) - int(count[1])) % 12 != 1):
        return None
    return int(count[1])


def has_clock(text: str) -> bool:
    return bool(_CLOCK.search(text.casefold()))


def has_date(text: str) -> bool:
    return bool(_DATE.search(_month_as_number(text.casefold())))


def without_midnight(text: str) -> str:
    """A date as such, though a workbook or a database stores it with a time."""
    return re.sub(r"(?i)[ t](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?am)$", "", text)


def readings(labels: Sequence[str], dates: Sequence[str] = ()) -> Iterator[list[Instant]]:
    """The labels as instants, once for each order of day and month that fits them all."""
    parts = {label: _split(label.casefold()) for label in set(labels)}
    if None in parts.values():
        return
    clocks = {label: part for label, part in parts.items() if part}
    if _are_spans([instant for _, instant in clocks.values()]):
        clocks = {label: (date, at._replace(offset=None)) for label, (date, at) in clocks.items()}
    for days in day_readings(dates or [clocks[label][0] for label in labels]):
        yield [clocks[label][1]._replace(day=day) for label, day in zip(labels, days, strict=True)]


def day_readings(dates: Sequence[str]) -> Iterator[list[int]]:
    seen = []
    for order in DATE_ORDERS:
        read = {date: _day(date.casefold(), order) for date in set(dates)}
        days = {date: day for date, day in read.items() if day is not None}
        if len(days) == len(read) and days not in seen:
            seen.append(days)
            yield [days[date] for date in dates]


def as_calendar_date(day: int) -> datetime.date | None:
    return datetime.date.fromordinal(day) if 600_000 < day < 800_000 else None


def spelled_out(labels: list[str], minutes_each: float | None = None) -> list[str]:
    """Labels that are all bare numbers, as the dates and clock times that they stand for."""
    distinct = set(labels)
    if all(_COMPACT.fullmatch(label.casefold()) for label in distinct):  # 2024011322
        return [_expanded(label) for label in labels]
    if not all(re.fullmatch(r"\d{1,13}([.,]\d+)?", label) for label in distinct):
        return labels
    values = [float(label.replace(",", ".")) for label in labels]
    if minutes_each and max(values) < 1e8:
        return [_clock(value * minutes_each) for value in values]
    if _are_military(distinct):  # 2200
        return [_clock(value // 100 * 60 + value % 100) for value in values]
    least, most = min(values), max(values)
    if 1e8 < least <= most < 1e10 or 1e11 < least <= most < 1e13:  # Unix time
        per_minute = 60 if most < 1e10 else 60_000
        return [f"{_stamp(_UNIX_START, value / per_minute)}Z" for value in values]
    if int(least) in _SERIAL_DAYS and int(most) in _SERIAL_DAYS:
        stamps = [_stamp(_SERIAL_START, value * DAY) for value in values]
        is_whole = all(value.is_integer() for value in values)
        return [without_midnight(stamp) for stamp in stamps] if is_whole else stamps
    if all(value.is_integer() for value in values):
        return labels
    # Fractions of a day never stand a quarter of one apart, but fractions of an hour do.
    gap = (most - least) / max(len(distinct) - 1, 1)
    return [_clock(value * (DAY if gap < 0.05 else 60)) for value in values]


def _split(label: str) -> tuple[str, Instant] | None:
    """The date's text, and the time of day."""
    clock = _CLOCK.search(label)
    if not clock:  # spreadsheets leave out midnight
        return (label, Instant(0, 0)) if has_date(label) else None
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    minutes = 60 * hour + int(clock["minute"] or 0) + (int(clock["second"] or 0) >= 30)
    offset = 0 if clock["utc"] else None
    if clock["sign"]:
        offset = 60 * int(clock["zone_hours"]) + int(clock["zone_minutes"] or 0)
        offset *= -1 if clock["sign"] == "-" else 1
    date = label[: clock.start()].rstrip("t ,") or label[clock.end() :]
    return date, Instant(0, minutes, offset)


def _are_spans(instants: list[Instant]) -> bool:
    """Whether the -01:00 of 00:00-01:00 is the period's end, and no time zone."""
    return all(at.offset is not None and 0 < (-at.offset - at.clock) % DAY <= 60 for at in instants)


def _day(text: str, order: DateOrder) -> int | None:
    if text.isdecimal() and len(text) < 4:
        return int(text)
    date = _DATE.search(_month_as_number(text))
    if not date:
        return 0  # no date, or the name of a day: the clock alone has to do
    year, month, day = (int(date[position + 1]) for position in order)
    if (name := _MONTH.search(text)) and month != _MONTHS.index(name[1]) + 1:
        return None
    try:
        return datetime.date(year + 2000 * (year < 100), month, day).toordinal()
    except ValueError:
        return None


def _month_as_number(text: str) -> str:
    return _MONTH.sub(lambda name: f" {_MONTHS.index(name[1]) + 1} ", text)


def _are_military(labels: set[str]) -> bool:
    if not all(re.fullmatch(r"0+|[0-2]?\d?[0-5][05]", label) for label in labels):
        return False
    return all(len(label) == 4 for label in labels) or {"100", "200"} <= labels


def _expanded(label: str) -> str:
    match = _COMPACT.fullmatch(label.casefold())
    assert match
    year, month, day, hour, minute, utc = match.groups()
    clock = f" {hour}:{minute or '00'}{'Z' * bool(utc)}" if hour else ""
    return f"{year}-{month}-{day}{clock}"


def _clock(minutes: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))


def _stamp(start: datetime.datetime, minutes: float) -> str:
    return (start + datetime.timedelta(minutes=round(minutes))).isoformat(" ", "minutes")
