"""Works out how long a table's periods are, and checks that none is missing or repeated."""

import itertools
import statistics
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

from fuzzyctl.dispatch.readers.columns import flag, named, refusal
from fuzzyctl.dispatch.readers.series.clock_changes import elapsed, hours_gained
from fuzzyctl.dispatch.readers.series.time_columns import Labels
from fuzzyctl.dispatch.readers.series.timestamps import (
    DAY,
    Instant,
    count_in,
    day_readings,
    has_clock,
    has_date,
    readings,
)
from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import quoted
from fuzzyctl.tables.notes import warning
from fuzzyctl.tables.records import Records

SHORTEST_STEP, LONGEST_STEP = 5, 60  # minutes
_STEPS = (60, 30, 20, 15, 10, 5)
_LONGEST_DAY = 25  # hours
_SHORT_DAYS = {48: 30, 96: 15, 288: 5}  # the usual numbers of periods in a day, and their minutes


@dataclass(frozen=True)
class Timeline:
    periods: list[int]  # each row's, from 0
    labels: tuple[str, ...]  # each period's
    step: float | None  # in minutes, where the table shows it
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Reading:
    """One way to read the labels."""

    minutes: list[int]
    step: int | None = None  # known beforehand for counted periods
    shows_step: bool = True
    starts_again: int | None = None  # the minutes after which labels without a date do so
    is_local: bool = False


class _FaultError(Exception):
    def __init__(self, row: int, cause: str) -> None:
        super().__init__(cause)
        self.row = row


def read_timeline(
    records: Records, labels: Labels, series: Sequence[Hashable] = (), step: float | None = None
) -> Timeline:
    """`series` says whose each row is, such as which bus's. `step` is the one the user gave."""
    texts, faults = labels.texts(), []
    rows_of: dict[Hashable, list[int]] = defaultdict(list)
    for row, key in enumerate(series or [""] * len(texts)):
        rows_of[key].append(row)
    repeats = any(len({texts[row] for row in rows}) < len(rows) for rows in rows_of.values())
    for reading in _readings(records, labels, step, repeats):
        try:
            return _timeline(records, reading, texts, rows_of, labels)
        except _FaultError as fault:
            faults.append(fault)
    if not faults:
        raise _unreadable(records, labels)
    fault_found = max(faults, key=lambda fault: fault.row)
    raise records.error(records.rows[fault_found.row], labels.column, str(fault_found))


def step_shown_by(labels: Sequence[str]) -> float | None:
    """The step of periods whose labels, already checked, are clock times."""
    for instants in readings(labels[:9]) if all(map(has_clock, labels[1:2])) else ():
        gaps = [(b.universal - a.universal) % DAY for a, b in itertools.pairwise(instants)]
        if steps := [gap for gap in gaps if 0 < gap <= LONGEST_STEP]:
            return min(steps)
    return None


def doubt_about_length(name: str, count: int) -> tuple[str, ...]:
    """A warning for as many unlabelled rows as a day has short periods."""
    if count not in _SHORT_DAYS:
        return ()
    advice = f"if they are one day, give --step {_SHORT_DAYS[count]}"
    return (warning(name, f"took the {count} periods for hours; {advice}"),)


def _readings(
    records: Records, labels: Labels, step: float | None, repeats: bool
) -> Iterator[_Reading]:
    """`repeats` tells whether the labels of one series come again, as those of several days do."""
    dates = labels.dates if any(labels.dates) else ()
    counts = [count for time in labels.times if (count := count_in(time)) is not None]
    if labels.role == "date" or all(has_date(t) and not has_clock(t) for t in set(labels.times)):
        if len(set(labels.times)) > 1:
            raise _longer_than_hours(records, labels)
        yield _Reading([0] * len(labels.times), shows_step=False)
    elif len(counts) == len(labels.times):
        if (
            labels.role == "time"
            and (gap := _usual_step(sorted(set(counts)))) in _STEPS
            and len(set(counts)) > 1
        ):
            yield _in_minutes(records, labels, counts, gap, step)
            return
        for days in day_readings(labels.dates):
            yield _counted(records, labels, days, counts, step, repeats)
    else:
        for instants in readings(labels.times, dates):
            yield _clocked(instants, labels)


def _in_minutes(
    records: Records, labels: Labels, counts: list[int], gap: int, step: float | None
) -> _Reading:
    """Times such as 0, 15 and 30 may be minutes, seconds or hours."""
    if step != gap:
        cause = f"{named(records, [labels.column])} rises by {gap}, but states no measure"
        raise refusal(records, f"{cause}; if it counts minutes, give --step {gap}")
    days = next(day_readings(labels.dates), [0] * len(counts))
    return _Reading([day * DAY + count for day, count in zip(days, counts, strict=True)])


def _clocked(instants: list[Instant], labels: Labels) -> _Reading:
    minutes = [instant.universal for instant in instants]
    is_local = not labels.is_utc and all(instant.offset is None for instant in instants)
    is_undated = all(at.day == 0 and at.clock <= DAY for at in instants)
    # A day's last period often ends at 00:00 of that day's date.
    falls = (a.day == b.day and a.clock > b.clock == 0 for a, b in itertools.pairwise(instants))
    if any(labels.dates) and instants[0].clock and not is_undated and any(falls):
        is_reversed = all(earlier >= later for earlier, later in itertools.pairwise(minutes))
        minutes = [at.universal + DAY * (at.clock == 0 and not is_reversed) for at in instants]
    return _Reading(minutes, starts_again=DAY if is_undated else None, is_local=is_local)


def _counted(
    records: Records,
    labels: Labels,
    days: list[int],
    counts: list[int],
    given: float | None,
    repeats: bool,
) -> _Reading:
    first = min(1, *counts)
    lengths: dict[int, int] = defaultdict(int)
    for day, count in zip(days, counts, strict=True):
        lengths[day] = max(lengths[day], count + 1 - first)
    longest = max(lengths.values())
    step = labels.stated_step
    if (
        len(lengths) > 1
        and len(set(counts)) == len(set(zip(days, counts, strict=True))) > _LONGEST_DAY
    ):
        lengths, days = {0: longest}, [0] * len(days)  # one count through all the days
    if len(lengths) > 1:
        usual = statistics.median_high(lengths[day] for day in sorted(lengths)[:-1])
        step = step or _step_in_day_of(usual) or 60
    elif repeats and len(counts) >= 1.5 * longest:
        step = step or (60 if labels.role == "hour" else _step_in_day_of(longest))
    elif not (step or given) and longest > _LONGEST_DAY:
        step = _step_of_one_count(records, labels, longest)
    minutes = step or 60
    starts, shift = {}, 0
    for day in sorted(lengths):  # a day on which clocks change has an hour more or less
        starts[day] = day * DAY + shift
        extra = lengths[day] * minutes - DAY
        shift += extra if not labels.is_utc and extra / 60 in hours_gained(day) else 0
    return _Reading(
        [starts[day] + (count - first) * minutes for day, count in zip(days, counts, strict=True)],
        minutes,
        shows_step=step is not None,
        starts_again=DAY if not any(days) and longest * minutes <= DAY else None,
        is_local=not labels.is_utc,
    )


def _step_of_one_count(records: Records, labels: Labels, periods: int) -> int | None:
    """Periods that are counted once, past a day's hours. None where they are hours."""
    is_one_day = any(labels.dates) and len(set(labels.dates)) == 1
    if is_one_day and labels.role != "hour" and (step := _step_in_day_of(periods)):
        return step
    is_period = labels.role == "period"
    if (periods in _SHORT_DAYS and (is_period or is_one_day)) or (is_period and is_one_day):
        cause = (
            f"{named(records, [labels.column])} counts to {periods}, but each may not be an hour"
        )
        advice = f"give the minutes, as in --step {_SHORT_DAYS.get(periods, 30)} or --step 60"
        raise refusal(records, f"{cause}; {advice}")
    return None


def _step_in_day_of(periods: int) -> int | None:
    return next((step for step in _STEPS if abs(periods * step - DAY) in (0, 60)), None)


def _timeline(
    records: Records,
    reading: _Reading,
    texts: list[str],
    rows_of: dict[Hashable, list[int]],
    labels: Labels,
) -> Timeline:
    name, notes = records.grid.name, []
    minutes = list(reading.minutes)
    for rows in rows_of.values():
        for row, minute in zip(rows, _on_one_clock(reading, rows), strict=True):
            minutes[row] = minute
    if minutes != reading.minutes and not reading.starts_again:
        notes.append(f"{name}: took the hour that is missing or repeated for a change of clocks")
    times = sorted(set(minutes))
    step = reading.step or _usual_step(times)
    first_row = {minute: row for row, minute in reversed(list(enumerate(minutes)))}
    if len(times) > 1 and not SHORTEST_STEP <= step <= LONGEST_STEP:
        limit = f"a period must last {SHORTEST_STEP} to {LONGEST_STEP} minutes"
        here, before = (texts[first_row[time]] for time in (times[1], times[0]))
        cause = f"{quoted(here)} is {_duration(times[1] - times[0])} after {quoted(before)}"
        raise _FaultError(first_row[times[1]], f"{cause}, but {limit}")
    for key, rows in rows_of.items():
        _check_steps(sorted(rows, key=minutes.__getitem__), minutes, texts, step, reading)
        if len(rows) < len(times):
            lacking = min(set(times) - {minutes[row] for row in rows})
            cause = f"{quoted(texts[first_row[lacking]])} lacks the row of {quoted(str(key))}"
            raise _FaultError(first_row[lacking], cause)
    if any(minutes[a] > minutes[b] for r in rows_of.values() for a, b in itertools.pairwise(r)):
        notes.append(f"{name}: put the rows in order of time")
    period = {minute: index for index, minute in enumerate(times)}
    return Timeline(
        [period[minute] for minute in minutes],
        tuple(texts[first_row[minute]] for minute in times),
        float(step) if reading.shows_step and (len(times) > 1 or labels.stated_step) else None,
        tuple(notes),
    )


def _on_one_clock(reading: _Reading, rows: list[int]) -> list[int]:
    minutes = [reading.minutes[row] for row in rows]
    if day := reading.starts_again:
        gaps = [(later - earlier) % day for earlier, later in itertools.pairwise(minutes)]
        is_in_order = len(set(gaps)) == 1 and gaps[0] <= LONGEST_STEP
        has_repeats = len(set(minutes)) < len(minutes) and 0 not in gaps
        if is_in_order or has_repeats:
            return list(itertools.accumulate(gaps, initial=minutes[0]))
        return minutes
    if not reading.is_local:
        return minutes
    return elapsed(minutes) if minutes[0] <= minutes[-1] else elapsed(minutes[::-1])[::-1]


def _usual_step(times: list[int]) -> int:
    gaps = Counter(later - earlier for earlier, later in itertools.pairwise(times))
    return min(gaps, key=lambda gap: (-gaps[gap], gap), default=LONGEST_STEP)


def _check_steps(
    rows: list[int], minutes: list[int], texts: list[str], step: int, reading: _Reading
) -> None:
    for before, row in itertools.pairwise(rows):
        if minutes[row] == minutes[before]:
            raise _FaultError(row, f"{quoted(texts[row])} comes twice; each period needs one row")
        if minutes[row] - minutes[before] != step:
            apart = _duration(step) if reading.shows_step else "one period"
            cause = f"{quoted(texts[row])} is not {apart} after {quoted(texts[before])}"
            raise _FaultError(row, f"{cause}; each period needs one row")


def _duration(minutes: int) -> str:
    for length, noun in ((DAY, "day"), (60, "hour"), (1, "minute")):
        if minutes % length == 0:
            return f"one {noun}" if minutes == length else f"{minutes // length} {noun}s"
    raise AssertionError(minutes)


def _longer_than_hours(records: Records, labels: Labels) -> InputError:
    cause = f"by {named(records, labels.columns)}, its rows are days or longer"
    limit = f"a period must last {SHORTEST_STEP} to {LONGEST_STEP} minutes"
    return refusal(records, f"{cause}, but {limit}; give a row for each hour")


def _unreadable(records: Records, labels: Labels) -> InputError:
    is_counted = count_in(labels.times[0]) is not None
    odd = (
        row
        for row, time in enumerate(labels.times)
        if not (count_in(time) is not None if is_counted else has_clock(time) or has_date(time))
    )
    row = next(odd, 0)
    advice = flag(records, dict.fromkeys(labels.columns, "ignore"))
    cause = f"{quoted(labels.texts()[row])} is no hour, clock time or timestamp"
    return records.error(
        records.rows[row], labels.column, f"{cause}; if each row is the next hour, give {advice}"
    )
