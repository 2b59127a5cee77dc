"""Lays FCL out in one way. Only spaces, semicolons and the case of keywords ever change."""

import contextlib
from collections import deque
from dataclasses import dataclass
from itertools import groupby

from fuzzyctl.language.analysis.tables import is_no_rule
from fuzzyctl.language.diagnostics import ReadingAborted, Report, Source, raise_errors, width
from fuzzyctl.language.dialects import detect
from fuzzyctl.language.spellings import FUZZYLITE, OPERATORS
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.keywords import BLOCKS, FUNCTION_BLOCK, NO_RULE
from fuzzyctl.language.syntax.parser import parse
from fuzzyctl.language.syntax.statements import is_ruled, table_lines
from fuzzyctl.language.syntax.tokens import COMMENT, NAME, NUMBER, Token, line_breaks

INDENT = "    "
_SIGNS = ("PLUS", "MINUS", "TILDE")
_VALUE_ENDS = (NAME, NUMBER, "_CLOSE")


@dataclass
class _Line:
    text: str
    term: str = ""  # the text before a term's ":=", by which its neighbours line up


def format_text(text: str, name: str = "<text>") -> str:
    """Raises `InputError` for mistakes of syntax. Others, such as unknown names, do not matter."""
    source = Source(name, text)
    report = Report(source)
    with contextlib.suppress(ReadingAborted):
        document = parse(report)
    raise_errors(report.diagnostics())
    # fuzzylite itself reads rules only in lower case.
    lower_rules = detect(document, Report(source)).dialect.name == FUZZYLITE
    lines = _Layout(document, text, lower_rules).lines
    return "".join(line + source.line_break for line in _aligned(lines))


class _Layout:
    def __init__(self, document: tree.Document, text: str, lower_rules: bool) -> None:
        self.text, self.lower_rules = text, lower_rules
        self.comments = deque(document.comments)
        self.lines: list[_Line] = []
        self.indent = ""
        self.last_line = -1  # where in the source the last thing written ended
        self.gap: bool | None = False  # whether a blank line comes next; None: as in the source
        previous = None
        for statement in document.statements:
            self._comments_before(statement.span[0])
            self._statement(statement, previous)
            previous = statement
        self._comments_before(len(text))

    def _statement(self, statement: tree.Statement, previous: tree.Statement | None) -> None:
        if isinstance(statement, tree.Table):
            self._table(statement)
            return
        if isinstance(statement, tree.Closing):
            self.indent, self.gap = "", statement.keyword == BLOCKS[FUNCTION_BLOCK]
        first, *others = self._texts(statement)
        declared = isinstance(statement, tree.Range) and isinstance(previous, tree.Declaration)
        if declared and statement.tokens[0].line == self.last_line:
            self.lines[-1].text += f" {first}"
        else:
            is_term = isinstance(statement, tree.TermDefinition) and not others
            head = f"{self.indent}TERM {statement.tokens[1].text}" if is_term else ""
            self._add(first, statement.tokens[0], head)
        self.lines += [_Line(self.indent + INDENT + line) for line in others]
        self.last_line, self.gap = statement.tokens[-1].line, None
        if isinstance(statement, tree.Opening) and statement.keyword != FUNCTION_BLOCK:
            self.indent, self.gap = INDENT, False
        elif isinstance(statement, tree.Opening | tree.Closing):
            self.gap = True

    def _add(self, text: str, first: Token, term: str = "") -> None:
        if first.line > self.last_line + 1 if self.gap is None else self.gap:
            self.lines.append(_Line(""))
        self.lines.append(_Line(self.indent + text, term))
        self.gap = None

    def _comments_before(self, offset: int) -> None:
        while self.comments and self.comments[0].start < offset:
            comment = self.comments.popleft()
            text = comment.text.rstrip(" \t")
            if comment.line == self.last_line:
                self.lines[-1].text += f"  {text}"
            else:
                self._add(text, comment)
            self.last_line = comment.line + line_breaks(text)

    def _texts(self, statement: tree.Statement) -> list[str]:
        """A statement's lines, broken where its author broke them, with the comments inside it."""
        tokens = list(statement.tokens)
        while self.comments and self.comments[0].start < statement.tokens[-1].start:
            tokens.append(self.comments.popleft())
        tokens.sort(key=lambda token: token.start)
        lines = [self._word(tokens[0], statement)]
        for at, token in enumerate(tokens[1:], 1):
            word, before = self._word(token, statement), tokens[at - 1]
            if token.line > before.line + line_breaks(before.text):
                lines.append(word)
            else:
                lines[-1] += " " * _spaced(tokens, at, statement) + word
        is_bare = self.lower_rules and isinstance(statement, tree.RuleStatement)
        if is_bare and self.text[statement.span[1] - 1] != ";":
            return lines
        lines[-1] += "" if isinstance(statement, tree.Opening | tree.Closing) else ";"
        return lines

    def _word(self, token: Token, statement: tree.Statement) -> str:
        if token.type == COMMENT:
            return token.text.rstrip(" \t")
        if token.type == NAME:
            is_value = isinstance(statement, tree.Setting)
            is_type = isinstance(statement, tree.Declaration) and token is statement.type
            keeps_case = token.text in OPERATORS[FUZZYLITE] or not token.text.isascii()
            return token.key if (is_value or is_type) and not keeps_case else token.text
        if token.type in (NUMBER, "FUNCTION"):  # the case of Function tells the dialect
            return token.text
        in_rule = isinstance(statement, tree.RuleStatement) and token.type != "_RULE"
        is_hedge = token.type == "HEDGE" and token.key != "NOT"
        return token.text.lower() if is_hedge or (in_rule and self.lower_rules) else token.key

    def _table(self, table: tree.Table) -> None:
        rows = [[_cell(cell) for cell in row] for row in table.rows]
        columns = range(max(map(len, rows), default=0))
        widths = [max(width(row[at]) for row in rows if at < len(row)) for at in columns]
        first, *middle, last = table_lines(table.tokens)
        texts, waiting = [f"TABLE {table.output.text}"], iter(rows)
        for line in middle:
            if is_ruled(line):
                texts.append("|" + "|".join("-" * (size + 2) for size in widths or [0]) + "|")
            else:
                cells = zip(next(waiting), widths, strict=False)
                texts.append("|" + "".join(f" {_padded(cell, size)} |" for cell, size in cells))
        for line, text in zip([first, *middle, last], [*texts, "END_TABLE"], strict=True):
            self._comments_before(line[0].start)
            self._add(text, line[0])
            self.last_line = line[-1].line


def _spaced(tokens: list[Token], at: int, statement: tree.Statement) -> bool:
    before, token = tokens[at - 1], tokens[at]
    if COMMENT in (before.type, token.type):
        return True
    if token.type in ("_COMMA", "_CLOSE") or before.type == "_OPEN":
        return False
    if isinstance(statement, tree.TermDefinition) and statement.formula:
        is_call = before.type == NAME and token.type == "_OPEN"
        is_sign = before.type in _SIGNS and tokens[at - 2].type not in (*_VALUE_ENDS, COMMENT)
        return not (is_call or is_sign)
    return True


def _cell(cell: tree.Cell) -> str:
    if is_no_rule(cell):
        return NO_RULE if cell.words[0].type == NAME else "-"
    words = ("\\" if word.type == "BACKSLASH" else word.text for word in cell.words)
    return " ".join(words).replace("\\ \\", "\\")


def _padded(text: str, size: int) -> str:
    return text + " " * (size - width(text))


def _aligned(lines: list[_Line]) -> list[str]:
    """Neighbouring terms line up at their ":="."""
    texts = []
    for _, group in groupby(lines, lambda line: bool(line.term)):
        run = list(group)
        size = max(width(line.term) for line in run)
        for line in run:
            fits = line.text.startswith(f"{line.term} :=")  # no comment lies in between
            texts.append(
                _padded(line.term, size) + line.text[len(line.term) :] if fits else line.text
            )
    return texts
