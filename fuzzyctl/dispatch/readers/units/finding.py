"""Finds a unit table's records, and works out step by step what its columns mean."""

import dataclasses
import itertools
import re
from collections import defaultdict

from fuzzyctl.dispatch.readers.columns import Choices, holds_numbers, rivals
from fuzzyctl.dispatch.readers.headers import parse_header
from fuzzyctl.dispatch.readers.spellings import spelled_meaning, spelling_rank
from fuzzyctl.dispatch.readers.units.cost_curve import read_cost_letters
from fuzzyctl.dispatch.readers.units.emission_curve import read_emission_columns
from fuzzyctl.dispatch.readers.units.families import find_families, letter_of
from fuzzyctl.dispatch.readers.units.heat import find_segments, scale_heat, settle_heat
from fuzzyctl.dispatch.readers.units.layout import COSTS, SEVERAL, SINGLE, Layout
from fuzzyctl.dispatch.readers.units.rows import is_status
from fuzzyctl.dispatch.readers.units.scales import scale_columns
from fuzzyctl.dispatch.readers.units.unread import check_unread
from fuzzyctl.dispatch.readers.units.vocabulary import EMISSION_WORDS, guess
from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import CellGrid, Row, quoted
from fuzzyctl.tables.header_rows import is_all_words
from fuzzyctl.tables.numbers import is_number
from fuzzyctl.tables.records import Records, only_sheet

_NUMBERED_ZONE = re.compile(r"(?:poz|(?:prohibited)?zone)\d*")
_ZONE_END = re.compile(
    r"(?P<zone>(?:po?z|prohibited(?:zone)?|zone)\d*)"
    r"(?:(?P<low>min|low|lower|lo|l|from|start)|max|high|upper|hi|u|to|end)"
)
_PYPSA_SHARES = {
    "p_min_pu": "pmin_pu",
    "p_max_pu": "pmax_pu",
    "ramp_limit_up": "ramp_up_pu",
    "ramp_limit_down": "ramp_down_pu",
}
_TWO_NUMBERS = re.compile(r"\d[^\d.]+\d")
_MAY_BE_STATUS = (
    r"(is)?(avail|available|availability|on|use|used|inuse|included?|commit|committed|commitment"
    r"|operational|operating|running|state|service|enable|connected)"
)


def find_units(grids: list[CellGrid], choices: Choices) -> Records:
    def is_header(row: Row) -> bool:
        """Not "pmax, 680, 360", which is a row of a table whose headers run down its side."""
        words = [row[column] for column in row.filled() if not is_number(row[column])]
        return len(words) > 1 and any(_meaning(word, choices) == "pmax" for word in words)

    records = only_sheet(grids, is_header, "units", "choose with --sheet")
    if records and choices.headers:
        cause = "has a header, so write --columns as HEADER=MEANING"
        raise InputError(f"{records.grid.name}: {cause}")
    return _with_groups(records) if records else _without_header(grids[0], choices)


def find_layout(records: Records, choices: Choices) -> Layout:
    choices.check_used(records, {*SINGLE, *SEVERAL} - {"name"})
    given = choices.given_in(records)
    layout = Layout(records, {i: m for i, m in given.items() if m in (*SINGLE, *SEVERAL, "ignore")})
    for column, meaning in sorted(layout.given.items()):
        if meaning in SEVERAL:
            layout.several.setdefault(meaning, []).append(column)
        elif meaning != "ignore" and layout.columns.setdefault(meaning, column) != column:
            raise rivals(records, [layout.columns[meaning], column], meaning)
    find_segments(layout)
    _read_pypsa(layout)
    _read_guesses(layout, is_spelled=True)
    families = read_cost_letters(layout, find_families(layout))
    _read_guesses(layout, is_spelled=False)
    _read_by_cells(layout)
    settle_heat(layout)
    _settle_operating_costs(layout)
    read_emission_columns(layout, families)
    check_unread(layout)
    scale_heat(layout)
    scale_columns(layout)
    return layout


def _meaning(header: str, choices: Choices) -> str | None:
    found = guess(parse_header(header))
    return choices.given(header) or (found.meaning if found else None)


def _with_groups(records: Records) -> Records:
    """Put "Emission" before its a, b and c, and "Ramp rate" before its up and down."""
    headers = list(records.headers)
    for column, group in enumerate(records.groups):
        above, own = parse_header(group), parse_header(headers[column])
        is_cost, is_emission = above.has("cost|fuel"), above.has(EMISSION_WORDS)
        if letter_of(own) and is_cost != is_emission and not own.has(f"cost|{EMISSION_WORDS}"):
            headers[column] = f"{'cost' if is_cost else 'emission'} {headers[column]}"
        elif own.word in ("up", "down", "min", "max") and spelled_meaning(above.word) != "name":
            joined = f"{headers[column]} {group}"
            is_limit = own.word in ("min", "max") and not above.has(r"\bq\b|react|volt|time|ramp")
            if not is_limit or (above.measure.kind and guess(parse_header(joined))):
                headers[column] = joined
    return dataclasses.replace(records, headers=tuple(headers))


def _without_header(grid: CellGrid, choices: Choices) -> Records:
    """Its columns go by their positions, or by the headers that the user has listed."""
    start = next((i for i, row in enumerate(grid.rows) if not is_all_words(row)), None)
    rows = () if start is None else tuple(r for r in grid.rows[start:] if not is_all_words(r))
    width = max((row.filled()[-1] + 1 for row in rows), default=0)
    headed = [row for row in grid.rows[: start or 0] if len(row.filled()) >= width > 0]
    by_position = any(typed.isdecimal() and m == "pmax" for typed, m in choices.meanings.items())
    if not rows or not (choices.headers or by_position):
        raise _no_header(grid, headed[-1] if headed else None, width)
    if choices.headers and len(choices.headers) != width:
        cause = f"has {width} columns, but --columns lists {len(choices.headers)}"
        raise InputError(f"{grid.name}: {cause}; write - for one that is not to be read")
    headers = tuple("" if h in ("-", "ignore") else h for h in choices.headers) or ("",) * width
    skipped = len(grid.rows) - len(rows)
    notes = (f"{grid.name}: skipped the rows without numbers",) * bool(skipped)
    if commented := [row for row in rows if row[row.filled()[0]].startswith(("#", "%"))]:
        rows = tuple(row for row in rows if row not in commented)
        notes += (f"{grid.name}: left out the rows that are commented out",)
    for row in rows if grid.separator == " " else ():
        if row.filled()[-1] + 1 != width:
            raise grid.error(row, None, "", f"has {len(row.filled())} cells, but others {width}")
    return Records(grid, headers, rows, (*grid.notes, *notes))


def _no_header(grid: CellGrid, header: Row | None, width: int) -> InputError:
    if header is None and width > 2:
        example = "--columns pmin,pmax,a,b,c or --columns 1=pmin,2=pmax,4=linear"
        cause = f"has no header; say what its {width} columns hold, in their order, as in {example}"
        return InputError(f"{grid.name}: {cause}")
    cells = [cell for cell in (header or grid.rows[0]).cells[:12] if cell]
    meanings = {spelled_meaning(parse_header(cell).word) for cell in cells}
    if "demand" in meanings or {"name", "mw"} == meanings - {"hour"}:
        kind = "demand, which goes after --demand" if "demand" in meanings else "a dispatch"
        return InputError(f"{grid.name}: has no pmax column, and looks like a table of {kind}")
    return InputError(
        f"{grid.name}: no header row has a pmax column (the first row holds "
        f"{', '.join(map(quoted, cells))}); name it with --columns HEADER=pmax"
    )


def _read_guesses(layout: Layout, is_spelled: bool) -> None:
    """Known headers go first. One that only fits a pattern fills a meaning that is still open."""
    found: dict[str, list[int]] = defaultdict(list)
    for column in layout.free():
        header = layout.header(column)
        guessed = guess(header)
        if guessed and guessed.is_spelled == is_spelled and (is_spelled or not letter_of(header)):
            found[guessed.meaning].append(column)
    for meaning, columns in found.items():
        if meaning not in ("name", "zones", "pmax") and len(columns) > 1:
            columns = [column for column in columns if layout.holds_anything(column)] or columns[:1]
        if meaning == "zones":
            layout.several.setdefault(meaning, []).extend(columns)
        elif layout.has(meaning):
            continue
        elif meaning == "name":
            layout.columns[meaning] = min(
                columns, key=lambda i: spelling_rank(layout.header(i).word)
            )
        elif len(columns) > 1:
            raise _rivals(layout, columns, meaning)
        elif meaning in SEVERAL:
            layout.several[meaning] = columns
        else:
            layout.columns[meaning] = columns[0]
    if not is_spelled and not layout.has("pmax"):
        raise layout.refusal("has no pmax column; name it with --columns HEADER=pmax")


def _rivals(layout: Layout, columns: list[int], meaning: str) -> InputError:
    stems = {re.sub(r"\d+", "", layout.header(column).word) for column in columns}
    if (
        meaning in ("linear", "heat_rate")
        and len(stems) == 1
        and len({*map(layout.header, columns)}) > 1
    ):
        cause = f"{layout.named(*columns)} look like the segments of a curve"
        advice = "give a row for each segment, with its pmin, pmax, b and c, and a column segment"
        return layout.refusal(f"{cause}; {advice}")
    error = rivals(layout.records, columns, meaning)
    if meaning not in ("linear", "vom"):
        return error
    summed = layout.flag(columns, meaning, *["vom"] * (len(columns) - 1))
    return InputError(f"{error}, or if they are parts of one cost, add them with {summed}")


def _read_pypsa(layout: Layout) -> None:
    """Its limits and ramps are shares of p_nom."""
    for column in layout.free() if layout.is_pypsa else ():
        if meaning := _PYPSA_SHARES.get(layout.records.headers[column].casefold()):
            layout.columns.setdefault(meaning, column)


def _read_by_cells(layout: Layout) -> None:
    """Headers that mean something only above the right kind of cell."""
    rows = layout.records.rows
    for column in layout.free():
        word = layout.header(column).word
        # "Zone" heads a region as often as a prohibited range.
        if _NUMBERED_ZONE.fullmatch(word) and any(_TWO_NUMBERS.search(r[column]) for r in rows):
            layout.several.setdefault("zones", []).append(column)
        elif re.fullmatch(_MAY_BE_STATUS, word) and all(is_status(row[column]) for row in rows):
            layout.columns.setdefault("status", column)
    ends = {
        i: found for i in layout.free() if (found := _ZONE_END.fullmatch(layout.header(i).word))
    }
    for low, high in itertools.pairwise(ends):
        if ends[low]["zone"] == ends[high]["zone"] and ends[low]["low"] and not ends[high]["low"]:
            layout.zone_ends.append((low, high))
    for meaning in ("efficiency", "heat_rate"):
        if not layout.has(meaning) or not layout.holds_anything(layout.columns[meaning]):
            continue
        if not holds_numbers(layout.records, layout.columns[meaning]):  # "high" or "low"
            del layout.columns[meaning]


def _settle_operating_costs(layout: Layout) -> None:
    """A marginal cost holds them already, but a cost of fuel does not."""
    linear = layout.columns.get("linear")
    is_fuel = linear is None or layout.has("fuel_price") or layout.header(linear).has("fuel")
    if not (is_fuel or layout.is_given("vom")):
        layout.several.pop("vom", None)
    if layout.has("constant") and not layout.has(*COSTS[:2]) and layout.segments:
        del layout.columns["constant"]  # the first point of the curve holds it
