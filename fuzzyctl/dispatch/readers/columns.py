"""What a column's header says it holds, and what the user says with --columns."""

import functools
import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from fuzzyctl.dispatch.model.system import LARGEST_NUMBER
from fuzzyctl.errors import InputError, did_you_mean, listing
from fuzzyctl.tables.grid import Row, quoted
from fuzzyctl.tables.numbers import states_factor
from fuzzyctl.tables.records import Records

# Headers in lower case, without punctuation or a measure such as "(MW)". Where several columns
# could be the name or the hour, the earlier spelling wins.
_SPELLINGS = {
    "name": "unit unitname genname generatorname name thermalunit generator gen genuid unitid genid"
    " generatorid unitno genno generatorno unitnumber generatornumber generatingunit units id g"
    " plant plantname no number i",
    "pmin": "pmin min minimum pgmin pimin minp minpower minoutput mincapacity mincap minload mingen"
    " minimumpower minimumoutput minimumcapacity minimumload mingeneration minimumgeneration"
    " powermin lowerlimit",
    "pmax": "pmax max maximum pgmax pimax maxp maxpower maxoutput maxcapacity maxcap maxgen cap"
    " capacity maximumpower maximumoutput maximumcapacity maxgeneration maximumgeneration powermax"
    " upperlimit pnom installedcapacity",
    "quadratic": "quadratic c2 a2 quad quadraticcost costquadratic costc2",
    "linear": "linear c1 a1 cvar cost linearcost costlinear costc1 marginalcost variablecost"
    " varcost",
    "constant": "constant c0 a0 cfix const fixedcost constantcost costconstant costc0 noloadcost",
    "amplitude": "amplitude valveamplitude",
    "frequency": "valvefrequency",
    "p0": "p0 po pi0 pinit pinitial initialoutput initialpower",
    "ramp_up": "rampup ur ru uri upramp rampuprate rampuplimit upramprate upramplimit ramprateup",
    "ramp_down": "rampdown dr rd dri downramp rampdownrate rampdownlimit downramprate downramplimit"
    " rampratedown rampdn",
    "ramp": "ramp ramprate ramplimit",
    "zones": "zones poz pozs prohibitedzones prohibitedzone prohibitedoperatingzones",
    "fuel": "fuel fueltype fuelno segment",
    "hour": "hour hours hr h t time timestamp datetime period hourending he hourofday interval",
    "date": "date day",
    "demand": "demand load pd dem pload powerdemand loaddemand totaldemand totalload systemload",
    "mw": "mw output p pg pi power dispatch generation poweroutput",
}
MEANINGS = (*_SPELLINGS, "ignore")
# What single letters mean by default. They count only where no clearer header has that meaning.
LETTERS = {"a": "quadratic", "b": "linear", "c": "constant", "e": "amplitude", "f": "frequency"}
_BY_SPELLING = {
    spelling: (meaning, rank)
    for meaning, spellings in _SPELLINGS.items()
    for rank, spelling in enumerate(spellings.split())
}
_ALIASES = {**LETTERS, "unit": "name", "fixed": "constant"}
_MEASURE = re.compile(
    r"[(\[{].*|(?<=.)(?:[ ,/]+(?:in )?|(?=\$))"
    r"(?:[$€£]|(?:usd|eur|gbp|rs|per|[kmg]wh?|[kmg]w2h?|rad|pu)\b|p\.u).*|(?<=[a-z]{3})[kmg]w$"
)


@dataclass(frozen=True)
class Header:
    word: str  # "P_min (MW)" has the word "pmin"
    measure: str  # and the measure "mw"


@functools.lru_cache(maxsize=1024)
def parse_header(text: str) -> Header:
    plain = " ".join(unicodedata.normalize("NFKC", text).casefold().replace("_", " ").split())
    found = _MEASURE.search(plain)
    word, measure = (plain[: found.start()], found[0]) if found else (plain, "")
    measure = re.sub(r"[^\w/$€£%]", "", measure.replace(" per ", "/").replace(" in ", ""))
    word = re.sub(r"\W", "", word)
    return Header(word, measure) if word else Header(measure, "")


@dataclass(frozen=True, eq=False)
class Choices:
    """The user's word on columns. One set serves all the tables of a command."""

    meanings: Mapping[str, str] = field(default_factory=dict)  # by header, as the user typed it

    @classmethod
    def parse(cls, columns: str | Mapping[str, str] | None) -> "Choices":
        if isinstance(columns, str):
            pairs = [pair.rpartition("=")[::2] for pair in columns.split(",") if pair.strip()]
        elif columns is None or isinstance(columns, Mapping):
            pairs = [(str(header), str(meaning)) for header, meaning in (columns or {}).items()]
        else:
            raise InputError("columns must be text such as a=constant,c=quadratic, or a mapping")
        meanings = {}
        for header, word in pairs:
            if not header.strip():
                raise InputError(f"--columns: write {quoted(word)} as HEADER=MEANING")
            meaning = word.strip().casefold()
            meaning = _ALIASES.get(meaning, meaning)
            if meaning not in MEANINGS:
                hint = did_you_mean(meaning, MEANINGS) or f"; it can be {listing(MEANINGS)}"
                raise InputError(f"--columns: a column cannot mean {quoted(word)}{hint}")
            meanings[header.strip()] = meaning
        return cls(meanings)

    def given(self, header: str) -> str | None:
        """The meaning that the user gave to a header, typed with or without its measure."""
        for typed, meaning in self.meanings.items():
            if _same(typed, header):
                return meaning
        return None

    def meaning(self, header: str) -> str | None:
        return self.given(header) or _BY_SPELLING.get(parse_header(header).word, (None,))[0]

    def meanings_in(self, row: Row) -> set[str | None]:
        return {self.meaning(cell) for cell in row.cells if cell}

    def assign(self, records: Records, wanted: Collection[str]) -> dict[str, int]:
        """The column that has each of these meanings, where there is one."""
        headers = records.headers
        columns = {}
        for meaning in wanted:
            found = [i for i, header in enumerate(headers) if self.given(header) == meaning]
            found = found or [i for i, h in enumerate(headers) if self.meaning(h) == meaning]
            if len(found) > 1 and meaning not in ("name", "hour", "date"):
                raise rivals(records, found, meaning)
            if found:
                columns[meaning] = min(found, key=lambda index: _rank(headers[index]))
        return columns

    def check_used(self, records: Records, meanings: Collection[str]) -> None:
        """Refuse a choice of one of these meanings whose header the table does not have."""
        for typed, meaning in self.meanings.items():
            if meaning in meanings and not any(_same(typed, h) for h in records.headers):
                cause = f"has no column {quoted(typed)}, which --columns names"
                raise InputError(
                    f"{records.grid.name}: {cause}{did_you_mean(typed, records.headers)}"
                )


def rivals(records: Records, columns: list[int], meaning: str) -> InputError:
    first, second = (records.headers[column] for column in columns[:2])
    advice = "rename one" if first == second else f'choose with --columns "{second}=ignore"'
    cause = f"columns {quoted(first)} and {quoted(second)} both look like {meaning}"
    return InputError(f"{records.grid.name}: {cause}; {advice}")


def reading_note(records: Records, meanings: Mapping[int, str]) -> str:
    """Which column was read as what, and which were left out."""
    read, ignored = [], []
    for column, header in enumerate(records.headers):
        if column in meanings:
            same = header == meanings[column]
            read.append(header if same else f"{quoted(header)} as {meanings[column]}")
        elif header or any(row[column] for row in records.rows):
            ignored.append(quoted(header) if header else f"column {column + 1}")
    note = f"{records.grid.name}: read {', '.join(read)}"
    return f"{note}; ignored {', '.join(ignored)}" if ignored else note


def plain_name(text: str) -> str:
    """A unit's name on one line. Programs that store every number as a float turn 7 into 7.0."""
    whole = re.fullmatch(r"(\d+)[.,]0{1,2}", text)
    return whole[1] if whole else " ".join(text.split())


def quantity(records: Records, row: Row, column: int) -> float:
    """A cell as a number small enough to compute with."""
    value = records.number(row, column)
    if abs(value) > LARGEST_NUMBER:
        raise records.error(row, column, f"{value:g} is past the limit of {LARGEST_NUMBER:g}")
    return value


def megawatts_per(records: Records, column: int) -> float:
    """What turns the column's numbers into MW."""
    header = records.headers[column]
    measure = parse_header(header).measure
    if measure.startswith(("%", "pu", "perunit")) or states_factor(header):
        raise InputError(f"{records.grid.name}: column {quoted(header)} is not in MW; convert it")
    return 1e-3 if measure.startswith("kw") else 1e3 if measure.startswith("gw") else 1.0


def _same(typed: str, header: str) -> bool:
    mine, theirs = parse_header(typed), parse_header(header)
    if not mine.word:
        return typed == header
    return mine.word == theirs.word and mine.measure in ("", theirs.measure)


def _rank(header: str) -> int:
    return _BY_SPELLING.get(parse_header(header).word, ("", 0))[1]
