"""Reads MATLAB's `.fis` into the same syntax as FCL, so both are checked by the same code.

What MATLAB lets pass, such as a stale count or a repeated name, is a warning.
"""

import re

from fuzzyctl.fuzzy.operators import S_NORMS, T_NORMS
from fuzzyctl.language.diagnostics import Report, quote
from fuzzyctl.language.formats.fis.rules import Listed, RuleReader, row_words
from fuzzyctl.language.formats.fis.sections import OPERATOR_KEYS, Section, read_sections
from fuzzyctl.language.formats.fis.variables import read_variable
from fuzzyctl.language.formats.lines import choice, setting
from fuzzyctl.language.spellings import MATLAB, MATLAB_METHODS, OPERATORS
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.keywords import FUNCTION_BLOCK
from fuzzyctl.language.syntax.tokens import LINE_START, NAME, Token

_SECTION = re.compile(rf"{LINE_START}\[ *+(?:System|Input *+1) *+\]", re.IGNORECASE)
_WEIGHING_TYPES = ("sugeno", "takagi-sugeno", "tsukamoto")
_TYPES = ("mamdani", *_WEIGHING_TYPES, "larsen", "hybrid")  # all but two are fuzzylite's


def is_fis(text: str) -> bool:
    return bool(_SECTION.search(text))


def parse_fis(report: Report) -> tree.Document:
    sections = read_sections(report)
    if "system" not in sections:
        if not report.errors:
            report.error("empty", (0, 0), "there is no [System] section", "a .fis file starts so")
        return tree.Document([], [], [])
    system = sections["system"]
    system.damaged = any(section.damaged for section in sections.values())
    function = tree.Block(FUNCTION_BLOCK, system.text("Name"), opening=system.span)
    word = system.text("Type")
    is_sugeno = bool(word and choice(word, "Type", _TYPES, report) in _WEIGHING_TYPES)
    method = _method(system, is_sugeno, report)
    listed: dict[str, list[Listed]] = {}
    for role in ("Input", "Output"):
        mine = [key for key in sections if key.startswith(role.lower())]
        mine.sort(key=lambda key: int(key[len(role) :]))
        own_method = method if role == "Output" else None
        listed[role] = [read_variable(sections[k], k, own_method, function, report) for k in mine]
    lines = sections["rules"].lines if "rules" in sections else []
    block = tree.Block("RULEBLOCK", None, list(_operators(system, report)))
    function.damaged |= not _has_all_variables(system, listed, lines, report)
    function.damaged |= system.damaged and not lines
    if not function.damaged:
        _count_rules(system, len(lines), report)
        reader = RuleReader(listed["Input"], listed["Output"], report)
        block.statements += [rule for line in lines if (rule := reader.rule(line))]
        if is_sugeno and method.key == MATLAB_METHODS["wtaver"].upper():
            reader.warn_of_blank_outputs()
    function.statements.append(block)
    return tree.Document([function], [], [])


def _has_all_variables(
    system: Section, listed: dict[str, list[Listed]], lines: list[Token], report: Report
) -> bool:
    """A wrong count is only stale if the rules have a column for each variable that is there."""
    columns = sum(map(len, listed.values()))
    rules_fit = bool(lines) and len(row_words(lines[0].text)) == columns + 2
    is_whole = True
    for role, variables in listed.items():
        if not system.is_count(key := f"Num{role}s", len(variables)):
            stated = system.entries[key]
            message = f"{key} is {quote(stated.text)}, but there are {len(variables)}"
            if rules_fit:
                report.warn("stale-count", stated.span, message, "those that are there are read")
            elif not system.damaged:
                suggestion = "see if a part of the file is lost"
                report.error("wrong-count", stated.span, message, suggestion)
            is_whole &= rules_fit
    return is_whole


def _count_rules(system: Section, found: int, report: Report) -> None:
    if system.is_count("NumRules", found) or system.damaged:
        return
    stated = system.entries["NumRules"]
    message = f"NumRules is {quote(stated.text)}, but there are {found}"
    if found:
        suggestion = "those that are there are read; see if any are lost"
        report.warn("stale-count", stated.span, message, suggestion)
    else:
        report.error("wrong-count", stated.span, message, "see if the end of the file is lost")


def _method(system: Section, is_sugeno: bool, report: Report) -> Token:
    """As FCL spells it, in the place of MATLAB's word."""
    word = system.text("DefuzzMethod")
    chosen = choice(word, "DefuzzMethod", MATLAB_METHODS, report) if word else None
    method = MATLAB_METHODS[chosen or ("wtaver" if is_sugeno else "centroid")]
    return Token(NAME, method, *(word.span if word else system.span))


def _operators(system: Section, report: Report) -> list[tree.Setting]:
    settings = []
    for key, keyword in OPERATOR_KEYS.items():
        family = T_NORMS if keyword in ("AND", "ACT") else S_NORMS
        known = [name for name, operator in OPERATORS[MATLAB].items() if operator in family]
        word = system.text(key)
        chosen = choice(word, key, known, report) if word else None
        operator = OPERATORS[MATLAB][chosen] if chosen else family[0]
        settings.append(setting(keyword, operator.name, word.span if word else system.span))
    return settings
