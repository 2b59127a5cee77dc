"""Matching the periods of another table to those of the demand."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.readers.columns import refusal
from fuzzyctl.dispatch.readers.series.time_columns import Labels
from fuzzyctl.dispatch.readers.series.timeline import read_timeline
from fuzzyctl.dispatch.readers.series.timestamps import DAY, Instant, has_clock, readings
from fuzzyctl.tables.grid import quoted
from fuzzyctl.tables.records import Records


class Aligned(NamedTuple):
    periods: list[int | None]  # for each row, the demand's period; None if it lies outside them
    notes: tuple[str, ...] = ()


def align(
    records: Records, labels: Labels | None, system: System, series: Sequence[Hashable] = ()
) -> Aligned:
    """By their times where both tables have such, and otherwise in order."""
    count = len(system.demand)
    if labels is None:
        seen: dict[Hashable, int] = {}
        periods = []
        for key in series or [""] * len(records.rows):
            seen[key] = seen.get(key, -1) + 1
            periods.append(seen[key])
        _check_count(records, max(periods) + 1, count)
        return Aligned([*periods])
    timeline = read_timeline(records, labels, series, system.step)
    if timeline.step not in (None, system.step):
        cause = f"has periods of {timeline.step:g} minutes, but the demand's last {system.step:g}"
        advice = (
            "" if system.hours or count == 1 else f"; give --step {timeline.step:g} if they do not"
        )
        raise refusal(records, cause + advice)
    start = _start(records, timeline.labels, system.hours)
    if start is None:
        _check_count(records, len(timeline.labels), count)
        return Aligned([*timeline.periods], timeline.notes)
    _check_count(records, min(len(timeline.labels) - start, count), count)
    note = f"{records.grid.name}: read only the {count:,} periods that the demand has"
    return Aligned(
        [period - start if 0 <= period - start < count else None for period in timeline.periods],
        (*timeline.notes, note) if len(timeline.labels) > count else timeline.notes,
    )


def _check_count(records: Records, found: int, needed: int) -> None:
    if found != needed:
        cause = f"has {found:,} period{'s' * (found != 1)}, but the demand has {needed:,}"
        raise refusal(records, cause)


def _start(records: Records, labels: Sequence[str], wanted: Sequence[str]) -> int | None:
    """Which of the labels is the demand's first. None where the two cannot be compared."""
    if not wanted:
        return None
    if labels.count(wanted[0]) == 1:
        return labels.index(wanted[0])
    if not (any(map(has_clock, labels[:2])) and any(map(has_clock, wanted[:2]))):
        return None
    firsts = [instants[0] for instants in readings(wanted)]
    for instants in readings(labels):
        for first in firsts:
            found = [index for index, at in enumerate(instants) if _is_same(at, first)]
            if found and (len(found) == 1 or len(labels) == len(wanted)):
                return found[0]
    if not firsts:
        return None
    span = f"runs from {quoted(labels[0])} to {quoted(labels[-1])}"
    raise refusal(records, f"{span}, but the demand starts at {quoted(wanted[0])}")


def _is_same(one: Instant, other: Instant) -> bool:
    if not (one.day and other.day):
        return (one.clock - other.clock) % DAY == 0
    if one.offset is None or other.offset is None:
        return one.local == other.local
    return one.universal == other.universal
