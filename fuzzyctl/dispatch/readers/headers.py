"""A column's header, taken apart into its words and its measure."""

import functools
import re
import unicodedata
from dataclasses import dataclass

from fuzzyctl.dispatch.readers.measures import Measure, parse_measure

_LONGEST = 200  # letters; anything longer is prose
_BRACKETED = re.compile(r"[(\[{](.*)[)\]}]")
_INNERMOST = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_MEASURE_START = re.compile(r"(?<=[ ,:])(?=\S)|(?<=\w)(?=[$€£%/])|(?<=[a-z]{3})(?=[kmg]wh?$)")
# Without brackets these are more often words: "P min", "cost a", "unit g".
_WORD_OR_MEASURE = re.compile(
    r"(?:/?[a-z]\d?|mins?|minutes?|hours?|hrs?|mu|ct|years?|days?|starts?)(?: (?!per).*)?"
)
_SUBSCRIPT = re.compile(r"[(\[{](max|min|up|down)[)\]}]")
_OVER_MW = re.compile(r"(?<=\w) ?/ ?([kmg]w)$")  # as physicists write it: "Pmax / MW"
_GAS_OR_WORD = re.compile(r"[cs]o2|n2o|ch4|[^\W\d_]+|\d+")
_NUMERATOR = re.compile(r"^[^\s\d/]{1,4} ?(?=/|per )")
_OTHER_MEASURE = re.compile(r"[kg]w|btu|kcal|%|/(min|s(ec)?$)|per(min|sec)")
_LATEX = re.compile(r"\$(\\?[a-zA-Z][^$ /]*)\$")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")


@dataclass(frozen=True)
class Header:
    word: str  # "P_min (MW)" has the word "pmin"
    words: tuple[str, ...]  # and the words "p" and "min"; those in brackets count too
    measure: Measure  # of no kind if the header states none
    written: str = ""  # the measure, or whatever else stands in brackets

    @property
    def has_unread_measure(self) -> bool:
        """Whether its brackets hold something like kW, among words that are not understood."""
        return self.measure == Measure() and bool(_OTHER_MEASURE.search(self.written))

    def has(self, pattern: str) -> bool:
        """Whether its words, with spaces between them, hold this regular expression."""
        return bool(re.search(pattern, " ".join(self.words)))


@functools.lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    text = _CAMEL_CASE.sub(" ", unicodedata.normalize("NFKC", text[:_LONGEST]))
    text = _LATEX.sub(r"\1", text)
    plain = " ".join(text.casefold().replace("_", " ").split())
    if not re.search(r"time|step|interval|period|duration", plain):
        plain = _SUBSCRIPT.sub(r" \1", plain)
    if not re.search(r"[$€£(\[]|cost|price|usd|eur|rs|rad", plain):
        plain = _OVER_MW.sub(r" (\1)", plain)
    rest, written, measure = _without_measure(plain)
    before, *bracketed = re.split(r"(?<=\S) ?[(\[{]", rest, maxsplit=1)
    word = re.sub(r"\W", "", before) or re.sub(r"[^\w/$€£%]", "", written)
    written = re.sub(r"[^\w/$€£%]", "", "".join([*bracketed, written]))
    return Header(word, tuple(_GAS_OR_WORD.findall(rest)), measure or Measure(), written)


def _without_measure(plain: str) -> tuple[str, str, Measure | None]:
    """The rest of the header, and its measure as written and as read."""
    for found in (*_BRACKETED.finditer(plain), *_INNERMOST.finditer(plain)):
        is_word = re.fullmatch(r"[acpr]|\d+", found[1])
        if not is_word and (measure := parse_measure(found[1])):
            return f"{plain[: found.start()]} {plain[found.end() :]}".strip(), found[1], measure
    for found in _BRACKETED.finditer(plain):  # an unknown currency, as in MXN/kWh
        measure = parse_measure(_NUMERATOR.sub("", found[1]))
        if measure and measure.per_mw and not measure.kind:
            return f"{plain[: found.start()]} {plain[found.end() :]}".strip(), found[1], measure
    for start in (0, *(found.start() for found in _MEASURE_START.finditer(plain))):
        tail = plain[start:]
        measure = parse_measure(tail)
        if measure and _is_meant_as_measure(plain[:start], tail, measure):
            return plain[:start].strip(), tail, measure
    return plain, "", None


def _is_meant_as_measure(head: str, tail: str, measure: Measure) -> bool:
    if not head:  # a header such as "MW" or "$/MWh"
        is_rate = "/" in tail and not re.match(r"[acp][ (/]|\d", tail)
        return is_rate or (measure.kind in ("power", "energy") and tail.isalpha() and tail != "w")
    if re.fullmatch(r"[kmg]w min", tail):
        return "ramp" in head
    if re.match(r"[acpr](?:[ ,]|/h|[$€£])|\d+ (?!min)", tail):  # "cost c $/h", "cost 2 $/h"
        return False
    return not _WORD_OR_MEASURE.fullmatch(tail) or bool(re.fullmatch(r"[tg] [km]wh", tail))
