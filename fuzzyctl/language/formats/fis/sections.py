"""Cuts a `.fis` file into its sections, and those into keys and values."""

import difflib
import re
from dataclasses import dataclass, field

from fuzzyctl.fuzzy.controller import Span
from fuzzyctl.language.analysis.declarations import repeated
from fuzzyctl.language.diagnostics import Report, change, quote
from fuzzyctl.language.formats.lines import part
from fuzzyctl.language.syntax.tokens import NAME, Token

OURS = "% fuzzyctl: "  # starts a line that other readers must take for a comment
OPERATOR_KEYS = {"AndMethod": "AND", "OrMethod": "OR", "ImpMethod": "ACT", "AggMethod": "ACCU"}

_CONTENT = re.compile(rf"[\s\ufeff]*+(?:{OURS})?((?:'[^']*+'|[^%#\x1a']++|')*+)")
_HEADING = re.compile(r"\[\s*+(system|rules|(?:input|output)\s*+[0-9]{1,6})\s*+\]", re.IGNORECASE)
_ENTRY = re.compile(r"(\w++)\s*+=\s*+(.*)")
_TERM_KEY = re.compile("MF[0-9]{1,6}", re.IGNORECASE)
_SYSTEM_KEYS = (
    "Name",
    "Type",
    "Version",
    "NumInputs",
    "NumOutputs",
    "NumRules",
    "DefuzzMethod",
    "DisableStructuralChecks",
    *OPERATOR_KEYS,
)
_FUZZYLITE_KEYS = ("Default", "LockPrevious", "LockRange", "Enabled")
_VARIABLE_KEYS = ("Name", "Range", "NumMFs", *_FUZZYLITE_KEYS)
_SLIP = 0.75  # an unknown key so like a known one is a slip, and must not be passed over


@dataclass
class Section:
    span: Span
    entries: dict[str, Token] = field(default_factory=dict)
    terms: list[tuple[Token, Token]] = field(default_factory=list)  # keys and values
    lines: list[Token] = field(default_factory=list)  # of rules
    damaged: bool = False

    def text(self, key: str) -> Token | None:
        """A value without its quotes, unless it is empty."""
        value = self.entries.get(key)
        if value and (quoted := re.fullmatch(r"['\"](.*)['\"]", value.text)):
            value = part(value, quoted, 1)
        return value if value and value.text.strip() else None

    def is_count(self, key: str, found: int) -> bool:
        """Whether the count under this key is right, or is not given."""
        stated = self.entries.get(key)
        return stated is None or re.fullmatch(rf"0*{found}(\.0*)?", stated.text) is not None


def read_sections(report: Report) -> dict[str, Section]:
    """By their titles in lower case."""
    sections: dict[str, Section] = {}
    title, section = "", Section((0, 0), damaged=True)
    for start, line in zip(report.source.line_starts, report.source.lines, strict=True):
        content = _CONTENT.match(line)
        if not (content and (text := content[1].rstrip().removesuffix(";").rstrip())):
            continue
        token = Token(NAME, text, start + content.start(1), start + content.start(1) + len(text))
        if not text.startswith("["):
            if title == "rules":
                section.lines.append(token)
            elif title and not _add_entry(section, token, title == "system", report):
                title, section.damaged = "", True  # a heading may be lost, so skip to the next
        elif heading := _HEADING.fullmatch(text):
            title, section = "".join(heading[1].lower().split()), Section(token.span)
            if (first := sections.setdefault(title, section)) is not section:
                repeated(report, token.span, text, first.span)
        else:
            known = "use [System], [Input1], [Output1] or [Rules]"
            report.error("syntax", token.span, f"there is no section {quote(text)}", known)
            title, section.damaged = "", True
    return sections


def _add_entry(section: Section, line: Token, is_system: bool, report: Report) -> bool:
    """Whether the section goes on."""
    if not (entry := _ENTRY.fullmatch(line.text)):
        report.error("syntax", line.span, 'expected a key and "="', "write it like this: Name='x'")
        return False
    word, value = part(line, entry, 1), part(line, entry, 2)
    keys = {key.upper(): key for key in (_SYSTEM_KEYS if is_system else _VARIABLE_KEYS)}
    if _TERM_KEY.fullmatch(word.text) and not is_system:
        section.terms.append((word, value))
    elif word.key not in keys:
        _unknown_key(section, word, keys, report)
    elif (first := section.entries.setdefault(keys[word.key], value)).text != value.text:
        repeated(report, line.span, keys[word.key], first.span)
        return False
    return True


def _unknown_key(section: Section, word: Token, keys: dict[str, str], report: Report) -> None:
    message = f"there is no key {quote(word.text)} here"
    if alike := difflib.get_close_matches(word.key[:40], keys, 1, _SLIP):
        meant = keys[alike[0]]
        fix = change(word.span, meant)
        report.error("unknown-keyword", word.span, message, f"did you mean {meant}?", fix)
        section.damaged = True
    else:
        report.warn("ignored", word.span, message, "the line is skipped")
