"""Which column of a unit table holds what, as the steps that work it out fill it in."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from fuzzyctl.dispatch.readers.columns import flag, named, refusal, sample
from fuzzyctl.dispatch.readers.headers import Header, parse_header
from fuzzyctl.errors import InputError
from fuzzyctl.tables.notes import warning
from fuzzyctl.tables.records import Records

COSTS = ("quadratic", "linear", "constant")
RIPPLE = ("amplitude", "frequency")
RAMPS = ("ramp_up", "ramp_down", "ramp")
SHARES = ("pmin_pu", "pmax_pu", *(f"{ramp}_pu" for ramp in RAMPS))
HEAT = ("heat_rate", "efficiency", "fuel_price")
EMISSION = ("em_a", "em_b", "em_c", "em_eta", "em_delta")
NUMBERS = ("pmin", "pmax", *COSTS, *RIPPLE, *HEAT, "p0", *RAMPS, *SHARES, "reserve_max")
SINGLE = ("name", "fuel", "status", "outage", "count", *NUMBERS, *EMISSION)
SEVERAL = ("zones", "vom")

NOTHING = ("", "-", "–", "—", "--", "none", "n/a", "na", "nan", "null", "[]")


@dataclass
class Layout:
    records: Records
    given: dict[int, str]  # by column, what the user says that it means
    columns: dict[str, int] = field(default_factory=dict)  # by meaning
    several: dict[str, list[int]] = field(default_factory=dict)  # the same, for SEVERAL
    factors: dict[int, float] = field(default_factory=dict)  # by column, into the model's measure
    segments: list[tuple[int, int]] = field(default_factory=list)  # of output share and heat rate
    zone_ends: list[tuple[int, int]] = field(default_factory=list)  # where a zone takes two columns
    explained: set[int] = field(default_factory=set)  # unread, and a note says why
    notes: list[str] = field(default_factory=list)

    @cached_property
    def is_pypsa(self) -> bool:
        return any(parse_header(header).word == "pnom" for header in self.records.headers)

    def header(self, column: int) -> Header:
        return parse_header(self.records.headers[column])

    def meanings(self) -> dict[int, str]:
        """By column, for those that are read."""
        meanings = {column: meaning for meaning, column in self.columns.items()}
        for meaning, columns in self.several.items():
            meanings |= dict.fromkeys(columns, meaning)
        for share, heat_rate in self.segments:
            meanings |= {share: "a segment's end", heat_rate: "heat_rate"}
        for low, high in self.zone_ends:
            meanings |= {low: "zones", high: "zones"}
        return meanings

    def free(self) -> list[int]:
        """The columns that nothing has claimed so far."""
        taken = {*self.meanings(), *self.given, *self.explained}
        return [i for i, header in enumerate(self.records.headers) if header and i not in taken]

    def has(self, *meanings: str) -> bool:
        return any(meaning in self.columns or self.several.get(meaning) for meaning in meanings)

    def is_given(self, meaning: str) -> bool:
        return meaning in self.given.values()

    def values(self, column: int | None) -> list[float]:
        """Of a sample of rows, with 0 for what cannot be read: that is refused later, by row."""
        values = []
        for row in sample(self.records):
            try:
                values.append(0.0 if column is None else self.records.number(row, column))
            except InputError:
                values.append(0.0)
        return values

    def sizes(self, *meanings: str) -> list[tuple[float, ...]]:
        """For each row of the sample, the absolute values of these meanings."""
        columns = (map(abs, self.values(self.columns.get(meaning))) for meaning in meanings)
        return list(zip(*columns, strict=True))

    def holds_anything(self, column: int) -> bool:
        idle = (*NOTHING, "0", "0.0", "0,0", "0.00", "false", "inf", "-inf")
        return any(row[column].casefold() not in idle for row in self.records.rows)

    def named(self, *columns: int) -> str:
        return named(self.records, columns)

    def flag(self, columns: Iterable[int], *meanings: str) -> str:
        """A single meaning is given to all the columns."""
        columns = list(columns)
        each = meanings * len(columns) if len(meanings) == 1 else meanings
        return flag(self.records, dict(zip(columns, each, strict=True)))

    def refusal(self, cause: str) -> InputError:
        return refusal(self.records, cause)

    def warn(self, text: str, *explained: int) -> None:
        self.notes.append(warning(self.records.grid.name, text))
        self.explained.update(explained)


def most(votes: list[bool]) -> bool:
    return any(votes) and 2 * sum(votes) >= len(votes)
