"""Local times skip an hour in spring and repeat one in autumn. This takes those hours out."""

import itertools
from collections import Counter

from fuzzyctl.dispatch.readers.series.timestamps import DAY, as_calendar_date

_LAST = -1
# The month, and which of its Sundays: Europe, North America, Australia and New Zealand.
_FORWARD = {(3, 2), (3, _LAST), (4, 1), (9, _LAST), (10, 1)}
_BACK = {(10, _LAST), (11, 1), (4, 1)}
_LATEST = 4 * 60  # minutes after midnight


def hours_gained(day: int) -> set[int]:
    """How many hours longer than 24 this day may be, somewhere."""
    date, next_week = as_calendar_date(day), as_calendar_date(day + 7)
    if not (date and next_week) or date.isoweekday() != 7:
        return set()
    names = {(date.month, (date.day + 6) // 7)}
    if next_week.month != date.month:
        names.add((date.month, _LAST))
    return {hours for hours, sundays in ((-1, _FORWARD), (1, _BACK)) if names & sundays}


def elapsed(minutes: list[int]) -> list[int]:
    """Local times on a clock that never changes. Of two equal ones, the first is the earlier."""
    counts, ordered = Counter(minutes), sorted(set(minutes))
    gaps = Counter(later - earlier for earlier, later in itertools.pairwise(ordered))
    step = min([*gaps, 60])
    shifts: dict[int, tuple[int, int]] = {}  # by day, the time from which it holds and the shift
    for earlier, later in itertools.pairwise([*ordered, ordered[-1]]):
        day, clock = divmod(earlier, DAY)
        if day in shifts or clock > _LATEST:
            continue
        if counts[earlier] == 2 and 1 in hours_gained(day):
            shifts[day] = (earlier + 60, 60)
        elif later - earlier == step + 60 and -1 in hours_gained(day):
            shifts[day] = (later, -60)
    seen, result = set(), []
    for minute in minutes:
        is_repeat = minute in seen
        seen.add(minute)
        moved = (
            shift
            for start, shift in shifts.values()
            if minute >= start or (is_repeat and shift > 0 and minute >= start - 60)
        )
        result.append(minute + sum(moved))
    return result
