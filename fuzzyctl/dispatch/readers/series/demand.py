"""Reading a demand table. A row may be a period, a bus, or a bus in a period."""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from fuzzyctl.dispatch.model.system import MAX_HOURS
from fuzzyctl.dispatch.readers.columns import (
    Choices,
    flag,
    holds_numbers,
    megawatts_per,
    named,
    plain_name,
    quantity,
    reading_note,
    refusal,
    same_letters,
    times,
)
from fuzzyctl.dispatch.readers.headers import parse_header
from fuzzyctl.dispatch.readers.series.loads import (
    is_place,
    is_total,
    is_version,
    load_columns,
    may_label_rows,
    names_loads,
    other_parts,
    sum_of_the_others,
)
from fuzzyctl.dispatch.readers.series.tables import find_series
from fuzzyctl.dispatch.readers.series.time_columns import Labels, read_labels, time_columns
from fuzzyctl.dispatch.readers.series.timeline import Timeline, doubt_about_length, read_timeline
from fuzzyctl.dispatch.readers.series.timestamps import count_in
from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import CellGrid, quoted
from fuzzyctl.tables.notes import first_few, warning
from fuzzyctl.tables.records import Records

_NO_PERIOD = r"\b(week|season|quarter|scenario|case|level)s?\b"
_ROW_NUMBER = r"^(|index|unnamed.*)$"
_DURATION = r"duration|weight|^objective$"


@dataclass(frozen=True)
class Demand:
    mw: tuple[float, ...]
    labels: tuple[str, ...] = ()
    step: float | None = None  # in minutes, where the table shows it
    notes: tuple[str, ...] = ()
    is_converted: bool = False  # from kW or GW


def check_period_count(count: int, name: str) -> None:
    if count > MAX_HOURS:
        raise InputError(f"{name}: {count:,} periods; the limit is {MAX_HOURS:,}")


def read_demand(grids: list[CellGrid], choices: Choices, step: float | None = None) -> Demand:
    """`step` is the one that the user gave."""
    records = find_series(grids, choices, "demand")
    choices.check_used(records, ("demand", "bus"))
    name, given = records.grid.name, choices.given_in(records)
    roles = time_columns(records, choices)
    loads, has_parts = load_columns(records, choices, roles)
    others = [
        column
        for column in range(len(records.headers))
        if column not in (*roles, *loads) and given.get(column) in (None, "bus", "name")
    ]
    _check_durations(records, others, step)
    labels = read_labels(records, roles)
    places = _places(records, given, others, labels)
    series = _place_names(records, places)
    if labels:
        _check_repeats(records, labels, series, [i for i in others if i not in places])
        timeline = read_timeline(records, labels, series, step)
    else:
        timeline = _unlabelled(records, series if places else [], [] if has_parts else others)
    check_period_count(max(timeline.periods) + 1, name)

    minutes = timeline.step or step or 60
    scales = {column: megawatts_per(records, column, minutes) for column in loads}
    by_place: dict[str, dict[int, float]] = defaultdict(dict)
    for row, place, period in zip(records.rows, series, timeline.periods, strict=True):
        values = (quantity(records, row, column) * scales[column] for column in loads)
        by_place[place][period] = math.fsum(values)
    mw, notes = _summed(records, by_place, [column for column in places if column not in given])
    if len(loads) > 1:
        notes += (f"{name}: summed {named(records, loads)}",)
    if parts := other_parts(records, [column for column in others if not has_parts]):
        advice = f"to add them, give {flag(records, dict.fromkeys([*loads, *parts], 'demand'))}"
        notes += (warning(name, f"did not read {named(records, parts)}; {advice}"),)
    if not (timeline.step or step or (labels and labels.role == "hour")):
        notes += doubt_about_length(name, len(mw))
    meanings = {**(labels.columns if labels else {}), **dict.fromkeys(places, "bus")}
    meanings |= {column: f"demand{times(scale)}" for column, scale in scales.items()}
    notes = (reading_note(records, meanings), *records.notes, *timeline.notes, *notes)
    is_converted = any(parse_header(records.headers[i]).measure.size != 1 for i in loads)
    return Demand(mw, timeline.labels, timeline.step, notes, is_converted)


def _places(
    records: Records, given: dict[int, str], others: list[int], labels: Labels | None
) -> list[int]:
    """The columns that tell apart the loads of one period."""
    if chosen := [column for column in others if given.get(column) == "bus"]:
        return chosen
    if labels and len(set(labels.texts())) == len(records.rows):
        return []
    places = []
    for column in others:
        header, count = records.headers[column], len(_values(records, column))
        is_row_id = labels and count == len(records.rows) and len(set(labels.texts())) > 1
        if (is_place(header) or names_loads(records, column)) and count > 1 and not is_row_id:
            places.append(column)
    return places


def _place_names(records: Records, places: list[int]) -> list[str]:
    """Each row's place, spelled as it first is."""
    first: dict[str, str] = {}
    names = (" ".join(plain_name(row[column]) for column in places) for row in records.rows)
    return [first.setdefault(same_letters(name), name) for name in names]


def _check_repeats(records: Records, labels: Labels, series: list[str], others: list[int]) -> None:
    """Refuse times that come again for each value of a column that is not known to be a place."""
    keys = list(zip(labels.texts(), series, strict=True))
    count = len(set(keys))
    for column in others if count < len(keys) else ():
        cells = [row[column] for row in records.rows]
        values = len(set(cells))
        is_full = len(set(zip(keys, cells, strict=True))) >= 0.9 * count * values
        if values > 1 and is_full:
            raise refusal(
                records,
                f"each time comes once for each value in {named(records, [column])}; if those "
                f"are parts of one load, such as its areas, sum them with "
                f"{flag(records, {column: 'bus'})}, and otherwise keep the rows of one",
            )


def _unlabelled(records: Records, series: list[str], others: list[int]) -> Timeline:
    """Loads at several places in one period, or else a period in each row."""
    rows, name = records.rows, records.grid.name
    if series:
        if len(set(series)) < len(series):
            row = next(i for i, place in enumerate(series) if place in series[:i])
            cause = f"{quoted(series[row])} comes twice, but no column gives the hour"
            advice = "add one, or make one row of each place's loads"
            raise records.error(rows[row], None, f"{cause}; {advice}")
        return Timeline([0] * len(rows), (), None)
    notes = []
    first_filled = rows[0].filled()[0]
    for column in others if len(rows) > 1 else ():
        header, cells = parse_header(records.headers[column]), [row[column] for row in rows]
        counts = [count_in(cell) for cell in cells]
        is_count = counts in ([*range(len(rows))], [*range(1, len(rows) + 1)])
        names_rows = all(cells) and len(set(cells)) == len(rows) and column == first_filled
        is_label = names_rows and may_label_rows(records.headers[column])
        if header.has(_NO_PERIOD) and len(set(cells)) > 1:
            is_label, is_count = True, False
        if header.has(_ROW_NUMBER) and None not in counts:
            continue
        advice = f"if they are loads of one hour, sum them with {flag(records, {column: 'bus'})}"
        if is_count and len(rows) % 24 == 0:
            notes.append(warning(name, f"took {named(records, [column])} for hours; {advice}"))
        elif is_label or is_count:
            cause = f"{named(records, [column])} does not show that its rows are hours"
            hours = f"if each is the next hour, give {flag(records, {column: 'ignore'})}"
            raise refusal(records, f"{cause}; {advice}, and {hours}")
    return Timeline(list(range(len(rows))), (), None, tuple(notes))


def _check_durations(records: Records, others: Collection[int], step: float | None) -> None:
    for column in others:
        if parse_header(records.headers[column]).has(_DURATION) and holds_numbers(records, column):
            lengths = {quantity(records, row, column) for row in records.rows}
            if lengths not in ({(step or 60) / 60}, {step or 60}):
                cause = f"{named(records, [column])} gives the periods their own lengths"
                advice = "give a row for each period, and --step if they are shorter than an hour"
                raise refusal(records, f"{cause}, but all must last one step; {advice}")


def _summed(
    records: Records, by_place: dict[str, dict[int, float]], guessed: list[int]
) -> tuple[tuple[float, ...], tuple[str, ...]]:
    """Each period's demand. A place that is the total of the others must not count twice."""
    name, places = records.grid.name, list(by_place)
    series = [[loads[period] for period in sorted(loads)] for loads in by_place.values()]
    if len(places) == 1:
        return tuple(series[0]), ()
    totals = [index for index, place in enumerate(places) if is_total(place)]
    total = sum_of_the_others(series)
    if guessed and totals == [total] and total is not None:
        return tuple(series[total]), (f"{name}: read only {quoted(places[total])}, the total",)
    is_telling = total is not None and len(series[0]) > 2 and count_in(places[total][-1]) is None
    if guessed and (totals or is_telling):
        cause = f"{quoted(places[totals[0] if totals else total or 0])} may be a total of others"
        advice = f"delete its rows, or if it is not, give {flag(records, {guessed[0]: 'bus'})}"
        raise refusal(records, f"{cause}; {advice}")
    if guessed and all(map(is_version, places)):
        cause = f"{first_few([*map(quoted, places)])} may be versions of one load"
        advice = f"keep the rows of one, or to sum them, give {flag(records, {guessed[0]: 'bus'})}"
        raise refusal(records, f"{cause}; {advice}")
    mw = tuple(math.fsum(loads) for loads in zip(*series, strict=True))
    when = "in each period" if len(mw) > 1 else "into one period"
    return mw, (f"{name}: summed the loads of {len(places):,} places {when}",)


def _values(records: Records, column: int) -> set[str]:
    return {row[column] for row in records.rows}
