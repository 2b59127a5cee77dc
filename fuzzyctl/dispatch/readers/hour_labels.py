"""Checking that a demand table's rows are consecutive hours, however they are labelled."""

import datetime
import itertools
import re

from fuzzyctl.tables.grid import quoted

_COUNT = re.compile(r"(?:hour|hr|he|h|t)?\s*(\d{1,9})(?:[.,]0+)?\s*h?(?:\s*[-–]\s*\d+)?")
_CLOCK = re.compile(
    r"(?<![\d:])(\d{1,4})(?::(\d\d)(?::\d\d(?:[.,]\d+)?)?|(?=\s*[ap]\.?m))\s*(?:([ap])\.?m\.?)?"
    r"\s*(?:(z|utc)|([-+])(\d\d):?(\d\d)?$)?"
)
_COMPACT = re.compile(r"(20\d\d)([01]\d)([0-3]\d)([0-2]\d)(?:\d\d){0,2}")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(r"(\d{1,4})[-/., ]+(\d{1,2})[-/., ]+(\d{1,4})")
# Positions of year, month and day. Which one a file uses only matters for the steps between rows.
_DATE_ORDERS = ((0, 1, 2), (2, 1, 0), (2, 0, 1))
_DAY = 24 * 60
_CLOCK_CHANGE_MONTHS = (3, 4, 9, 10, 11)


class StepError(ValueError):
    """The row at `index` is not one hour after the row before it."""

    def __init__(self, index: int, cause: str) -> None:
        super().__init__(cause)
        self.index = index


def hour_order(dates: list[str], times: list[str]) -> list[int] | None:
    """The rows' indices in order of time, or None if the labels are no hours that we can read."""
    faults, clocks = [], _spelled_out(times)
    for order in _DATE_ORDERS:
        read = [
            _minute(d.casefold(), t.casefold(), order) for d, t in zip(dates, clocks, strict=True)
        ]
        minutes = [minute for minute in read if minute is not None]
        if len(minutes) < len(read):
            continue
        in_file = list(range(len(minutes)))
        fault = _first_bad_step(minutes, cyclic=True)
        if fault is None:
            return in_file
        by_time = sorted(in_file, key=minutes.__getitem__)
        if _first_bad_step([minutes[index] for index in by_time], cyclic=False) is None:
            return by_time
        faults.append(fault)
    if not faults:
        return None
    index = max(faults)
    here, before = (quoted(f"{dates[i]} {times[i]}") for i in (index, index - 1))
    raise StepError(index, f"{here} is not one hour after {before}; each hour needs one row")


def _spelled_out(times: list[str]) -> list[str]:
    """Labels that are all bare numbers, as the clocks that they stand for."""
    if all(_COMPACT.fullmatch(time) for time in times):  # 2024011322
        return [_COMPACT.sub(r"\1-\2-\3 \4:", time[:12]) + (time[10:12] or "00") for time in times]
    if all(re.fullmatch(r"[0-2]\d[0-5][05]", time) for time in times):  # 2200
        return [f"{time[:2]}:{time[2:]}" for time in times]
    if not all(re.fullmatch(r"\d{1,13}([.,]\d+)?", time) for time in times):
        return times
    values = [float(time.replace(",", ".")) for time in times]
    if min(values) > 1e8:  # Unix time, in seconds or thousandths of one
        minutes = [value / (60 if value < 1e11 else 60_000) for value in values]
    elif all(value.is_integer() for value in values):
        return times
    else:  # a spreadsheet's days, or else hours
        is_days = min(values) > 20_000 or max(values) <= 1
        minutes = [value * (_DAY if is_days else 60) for value in values]
    start = min(minutes)
    elapsed = (round(minute - start) for minute in minutes)
    return [f"{minute // 60}:{minute % 60:02}" for minute in elapsed]


def _first_bad_step(minutes: list[int], cyclic: bool) -> int | None:
    # Labels without a date start again each day.
    starts_again = cyclic and max(minutes) <= _DAY
    for index, (before, now) in enumerate(itertools.pairwise(minutes), 1):
        step = (now - before) % _DAY if starts_again else now - before
        if step != 60 and not (step in (0, 120) and _clocks_may_change(before)):
            return index
    return None


def _clocks_may_change(minute: int) -> bool:
    """Early on a Sunday in spring or autumn, local time skips or repeats an hour."""
    days, clock = divmod(minute, _DAY)
    if not 600_000 < days < 800_000:  # no calendar date
        return False
    date = datetime.date.fromordinal(days)
    return date.isoweekday() == 7 and date.month in _CLOCK_CHANGE_MONTHS and clock <= 3 * 60


def _minute(date: str, time: str, order: tuple[int, int, int]) -> int | None:
    if count := _COUNT.fullmatch(time):
        minute = 60 * int(count[1])
    elif clock := _CLOCK.search(time):
        hours, minutes, half, _, sign, zone_hours, zone_minutes = clock.groups()
        hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
        minute = 60 * hour + int(minutes or 0)
        date = date or time[: clock.start()].rstrip("t ,")
        if sign and date:  # without a date, 00:00-01:00 is a span and no time zone
            minute -= int(f"{sign}1") * (60 * int(zone_hours) + int(zone_minutes or 0))
    elif _DATE.fullmatch(time):  # spreadsheets leave out midnight
        date, minute = time, 0
    else:
        return None
    day = _day(date, order)
    return None if day is None else day * _DAY + minute


def _day(text: str, order: tuple[int, int, int]) -> int | None:
    if text.isdecimal() and len(text) < 4:
        return int(text)
    for number, month in enumerate(_MONTHS, 1):
        if month in text:
            text = re.sub(rf"{month}[a-z]*", str(number), text)
    date = _DATE.search(text)
    if not date:
        return 0  # no date, or the name of a day: the clock alone has to do
    year, month_number, day = (int(date[position + 1]) for position in order)
    try:
        return datetime.date(year + 2000 * (year < 100), month_number, day).toordinal()
    except ValueError:
        return None
