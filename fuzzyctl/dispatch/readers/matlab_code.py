"""The statements of a MATPOWER case. Only those that are known not to change its data pass."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import quoted

LINE_BREAK = "\v"  # stands for a continued line's end, so that lines can still be counted

_BLOCK_MARK = re.compile(r"^[ \t]*[%#]([{}])[ \t]*$", re.MULTILINE)
_TEXT_OR_COMMENT = re.compile(
    r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*'|"[^"\n]*"|[%#][^\n]*|\.\.\.[^\n]*\n"""
)
_BOUNDARY = re.compile(r"[()\[\]{};,\n]")
_BRACKET = re.compile(r"[()\[\]{}]")
_FUNCTION = re.compile(r"function\b\s*(?:(?P<result>\w+)\s*=|\[\s*(?P<results>[\w\s,]*)\]\s*=)?")
_ASSIGNMENT = re.compile(
    r"(?P<target>\[[\w\s,~]*\]|[A-Za-z][\w.]*)\s*(?P<index>[({][^=]*[)}])?\s*=(?!=)(?P<value>.*)",
    re.DOTALL,
)
_NAME = re.compile(r"(?<![\w.])[A-Za-z]\w*")
_INERT = re.compile(r"define_constants|clc|format \w+|end|endfunction")
# Functions and constants that change nothing. MATPOWER's names of columns are all in capitals.
_PURE = re.compile(
    r"idx_\w+|[A-Z][A-Z_\d]*|[Ii]nf|NaN|nan|pi|true|false|end|ones|zeros|size|sqrt|a?sin|a?cos|a?tan"
    r"|abs|struct"
)


@dataclass(frozen=True)
class Statement:
    line: int
    text: str


def case_fields(code: str, name: str, guarded: Collection[str]) -> dict[str, Statement]:
    """The value last given to each field. The `guarded` ones may only be given as a whole."""
    fields: dict[str, Statement] = {}
    case, variables = "mpc.", {"mpc"}
    for count, statement in enumerate(_statements(code, name)):
        function = _FUNCTION.match(statement.text)
        if statement.text == "return" or (function and count):
            break
        if function:  # version 1 returns its matrices one by one
            results = re.findall(r"\w+", function["result"] or function["results"] or "mpc")
            case, variables = f"{results[0]}." * (len(results) == 1), set(results)
        elif not _INERT.fullmatch(statement.text):
            field, value = _assigned(statement, case, variables, guarded, name)
            fields[field] = value
    return fields


def _assigned(
    statement: Statement, case: str, variables: set[str], guarded: Collection[str], name: str
) -> tuple[str, Statement]:
    """The field and its value; no field for any other variable."""
    found = _ASSIGNMENT.fullmatch(statement.text)
    if not found:
        raise _refusal(statement, name, f"{quoted(statement.text)} could change the case")
    targets = re.findall(r"[\w.]+", found["target"])
    if not case and "mpc." in found["target"]:
        raise _refusal(statement, name, f"{quoted(statement.text)} is no part of what it returns")
    is_whole = not found["index"] and found["target"] in targets
    field = ""
    for target in targets:
        field = target.removeprefix(case).partition(".")[0] if target.startswith(case) else ""
        is_new = re.fullmatch(r"\s*struct\s*(\(\s*\))?\s*", found["value"]) and is_whole
        if target.endswith(".") or (f"{target}." == case and not is_new):  # or mpc.(name)
            raise _refusal(statement, name, f"{quoted(statement.text)} could change the case")
        if field in guarded and not (is_whole and found["value"].lstrip().startswith("[")):
            raise _refusal(statement, name, f"code changes {field}")
    used = set(_NAME.findall(f"{found['index'] or ''} {found['value']}")) - variables
    if field not in guarded and (calls := sorted(w for w in used if not _PURE.fullmatch(w))):
        raise _refusal(statement, name, f"{quoted(calls[0])} could change the case")
    variables.update(target.partition(".")[0] for target in targets)
    line = statement.line + statement.text.count(LINE_BREAK, 0, found.start("value"))
    return field, Statement(line, found["value"].strip(" \t"))


def _refusal(statement: Statement, name: str, cause: str) -> InputError:
    advice = "load the case in MATPOWER and write it out with savecase"
    return InputError(f"{name}: line {statement.line}: {cause}, and code is not run; {advice}")


def _statements(code: str, name: str) -> Iterator[Statement]:
    code = _TEXT_OR_COMMENT.sub(_blanked, _without_block_comments(code)) + "\n"
    start = position = depth = 0
    line = 1
    while mark := (_BRACKET if depth else _BOUNDARY).search(code, position):
        position = mark.end()
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if depth < 0:
            break
        if depth == 0 and mark[0] in ";,\n":
            if text := code[start : mark.start()].strip():
                yield Statement(line, text)
            line += code.count("\n", start, position) + code.count(LINE_BREAK, start, position)
            start = position
    if depth:
        raise InputError(f"{name}: line {line}: the brackets of this statement do not pair up")


def _blanked(found: re.Match[str]) -> str:
    return LINE_BREAK if found[0].startswith("...") else "" if found[0][0] in "%#" else "''"


def _without_block_comments(code: str) -> str:
    """They nest, and one that is never closed runs to the end."""
    parts, depth, start = [], 0, 0
    for mark in _BLOCK_MARK.finditer(code):
        part = code[start : mark.end()]
        parts.append("\n" * part.count("\n") if depth else part)
        depth, start = max(0, depth + (1 if mark[1] == "{" else -1)), mark.end()
    return "".join(parts) + ("" if depth else code[start:])
