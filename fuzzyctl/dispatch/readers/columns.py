"""What the user says of columns with --columns, and what all the tables' readers share."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from fuzzyctl.dispatch.model.system import LARGEST_NUMBER
from fuzzyctl.dispatch.readers.headers import parse_header
from fuzzyctl.dispatch.readers.spellings import MEANINGS, spelled_meaning, spelling_rank
from fuzzyctl.errors import InputError, did_you_mean, listing
from fuzzyctl.tables.grid import Row, quoted
from fuzzyctl.tables.notes import first_few
from fuzzyctl.tables.numbers import is_number, states_factor
from fuzzyctl.tables.records import Records

# What single letters mean by default. They count only where no clearer header has that meaning.
LETTERS = {"a": "quadratic", "b": "linear", "c": "constant", "e": "amplitude", "f": "frequency"}
ALL_OTHERS = "*"
_ALIASES = {
    **LETTERS,
    "unit": "name",
    "fixed": "constant",
    "emission": "em_b",
    "period": "hour",
    "time": "hour",
    "load": "demand",
    "area": "bus",
}
_MOST_IGNORED = 12
_SAMPLE_ROWS = 500


@dataclass(frozen=True, eq=False)
class Choices:
    """The user's word on columns. One set serves all the tables of a command."""

    meanings: Mapping[str, str] = field(default_factory=dict)  # by header, as the user typed it
    headers: tuple[str, ...] = ()  # for a table of units that has none

    @classmethod
    def parse(cls, columns: str | Mapping[str, str] | None) -> "Choices":
        if isinstance(columns, str):
            pairs = _pairs(columns)
        elif columns is None or isinstance(columns, Mapping):
            pairs = [(str(header), str(meaning)) for header, meaning in (columns or {}).items()]
        else:
            raise InputError("columns must be text such as a=constant,c=quadratic, or a mapping")
        return cls(
            {header.strip(): _meaning(word) for header, word in pairs if header.strip()},
            tuple(word.strip() for header, word in pairs if not header.strip()),
        )

    def over(self, own: "Choices") -> "Choices":
        """These choices, and a system file's own where these say nothing."""
        return Choices({**own.meanings, **self.meanings}, self.headers or own.headers)

    def without(self, typed: Collection[str]) -> "Choices":
        return Choices({key: word for key, word in self.meanings.items() if key not in typed})

    def given(self, header: str) -> str | None:
        """The meaning that the user gave to a header, typed with or without its measure."""
        loose = (meaning for typed, meaning in self.meanings.items() if _same(typed, header))
        return self.meanings.get(header) or next(loose, None)

    def given_in(self, records: Records) -> dict[int, str]:
        """The same by column. One whose header is blank or repeated goes by its position."""
        given: dict[int, str] = {}
        headers = records.headers
        for typed, meaning in self.meanings.items():
            given |= dict.fromkeys(_columns_named(typed, headers), meaning)
        for column, header in enumerate(headers):  # the exact header wins
            if header in self.meanings and headers.count(header) == 1:
                given[column] = self.meanings[header]
        return given

    def meaning(self, header: str) -> str | None:
        return self.given(header) or spelled_meaning(parse_header(header).word)

    def meanings_in(self, row: Row) -> set[str | None]:
        return {self.meaning(cell) for cell in row.cells if cell}

    def assign(self, records: Records, wanted: Collection[str]) -> dict[str, int]:
        """The column that has each of these meanings, where there is one."""
        given = self.given_in(records)
        words = {i: parse_header(h).word for i, h in enumerate(records.headers) if i not in given}
        columns = {}
        for meaning in wanted:
            found = [column for column in sorted(given) if given[column] == meaning]
            found = found or [i for i, word in words.items() if spelled_meaning(word) == meaning]
            if len(found) > 1 and meaning not in ("name", "hour", "date"):
                raise rivals(records, found, meaning)
            if found:
                columns[meaning] = min(found, key=lambda i: spelling_rank(words.get(i, "")))
        return columns

    def check_used(self, records: Records, meanings: Collection[str]) -> None:
        """Refuse a choice of one of these meanings whose header the table does not have."""
        for typed, meaning in self.meanings.items():
            is_missing = typed != ALL_OTHERS and not _columns_named(typed, records.headers)
            if meaning in meanings and is_missing:
                cause = f"has no column {quoted(typed)}, which --columns names"
                raise refusal(records, f"{cause}{did_you_mean(typed, records.headers)}")


def refusal(records: Records, cause: str) -> InputError:
    return InputError(f"{records.grid.name}: {cause}")


def named(records: Records, columns: Iterable[int]) -> str:
    """Columns for a message: 'column "a"', or 'columns "a" and "b"'."""
    names = [quoted(records.headers[i]) if records.headers[i] else str(i + 1) for i in columns]
    return f"column{'s' * (len(names) > 1)} {first_few(names)}"


def flag(records: Records, meanings: Mapping[int, str]) -> str:
    """The flag that gives these columns these meanings, ready to be pasted into a shell."""
    pairs = ",".join(f"{_key(records, column)}={meanings[column]}" for column in meanings)
    # Between double quotes, a shell would expand $US or $h.
    mark = "'" if re.search(r'\$[\w({\[$]|["`!\\]', pairs) else '"'
    return f"--columns {mark}{pairs}{mark}"


def rivals(records: Records, columns: list[int], meaning: str) -> InputError:
    first, second = columns[:2]
    advice = f"{flag(records, {second: 'ignore'})} or {flag(records, {first: 'ignore'})}"
    cause = f"{named(records, [first, second])} both look like {meaning}"
    return refusal(records, f"{cause}; choose with {advice}")


def reading_note(records: Records, meanings: Mapping[int, str]) -> str:
    """Which column was read as what, and which were left out."""
    plain, renamed, ignored = [], [], []
    for column, header in enumerate(records.headers):
        name = quoted(header) if header else f"column {column + 1}"
        if header == meanings.get(column):
            plain.append(header)
        elif column in meanings:
            renamed.append(f"{name} as {meanings[column]}")
        elif header or any(row[column] for row in records.rows):
            ignored.append(name)
    note = f"{records.grid.name}: read {', '.join(plain + renamed)}"
    return f"{note}; ignored {first_few(ignored, _MOST_IGNORED)}" if ignored else note


def plain_name(text: str) -> str:
    """A unit's name on one line. Programs that store every number as a float turn 7 into 7.0."""
    whole = re.fullmatch(r"(\d+)[.,]0{1,2}", text)
    return whole[1] if whole else " ".join(text.split())


def same_letters(text: str) -> str:
    """One form of a name whose accents or capitals differ from row to row."""
    return unicodedata.normalize("NFC", text).casefold()


def quantity(records: Records, row: Row, column: int) -> float:
    """A cell as a number small enough to compute with."""
    value = records.number(row, column)
    if abs(value) > LARGEST_NUMBER:
        raise records.error(row, column, f"{value:g} is past the limit of {LARGEST_NUMBER:g}")
    return value


def sample(records: Records) -> tuple[Row, ...]:
    """Enough rows, from all over the table, to tell what a column holds."""
    return records.rows[:: 1 + len(records.rows) // _SAMPLE_ROWS]


def holds_numbers(records: Records, column: int) -> bool:
    cells = [row[column] for row in sample(records) if row[column]]
    return bool(cells) and 2 * sum(is_number(cell.rstrip("% ")) for cell in cells) >= len(cells)


def megawatts_per(records: Records, column: int, step: float = 60) -> float:
    """What turns the column's numbers into MW. Energy is that of a period of `step` minutes."""
    header = records.headers[column]
    measure = parse_header(header).measure
    is_power = measure.kind in ("power", "energy") and not (measure.per_mw or measure.per)
    is_unknown = states_factor(header) or parse_header(header).has_unread_measure
    if is_unknown or not (is_power or measure.kind in ("", "time")):
        raise refusal(records, f"column {quoted(header)} is not in MW; convert it")
    if measure.kind == "energy":
        return measure.size * 60 / (measure.per_minutes or step)
    return measure.size if is_power else 1.0


def times(factor: float) -> str:
    """What a note adds to the meaning of a column that was converted."""
    return "" if factor == 1 else f" (times {factor:g})"


def _pairs(text: str) -> list[tuple[str, str]]:
    """Header and meaning. Without any "=", each word is a header and comes second."""
    if "=" not in text:
        return [("", word) for word in text.split(",")] if text.strip(", ") else []
    pairs = re.findall(r"[\s,]*([^=]*)=([^,]*)", text)  # a header may hold a comma
    if rest := text.rpartition("=")[2].partition(",")[2].strip(", "):
        raise InputError(f"--columns: write {quoted(rest)} as HEADER=MEANING")
    for header, word in pairs:
        if not header.strip():
            raise InputError(f"--columns: write {quoted(word)} as HEADER=MEANING")
    return pairs


def _meaning(word: str) -> str:
    meaning = word.strip().casefold()
    meaning = _ALIASES.get(meaning, meaning)
    if meaning not in MEANINGS:
        hint = did_you_mean(meaning, MEANINGS) or f"; it can be {listing(MEANINGS)}"
        raise InputError(f"--columns: a column cannot mean {quoted(word)}{hint}")
    return meaning


def _columns_named(typed: str, headers: tuple[str, ...]) -> list[int]:
    if exact := [column for column, header in enumerate(headers) if header == typed]:
        return exact
    if typed.isdecimal() and len(typed) < 6 and 0 < int(typed) <= len(headers):
        column = int(typed) - 1
        return [column] if _goes_by_position(headers, column) else []
    return [column for column, header in enumerate(headers) if _same(typed, header)]


def _goes_by_position(headers: tuple[str, ...], column: int) -> bool:
    header = headers[column]
    return not header or "=" in header or headers.count(header) > 1


def _key(records: Records, column: int) -> str:
    is_numbered = _goes_by_position(records.headers, column)
    return str(column + 1) if is_numbered else " ".join(records.headers[column].split())


def _same(typed: str, header: str) -> bool:
    mine, theirs = parse_header(typed), parse_header(header)
    if not mine.word:
        return typed == header
    return mine.word == theirs.word and mine.written in ("", theirs.written)
