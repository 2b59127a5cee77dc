"""Cuts an `.fll` file into its engine, variables and rule blocks, and those into entries."""

import re
from dataclasses import dataclass, field

from fuzzyctl.errors import listing
from fuzzyctl.language.analysis.declarations import repeated
from fuzzyctl.language.diagnostics import Report, quote
from fuzzyctl.language.formats.lines import choice, part
from fuzzyctl.language.syntax.tokens import NAME, Token

ENGINE, INPUT, OUTPUT, RULE_BLOCK = "Engine", "InputVariable", "OutputVariable", "RuleBlock"

_VARIABLE_KEYS = ("description", "enabled", "range", "lock-range", "term")
_KEYS = {
    ENGINE: ("description",),
    INPUT: _VARIABLE_KEYS,
    OUTPUT: (*_VARIABLE_KEYS, "aggregation", "defuzzifier", "default", "lock-previous"),
    RULE_BLOCK: (
        "description",
        "enabled",
        "conjunction",
        "disjunction",
        "implication",
        "activation",
        "rule",
    ),
}
_HEADINGS = {heading.upper(): heading for heading in _KEYS}
_BEFORE_VERSION_6 = {"accumulation": "aggregation", "lock-valid": "lock-previous"}
_CONTENT = re.compile(r"[\s\ufeff]*+([^#\x1a]*+)")
_ENTRY = re.compile(r"([\w-]++)\s*+:\s*+(.*)")


@dataclass
class Section:
    heading: str
    word: Token  # the heading as written
    name: Token
    entries: dict[str, Token] = field(default_factory=dict)
    items: list[Token] = field(default_factory=list)  # its terms or its rules
    damaged: bool = False

    def given(self, key: str) -> Token | None:
        """A value, unless it is empty or "none"."""
        value = self.entries.get(key)
        return value if value and value.key not in ("", "NONE") else None

    def flag(self, key: str, otherwise: bool, report: Report) -> bool:
        word = self.given(key)
        chosen = choice(word, key, ("true", "false"), report) if word else None
        return chosen == "true" if chosen else otherwise


def read_sections(report: Report) -> list[Section]:
    sections: list[Section] = []
    is_lost = False  # after an unknown word, which may have been meant for a heading
    for start, line in zip(report.source.line_starts, report.source.lines, strict=True):
        content = _CONTENT.match(line)
        if not (content and (text := content[1].rstrip())):
            continue
        whole = Token(NAME, text, start + content.start(1), start + content.start(1) + len(text))
        entry = _ENTRY.fullmatch(text)
        if entry and (heading := _HEADINGS.get(entry[1].upper())):
            sections.append(Section(heading, part(whole, entry, 1), part(whole, entry, 2)))
            is_lost = False
        elif not is_lost:
            is_lost = not _add_entry(sections[-1] if sections else None, whole, entry, report)
            if is_lost and sections:
                sections[-1].damaged = True
    return sections


def _add_entry(
    section: Section | None, line: Token, entry: re.Match[str] | None, report: Report
) -> bool:
    """Whether the section goes on."""
    if entry is None:
        example = "write it like this: range: 0 10"
        report.error("syntax", line.span, 'expected a key and ":"', example)
        return False
    word, value = part(line, entry, 1), part(line, entry, 2)
    key, keys = _BEFORE_VERSION_6.get(word.text, word.text.lower()), _KEYS[ENGINE]
    keys = _KEYS[section.heading] if section else keys
    if key not in keys:
        message, known = f"there is no key {quote(word.text)} here", [*keys, *_KEYS]
        report.misspelt("unknown-keyword", word.span, message, key, known, f"use {listing(keys)}")
        return False
    if section is None or key == "description":
        return True
    if key in ("term", "rule"):
        section.items.append(value)
    elif (first := section.entries.setdefault(key, value)).text != value.text:
        repeated(report, line.span, key, first.span)
        return False
    return True
