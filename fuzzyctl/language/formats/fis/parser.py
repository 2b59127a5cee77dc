"""Reads MATLAB's `.fis` into the same syntax as FCL, so both are checked by the same code."""

import math
import re
from dataclasses import dataclass, field

from fuzzyctl.errors import listing
from fuzzyctl.fuzzy.controller import Span
from fuzzyctl.fuzzy.operators import S_NORMS, T_NORMS
from fuzzyctl.language.analysis.declarations import repeated
from fuzzyctl.language.diagnostics import Report, quote
from fuzzyctl.language.formats.fis.rules import Listed, numbers_in, read_rule
from fuzzyctl.language.spellings import MATLAB, MATLAB_METHODS, OPERATORS
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.keywords import DEFINING, FUNCTION_BLOCK
from fuzzyctl.language.syntax.tokens import LINE_START, NAME, NUMBER, Token

_SECTION = re.compile(rf"{LINE_START}\[ *+(?:System|Input *+1) *+\]", re.IGNORECASE)
OURS = "% fuzzyctl: "  # starts a line that other readers must take for a comment
_CONTENT = re.compile(rf"[\s\ufeff]*+(?:{OURS})?((?:'[^']*+'|[^%#\x1a])*+)")
_HEADING = re.compile(r"\[\s*+(system|rules|(?:input|output)\s*+[0-9]{1,6})\s*+\]", re.IGNORECASE)
_ENTRY = re.compile(r"(\w++)\s*+=\s*+(.*)")
_TERM = re.compile(r"'(.*?)'\s*+:\s*+'([^']*+)'\s*+,?\s*+\[([^\]]*+)\]")
_OPERATORS = {"AndMethod": "AND", "OrMethod": "OR", "ImpMethod": "ACT", "AggMethod": "ACCU"}
_DEFAULTS = ("Default", "LockPrevious", "LockRange")  # fuzzylite's additions
_KEYS = {
    "system": (
        "Name",
        "Type",
        "Version",
        "NumInputs",
        "NumOutputs",
        "NumRules",
        "DefuzzMethod",
        "DisableStructuralChecks",
        *_OPERATORS,
    ),
    "variable": ("Name", "Range", "NumMFs", *_DEFAULTS),
}


@dataclass
class _Section:
    span: Span
    entries: dict[str, Token] = field(default_factory=dict)
    lines: list[Token] = field(default_factory=list)  # of rules
    damaged: bool = False


def is_fis(text: str) -> bool:
    return bool(_SECTION.search(text))


def parse_fis(report: Report) -> tree.Document:
    sections = _sections(report)
    if "system" not in sections:
        if not report.errors:
            report.error("empty", (0, 0), "there is no [System] section", "a .fis file starts so")
        return tree.Document([], [], [])
    system = sections["system"]
    system.damaged = any(section.damaged for section in sections.values())
    function = tree.Block(FUNCTION_BLOCK, _text(system, "Name"), opening=system.span)
    if (kind := _text(system, "Type")) and kind.key not in ("MAMDANI", "SUGENO", "TAKAGI-SUGENO"):
        _choice(kind, "Type", ["mamdani", "sugeno"], report)
    method = _method(system, bool(kind and "SUGENO" in kind.key), report)
    listed: dict[str, list[Listed]] = {}
    for role in ("Input", "Output"):
        mine = [key for key in sections if key.startswith(role.lower())]
        mine.sort(key=lambda key: int(key[len(role) :]))
        function.damaged |= not _counted(system, f"Num{role}s", len(mine), report)
        listed[role] = [_variable(sections[key], role, method, function, report) for key in mine]
    lines = sections["rules"].lines if "rules" in sections else []
    block = tree.Block("RULEBLOCK", None, list(_operators(system, report)))
    function.damaged |= system.damaged and not lines
    if not function.damaged:
        _counted(system, "NumRules", len(lines), report)
        rules = (read_rule(line, listed["Input"], listed["Output"], report) for line in lines)
        block.statements += [rule for rule in rules if rule]
    function.statements.append(block)
    return tree.Document([function], [], [])


def _sections(report: Report) -> dict[str, _Section]:
    sections: dict[str, _Section] = {}
    title, section = "", _Section((0, 0), damaged=True)
    for start, line in zip(report.source.line_starts, report.source.lines, strict=True):
        content = _CONTENT.match(line)
        if not (content and (text := content[1].rstrip())):
            continue
        token = Token(NAME, text, start + content.start(1), start + content.start(1) + len(text))
        if heading := _HEADING.fullmatch(text):
            title, section = "".join(heading[1].lower().split()), _Section(token.span)
            if (first := sections.setdefault(title, section)) is not section:
                repeated(report, token.span, text, first.span)
        elif text.startswith("["):
            known = "use [System], [Input1], [Output1] or [Rules]"
            report.error("syntax", token.span, f"there is no section {quote(text)}", known)
            title, section.damaged = "", True
        elif title == "rules":
            section.lines.append(token)
        elif title and not _add_entry(section, token, _KEYS.get(title, _KEYS["variable"]), report):
            title, section.damaged = "", True  # a heading may be lost, so skip to the next
    return sections


def _add_entry(section: _Section, line: Token, keys: tuple[str, ...], report: Report) -> bool:
    """Whether the section goes on."""
    if not (entry := _ENTRY.fullmatch(line.text)):
        report.error("syntax", line.span, 'expected a key and "="', "write it like this: Name='x'")
        return False
    key = next((key for key in keys if key.lower() == entry[1].lower()), entry[1].upper())
    value = _part(line, entry, 2)
    if key not in keys and not ("NumMFs" in keys and re.fullmatch("MF[0-9]{1,6}", key)):
        span, message = _part(line, entry, 1).span, f"there is no key {quote(entry[1])} here"
        report.misspelt("unknown-keyword", span, message, entry[1], keys, f"use {listing(keys)}")
        section.damaged = True
    elif (first := section.entries.setdefault(key, value)) is not value:
        repeated(report, line.span, key, first.span)
        return False
    return True


def _part(whole: Token, match: re.Match[str], group: int) -> Token:
    start = whole.start + match.start(group)
    return Token(NAME, match[group], start, start + len(match[group]))


def _text(section: _Section, key: str) -> Token | None:
    value = section.entries.get(key)
    if value and (quoted := re.fullmatch(r"['\"](.*)['\"]", value.text)):
        value = _part(value, quoted, 1)
    return value if value and value.text else None


def _counted(section: _Section, key: str, found: int, report: Report) -> bool:
    stated = section.entries.get(key)
    if stated is None or stated.text == str(found):
        return True
    if not section.damaged:
        message = f"{key} is {quote(stated.text)}, but there are {found}"
        report.error("wrong-count", stated.span, message, "see if a part of the file is lost")
    return False


def _choice(word: Token, key: str, known: list[str], report: Report) -> str | None:
    if word.text.lower() in known:
        return word.text.lower()
    message = f"{key} cannot be {quote(word.text)}"
    report.misspelt("unknown-value", word.span, message, word.text, known, f"use {listing(known)}")
    return None


def _setting(key: str, value: str, span: Span) -> tree.Setting:
    return tree.Setting(key, [Token(NAME, value, *span)], span=span)


def _method(system: _Section, is_sugeno: bool, report: Report) -> tree.Setting:
    word = _text(system, "DefuzzMethod")
    choice = _choice(word, "DefuzzMethod", list(MATLAB_METHODS), report) if word else None
    method = MATLAB_METHODS[choice] if choice else "COGS" if is_sugeno else "COG"
    return _setting("METHOD", method, word.span if word else system.span)


def _operators(system: _Section, report: Report) -> list[tree.Setting]:
    settings = []
    for key, keyword in _OPERATORS.items():
        family = T_NORMS if keyword in ("AND", "ACT") else S_NORMS
        known = [name for name, operator in OPERATORS[MATLAB].items() if operator in family]
        word = _text(system, key)
        choice = _choice(word, key, known, report) if word else None
        operator = OPERATORS[MATLAB][choice] if choice else family[0]
        settings.append(_setting(keyword, operator.name, word.span if word else system.span))
    return settings


def _variable(
    section: _Section, role: str, method: tree.Setting, function: tree.Block, report: Report
) -> Listed:
    """Add a variable's declaration and block to the function."""
    name = _own_name(section, function, report)
    keyword = "FUZZIFY" if role == "Input" else "DEFUZZIFY"
    block = tree.Block(keyword, name, opening=section.span, damaged=section.damaged)
    block.statements += [method] if role == "Output" else []
    block.statements += _range_and_default(section, report)
    if role == "Output" and not block.all(tree.Default):
        block.statements += map(_middle, block.all(tree.Range))
    terms = {
        int(key[2:]): _term(value, report)
        for key, value in section.entries.items()
        if key.startswith("MF")
    }
    block.damaged |= not _counted(section, "NumMFs", len(terms), report)
    block.statements += terms.values()
    declaration = tree.Declaration([name], None)
    function.statements += [tree.Block(f"VAR_{role.upper()}", None, [declaration]), block]
    return Listed(name.text, terms, block)


def _own_name(section: _Section, function: tree.Block, report: Report) -> Token:
    """Rules go by number, so a name that is missing or taken need cause no further error."""
    name, earlier = _text(section, "Name"), function.blocks(*DEFINING)
    if name is None:
        if not section.damaged:
            report.error("syntax", section.span, "this variable has no name", "add Name='x'")
    elif first := next((b.name for b in earlier if b.name and b.name.text == name.text), None):
        repeated(report, name.span, f"the variable {name.text}", first.span)
    else:
        return name
    return Token(NAME, f"variable {len(earlier) + 1}", *section.span)


def _range_and_default(section: _Section, report: Report) -> list[tree.Statement]:
    statements: list[tree.Statement] = []
    for key, count in (("Range", 2), ("Default", 1)):
        if (value := section.entries.get(key)) and (found := numbers_in(value, report)) is not None:
            if len(found) != count:
                example = "write Range=[0 10]" if key == "Range" else "write Default=0"
                report.error("syntax", value.span, f"{key} cannot be {quote(value.text)}", example)
            elif key == "Range":
                statements.append(tree.Range(*found, span=value.span))
            else:
                statements.append(tree.Default(found[0], False, span=value.span))
    locks = [
        Token(NAME, key.removeprefix("Lock"), *value.span)
        for key, value in section.entries.items()
        if key.startswith("Lock") and value.key in ("1", "TRUE")
    ]
    return [*statements, tree.Setting("LOCK", locks)] if locks else statements


def _middle(limits: tree.Range) -> tree.Default:
    """Where no rule fires, MATLAB gives the middle of the range."""
    middle = limits.low.value / 2 + limits.high.value / 2
    value = Token(NUMBER, repr(middle), *limits.span) if math.isfinite(middle) else None
    return tree.Default(value, False)


def _term(value: Token, report: Report) -> tree.TermDefinition:
    match = _TERM.fullmatch(value.text)
    if not (match and match[1] and match[3].strip(" \t,")):
        message = "expected a term's name, its shape and its numbers"
        report.error("syntax", value.span, message, "write it like this: 'low':'trimf',[0 1 2]")
        return tree.TermDefinition(
            Token(NAME, f"term at {value.start}", *value.span), span=value.span
        )
    numbers = numbers_in(_part(value, match, 3), report) or []
    return tree.TermDefinition(
        _part(value, match, 1), _part(value, match, 2), numbers, span=value.span
    )
