"""The inputs and outputs of a `.fis` file. Rules go by number, so names may repeat or be blank."""

import math
import re
from collections.abc import Container
from dataclasses import replace

from fuzzyctl.language.analysis.terms import spelling_of
from fuzzyctl.language.diagnostics import Report, quote
from fuzzyctl.language.dialects import FIS
from fuzzyctl.language.formats.fis.rules import Listed
from fuzzyctl.language.formats.fis.sections import Section
from fuzzyctl.language.formats.lines import add_variable, formula_term, numbers_in, part, setting
from fuzzyctl.language.spellings import FUZZYLITE_IN_FIS, MATLAB
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.keywords import DEFINING
from fuzzyctl.language.syntax.tokens import NAME, NUMBER, Token

_TERM = re.compile(r"""['"](.*?)['"]\s*+:\s*+['"]([^'"]*+)['"]\s*+,?\s*+\[([^\]]*+)\]""")
_BY_POSITION = {"SOM": "LM", "LOM": "RM"}  # the same, where no value is negative


def read_variable(
    section: Section, title: str, method: Token | None, function: tree.Block, report: Report
) -> Listed:
    """Add a variable's declaration and block to the function. An input has no `method`."""
    block = tree.Block("DEFUZZIFY" if method else "FUZZIFY", None, opening=section.span)
    block.damaged = section.damaged
    name = _name_block(block, section.text("Name"), title, function, report)
    block.statements += _range_and_default(section, report)
    if method:
        block.statements.append(_method(method, name, block.all(tree.Range), report))
        if not block.all(tree.Default):
            block.statements += map(_middle, block.all(tree.Range))
    terms = _terms(section, block, report)
    block.statements += terms.values()
    add_variable(function, block)
    return Listed(name, terms, block)


def _name_block(
    block: tree.Block, word: Token | None, title: str, function: tree.Block, report: Report
) -> str:
    taken = {b.name.text: b for b in function.blocks(*DEFINING) if b.name}
    if word is None:
        block.name = Token(NAME, _unused(title, taken), *block.opening)
        if not block.damaged:
            suggestion = f"it is called {block.name.text}"
            report.warn("renamed", block.opening, "this variable has no name", suggestion)
    elif word.text not in taken:
        block.name = word
    elif taken[word.text].keyword != block.keyword and f"{word.text}_" not in taken:
        block.name, block.title = replace(word, text=f"{word.text}_"), word.text
        message = f"an input is called {quote(word.text)} too"
        suggestion = f"results keep this output's name; in rules and messages it is {word.text}_"
        report.warn("renamed", word.span, message, suggestion)
    else:
        number = title.removeprefix("input").removeprefix("output")
        block.name = _renamed(word, f"{word.text}_{number}", taken, "variable", report)
    return block.name.text


def _renamed(word: Token, name: str, taken: Container[str], what: str, report: Report) -> Token:
    name = _unused(name, taken)
    message = f"an earlier {what} is called {quote(word.text)}" if word.text else "a name is blank"
    report.warn("renamed", word.span, message, f"this {what} is called {name}")
    return replace(word, text=name)


def _unused(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_"
    return name


def _method(word: Token, output: str, ranges: list[tree.Range], report: Report) -> tree.Setting:
    if word.key in _BY_POSITION and ranges and ranges[0].low.value >= 0:
        return setting("METHOD", _BY_POSITION[word.key], word.span)
    if word.key in _BY_POSITION:
        size, side = ("least", "left") if word.key == "SOM" else ("greatest", "right")
        message = f"as in MATLAB, {output} is the maximum of {size} magnitude"
        others = f"Octave and fuzzylite take the {side}most, which differs where it can be negative"
        report.warn("by-magnitude", word.span, message, others)
    return setting("METHOD", word.text, word.span)


def _range_and_default(section: Section, report: Report) -> list[tree.Statement]:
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
    if (enabled := section.entries.get("Enabled")) and enabled.key not in ("1", "TRUE"):
        message = "a variable of a .fis file cannot be disabled"
        report.error("unknown-value", enabled.span, message, "export the engine as .fll")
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


def _terms(section: Section, block: tree.Block, report: Report) -> dict[int, tree.TermDefinition]:
    """By the numbers that rules know them by."""
    count, numbers = len(section.terms), [int(key.text[2:]) for key, _ in section.terms]
    is_counted = section.is_count("NumMFs", count)
    if not is_counted:
        _report_count(section, block, has_gaps=max(numbers, default=0) > count, report=report)
    if len(set(numbers)) < count or (is_counted and sorted(numbers) != list(range(1, count + 1))):
        key = next(key for at, (key, _) in enumerate(section.terms) if numbers[at] != at + 1)
        message = f"the terms are not numbered from 1 to {count}"
        report.warn("stale-count", key.span, message, "rules are taken to count them in this order")
        numbers = list(range(1, count + 1))
    terms = {n: _term(value, report) for n, (_, value) in zip(numbers, section.terms, strict=True)}
    taken, earlier = {term.name.text for term in terms.values()}, {""}
    for number, term in terms.items():
        if (name := term.name.text) in earlier:
            new_name = f"{name}_{number}" if name else f"mf{number}"
            term.name = _renamed(term.name, new_name, taken, "term", report)
        earlier.add(name)
        taken.add(term.name.text)
    return terms


def _report_count(section: Section, block: tree.Block, has_gaps: bool, report: Report) -> None:
    stated = section.entries["NumMFs"]
    message = f"NumMFs is {quote(stated.text)}, but there are {len(section.terms)}"
    if section.terms and not (has_gaps or section.damaged):
        report.warn("stale-count", stated.span, message, "those that are there are read")
    elif not section.damaged:
        report.error("wrong-count", stated.span, message, "see if a part of the file is lost")
        block.damaged = True


def _term(value: Token, report: Report) -> tree.TermDefinition:
    match = _TERM.fullmatch(value.text)
    if not (match and match[3].strip(" \t,")):
        message = "expected a term's name, its shape and its numbers"
        report.error("syntax", value.span, message, "write it like this: 'low':'trimf',[0 1 2]")
        name = Token(NAME, f"term at {value.start}", *value.span)
        return tree.TermDefinition(name, span=value.span)
    name, word, listed = (part(value, match, group) for group in (1, 2, 3))
    if word.key == "FUNCTION":
        return formula_term(name, word, listed, report)
    word.text = FUZZYLITE_IN_FIS.get(word.text.lower(), word.text)
    numbers = _without_extras(word, numbers_in(listed, report) or [], report)
    return tree.TermDefinition(name, word, numbers, span=value.span)


def _without_extras(word: Token, numbers: list[Token], report: Report) -> list[Token]:
    """MATLAB's shapes take the numbers that they need, and its first files gave each four."""
    spelling = spelling_of(word, FIS)
    size = spelling.size if spelling and spelling.tool == MATLAB else len(numbers)
    size = 1 if word.key == "CONSTANT" else size
    if extras := numbers[size:]:
        message = f"{word.text} takes {size} number{'s' * (size > 1)}, not {len(numbers)}"
        report.warn("ignored", (extras[0].start, extras[-1].end), message, "these are skipped")
    return numbers[:size]
