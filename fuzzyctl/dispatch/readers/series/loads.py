"""Which cells of a demand table are loads, and which of them add up to a period's demand."""

import math
import re
from collections.abc import Collection, Sequence

from fuzzyctl.dispatch.readers.columns import (
    ALL_OTHERS,
    Choices,
    flag,
    holds_numbers,
    named,
    refusal,
    rivals,
    sample,
)
from fuzzyctl.dispatch.readers.headers import parse_header
from fuzzyctl.dispatch.readers.spellings import spelled_meaning
from fuzzyctl.errors import InputError
from fuzzyctl.tables.numbers import is_number
from fuzzyctl.tables.records import Records

_PLACE = (
    r"\b(bus|buses|busbar|node|area|(?<!time )zone|region|substation|feeder|customer|consumer"
    r"|location|site|name|country|city|district|sector|barra|nodo|knoten)"
    r"(id|no|name)?\b|^load ?(id|no|number)$"
)
_NUMBERED_PLACE = re.compile(
    r"(?:(?:load|demand|pd) )?(bus|node|area|zone|region|load|demand|pd) (?:\d+|[a-z])"
    r"(?: (?:load|demand))?"
)
_TOTAL = re.compile(r"(?i)\b(total|sum|system|overall|all|rto|iso)\b")
_LOAD = r"load|demand|consum|\blast\b|carga|\bpd\b"
_NO_LOAD = (
    r"price|cost|lmp|temp|wind|solar|\bpv\b|reserve|humid|weight|factor|probab|duration|shar"
    r"|\bq ?d?\b|reactive|mvar|bulb|\bdew|\btype\b"
)
_ROW_ID = r"^(id|no|index|unnamed.*)$"
# Columns that are versions of one load, or its total, and so must not be summed.
_ALTERNATIVE = (
    r"forecast|actual|predict|pr[eé]vision|scenario|case|total|\bnet\b|gross|market|\b(da|rt)\b"
    r"|day\b|week|summer|winter|spring|autumn|\b(high|low|min|max|peak|base)\b|(19|20)\d\d"
    r"|^(mon|tue|wed|thu|fri|sat|sun|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)$"
)
_TOTAL_WITHIN = 0.005  # of the sum, since published parts are rounded


def load_columns(
    records: Records, choices: Choices, times: Collection[int]
) -> tuple[list[int], bool]:
    """The columns whose sum is a row's load, and whether the other columns only sum to them."""
    given = choices.given_in(records)
    free = [i for i in range(len(records.headers)) if i not in times and i not in given]
    numeric = [i for i in free if holds_numbers(records, i) and not is_place(records.headers[i])]
    chosen = sorted(column for column, meaning in given.items() if meaning == "demand")
    if choices.meanings.get(ALL_OTHERS) == "demand":
        chosen += numeric
    if chosen:
        return chosen, False
    meanings = {i: spelled_meaning(parse_header(records.headers[i]).word) for i in free}
    known = [column for column in free if meanings[column] == "demand"]
    outputs = [column for column in numeric if meanings[column] == "mw"]
    if len(known) + len(outputs) > 1:
        known = [column for column in known if not names_loads(records, column)]
    if len(known) > 1:
        raise rivals(records, known, "demand")
    if known:
        return known, False
    columns = [i for i in numeric if _may_be_load(records, i) and not names_loads(records, i)]
    if len(outputs) == 1 and not any(parse_header(records.headers[i]).has(_LOAD) for i in columns):
        return outputs, False
    return _by_elimination(records, columns, times)


def names_loads(records: Records, column: int) -> bool:
    """Whether a column such as "Load" holds the loads' names or numbers, and not their MW."""
    header = parse_header(records.headers[column])
    if spelled_meaning(header.word) != "demand" or header.measure.kind:
        return False
    cells = {row[column] for row in records.rows}
    counts = ({str(first + i) for i in range(len(cells))} for first in (0, 1))
    return cells in counts or not holds_numbers(records, column)


def other_parts(records: Records, columns: Collection[int]) -> list[int]:
    """Those of these columns that are headed as "Load 2" is."""
    words = {column: " ".join(parse_header(records.headers[column]).words) for column in columns}
    return [i for i in columns if _stem(words[i]) and holds_numbers(records, i)]


def is_place(header: str) -> bool:
    """Whether a column names the bus, the area or the consumer that a row's load is at."""
    parsed = parse_header(header)
    is_quantity = parsed.measure.kind or _NUMBERED_PLACE.fullmatch(" ".join(parsed.words))
    is_load = parsed.has(r"(load|demand)$")
    return parsed.word == "busi" or (parsed.has(_PLACE) and not (is_quantity or is_load))


def may_label_rows(header: str) -> bool:
    parsed = parse_header(header)
    return not (parsed.measure.kind or parsed.has(_NO_LOAD))


def is_total(name: str) -> bool:
    return bool(_TOTAL.search(name.replace("_", " ")))


def is_version(name: str) -> bool:
    """Whether it names one version of the whole load, as "Forecast" does."""
    return not name.isdecimal() and parse_header(name).has(_ALTERNATIVE)


def sum_of_the_others(series: Sequence[Sequence[float]]) -> int | None:
    """Which of three or more series is always the sum of the rest."""
    halves = [math.fsum(values) / 2 for values in zip(*series, strict=True)]
    for index, values in enumerate(series if len(series) > 2 else ()):
        pairs = zip(values, halves, strict=True)
        if all(abs(value - half) <= _TOTAL_WITHIN / 2 * abs(half) for value, half in pairs):
            return index
    return None


def _by_elimination(
    records: Records, columns: list[int], times: Collection[int]
) -> tuple[list[int], bool]:
    headers = {column: parse_header(records.headers[column]) for column in columns}
    if len(columns) > 1 and not times and _counts_rows(records, columns[0]):
        columns = columns[1:]
    if len(columns) == 1:
        return columns, False
    totals = [column for column in columns if is_total(records.headers[column])]
    total = sum_of_the_others([_values(records, column) for column in columns])
    if total is not None and (
        totals == [columns[total]] or _is_last_total(columns, total, records)
    ):
        return [columns[total]], True
    stems = {_stem(" ".join(headers[column].words)) for column in columns}
    # RTS-GMLC heads its areas 1, 2 and 3, after Year, Month, Day and Period.
    are_areas = len(times) == 4 and all(records.headers[i].isdecimal() for i in columns)
    if columns and (are_areas or (len(stems) == 1 and None not in stems)):
        return columns, False
    loads = [column for column in columns if headers[column].has(_LOAD)]
    others = [column for column in columns if headers[column].measure.kind in ("power", "energy")]
    if len(loads) == 1 and set(others) <= set(loads) and len(columns) == 1 + len(totals):
        return loads, False
    raise _no_load_column(records, loads if len(loads) > 1 else columns, bool(times))


def _is_last_total(columns: list[int], total: int, records: Records) -> bool:
    """As "ERCOT" follows its zones. With few parts or rows, a half may be one by chance."""
    headers = [parse_header(records.headers[column]) for column in columns]
    is_named_apart = _stem(" ".join(headers[total].words)) is None and headers[total].word.isalpha()
    return is_named_apart and total in (0, len(columns) - 1) and len(columns) > 4


def _stem(words: str) -> str | None:
    place = _NUMBERED_PLACE.fullmatch(words)
    return place[1] if place else None


def _may_be_load(records: Records, column: int) -> bool:
    header = parse_header(records.headers[column])
    is_other = header.measure.kind in ("money", "degrees", "other") or header.has(_NO_LOAD)
    return not (is_other or header.has(_ROW_ID))


def _values(records: Records, column: int) -> list[float]:
    try:
        return [records.number(row, column) for row in sample(records)]
    except InputError:
        return [math.nan] * len(sample(records))


def _counts_rows(records: Records, column: int) -> bool:
    cells = [row[column] for row in records.rows]
    return any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))


def _no_load_column(records: Records, columns: list[int], is_timed: bool) -> InputError:
    if not columns:
        texts = [i for i, header in enumerate(records.headers) if header and not is_number(header)]
        among = f" among {named(records, texts)}" if texts else ""
        cause = f"has no demand column that is known by its header{among}"
        return refusal(records, f"{cause}; name it with --columns HEADER=demand")
    cause = f"{named(records, columns)} could each be the demand"
    advice = "name the one with --columns HEADER=demand"
    headers = [records.headers[column] for column in columns]
    if is_timed and all(header and not is_version(header) for header in headers):
        every = dict.fromkeys(columns, "demand")
        summed = flag(records, every) if len(columns) < 7 else f'--columns "{ALL_OTHERS}=demand"'
        advice += f", or if all are parts of one load, as areas are, sum them with {summed}"
    return refusal(records, f"{cause}; {advice}")
