"""Parses FCL one statement at a time, and goes on after a mistake."""

import functools
import re
from collections.abc import Container, Iterable, Iterator
from pathlib import Path
from typing import Any, cast

from lark import Lark, UnexpectedToken
from lark.lexer import Lexer

from fuzzyctl.language.diagnostics import Report, change, quote
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.errors import ParseFailure, explain, intended_starter
from fuzzyctl.language.syntax.keywords import (
    BLOCKS,
    CONNECTIVES,
    FUNCTION_BLOCK,
    HEDGES,
    STARTERS,
    TYPES,
)
from fuzzyctl.language.syntax.nesting import nest, refuse_as_empty
from fuzzyctl.language.syntax.nodes import Nodes
from fuzzyctl.language.syntax.outlines import PLAIN_RULE, Deferrer, has_odd_names, outline_of
from fuzzyctl.language.syntax.statements import (
    is_ruled,
    is_table,
    split,
    table_lines,
    with_titles_joined,
)
from fuzzyctl.language.syntax.tokens import (
    COMMENT,
    LINE_START,
    NAME,
    NUMBER,
    WHOLE_RULE,
    Token,
    WholeRule,
    is_unclosed,
    rule_scanner,
    scan,
    scan_formula,
)

MOST_BRACKETS = 100
_ANY_BLOCK = re.compile("BLOCK|FUZZIFY|VAR_(IN|OUT)PUT", re.IGNORECASE)
_RANGE_COMMENT = re.compile(r"\(\*\s*RANGE\s*(:=\s*)?\(", re.IGNORECASE)
_INNER_KEYWORDS = {
    **{word: f"_{word}" for word in ("IF", "THEN", "IS", "NOT", "WITH", "END_TABLE")},
    **{word: word for word in ("AND", "OR", "NC", "FUNCTION")},
    **dict.fromkeys(("INF", "INFINITY", "NAN"), NUMBER),
}
_HEAD = r"(?ai:RULE[ \t]++[0-9]++)[ \t]*+:[ \t]*+"
# Without its semicolon, a rule is known to end only where the next line shows it.
_WHOLE_RULE = (
    rf"{_HEAD}{PLAIN_RULE}(?:[ \t]*+;|(?=[ \t]*+[\r\n]\s*+(?:{_HEAD}|(?ai:END_RULEBLOCK)\s)))"
)
_MOST_LINES_PARSED_AT_ONCE = 250  # for fewer, compiling that pattern would not pay


class _NoLexer(Lexer):
    """Tokens are fed to the parser by hand, each as the terminal that fits its place."""

    def __init__(self, _configuration: object) -> None:
        pass

    def lex(self, *_: Any) -> Iterator[Any]:
        return iter(())


@functools.cache
def _lark() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer=_NoLexer, transformer=Nodes())


@functools.cache
def _rule_scanner() -> re.Pattern[str]:
    return rule_scanner(_WHOLE_RULE)


def is_fcl(text: str) -> bool:
    return bool(re.search(LINE_START + FUNCTION_BLOCK, text, re.IGNORECASE))


def parse(report: Report) -> tree.Document:
    """The syntax of the report's source. What cannot be parsed is reported and left out."""
    text = report.source.text
    if not _ANY_BLOCK.search(text):  # some other kind of file deserves one error, and at once
        refuse_as_empty(report)
    is_long = len(report.source.line_starts) > _MOST_LINES_PARSED_AT_ONCE
    scanned = scan(text, scanner=_rule_scanner()) if is_long else scan(text)
    tokens = list(_within_limits(scanned, report))
    comments = [token for token in tokens if token.type == COMMENT]
    cut_short = bool(comments) and is_unclosed(comments[-1])
    if cut_short:
        start, closer = comments[-1].start, "*/" if comments[-1].text[0] == "/" else "*)"
        message = "this comment is never closed"
        report.error("unclosed-comment", (start, start + 2), message, f"end it with {closer}")
    parser = _Parser(report)
    code = _with_ends_joined(token for token in tokens if token.type != COMMENT)
    statements = parser.statements(with_titles_joined(code, text))
    ranges = [found for comment in comments if (found := _range_in(comment, text))]
    return tree.Document(nest(statements, ranges, report, cut_short), comments, statements)


def parse_statement(tokens: list[Token], report: Report, form: str) -> tree.Statement | None:
    """A rule or a term that another format writes as FCL does. `form` is an example of it."""
    tokens = _with_formula(list(_within_limits(tokens, report)), report.source.text, ())
    found = _feed(tokens, STARTERS[tokens[0].key])
    if isinstance(found, tree.Statement):
        return found
    explain(found, tokens, report, form)
    return None


def _within_limits(tokens: Iterable[Token], report: Report) -> Iterator[Token]:
    """Checked while scanning, so that a huge file is refused at once."""
    depth = 0
    for token in tokens:
        if token.type == "_OPEN" and (depth := depth + 1) > MOST_BRACKETS:
            message = f"more than the limit of {MOST_BRACKETS} levels of parentheses"
            report.abort("too-deep", token.span, message, "write it more simply")
        elif token.type == "_CLOSE":
            depth = max(depth - 1, 0)
        elif token.type in ("SEMICOLON", WHOLE_RULE):
            depth = 0
        yield token


def _with_ends_joined(tokens: Iterable[Token]) -> list[Token]:
    """`END FUZZIFY` is one misspelt word, and opens no block."""
    joined: list[Token] = []
    for token in tokens:
        end = joined[-1] if token.key in BLOCKS and joined else None
        if end and end.key == "END" and end.end + 1 == token.start and end.line == token.line:
            end.text, end.end = f"{end.text} {token.text}", token.end
        else:
            joined.append(token)
    return joined


def _range_in(comment: Token, text: str) -> tree.Range | None:
    """The standard's own examples give a range as `(* RANGE(0 .. 1) *)`."""
    if not _RANGE_COMMENT.match(comment.text):
        return None
    tokens = list(scan(text, comment.start + 2, comment.end - 2))
    closed = next((at + 1 for at, token in enumerate(tokens) if token.text == ")"), 1)
    found = _feed(tokens[:closed], "_RANGE")
    if not isinstance(found, tree.Range):
        return None
    found.span = comment.span
    return found


class _Parser:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.variables: set[str] = set()
        self.closer = BLOCKS[FUNCTION_BLOCK]  # of the block that is open
        self.spoilt: Token | None = None  # the last token of the last statement, if that failed
        self.deferrer = Deferrer()

    def statements(self, tokens: list[Token]) -> list[tree.Statement]:
        found: list[tree.Statement] = []
        for words, end in split(tokens):
            if isinstance(words[0], WholeRule):
                found += self._plain_rule(words[0])
            else:
                found.append(self.statement(words, end))
        return found

    def _plain_rule(self, whole: WholeRule) -> list[tree.Statement]:
        outline, parse_later = outline_of(whole.match), functools.partial(self._sound_rule, whole)
        if deferred := self.deferrer.deferred(outline, whole.span, parse_later):
            self.spoilt = None
            return [deferred]
        found = self.statements(list(scan(self.report.source.text, *whole.span, whole.line)))
        if isinstance(found[0], tree.RuleStatement) and not has_odd_names(whole.text):
            self.deferrer.remember(found[0], outline)
        return found

    def _sound_rule(self, whole: Token) -> tree.Statement:
        tokens = scan(self.report.source.text, *whole.span, whole.line)
        return self.statement([token for token in tokens if token.type != "SEMICOLON"], whole.end)

    def statement(self, tokens: list[Token], end: int) -> tree.Statement:
        starter = _starter(tokens)
        # The rest of a statement that has failed is no second mistake.
        is_debris = self.spoilt is not None and starter == NAME
        if starter == NAME and (meant := intended_starter(tokens, self.closer)):
            word, fix = tokens[0], change(tokens[0].span, meant)
            message, suggestion = f"{quote(word.text)} is no keyword", f"did you mean {meant}?"
            self.report.error("unknown-keyword", word.span, message, suggestion, fix)
            tokens[0] = Token(NAME, meant, word.start, word.end, word.line)
            starter, is_debris = STARTERS[meant], True
        tokens = _with_formula(tokens, self.report.source.text, self.variables)
        found = _feed(tokens, starter)
        if isinstance(found, tree.Statement):
            statement, self.spoilt = found, None
        else:
            if not (is_debris and self._continues(tokens[0])):
                explain(found, tokens, self.report)
            statement, self.spoilt = _salvage(tokens, starter), tokens[-1]
        if isinstance(statement, tree.Declaration):
            self.variables.update(name.text.casefold() for name in statement.names)
        elif isinstance(statement, tree.Opening | tree.Closing):
            self.closer = BLOCKS.get(statement.keyword, BLOCKS[FUNCTION_BLOCK])
        statement.span, statement.tokens = (tokens[0].start, end), tokens
        return statement

    def _continues(self, first: Token) -> bool:
        if self.spoilt is None or self.spoilt.line == first.line or first.key in CONNECTIVES:
            return True
        return ";" not in self.report.source.text[self.spoilt.end : first.start]


def _starter(tokens: list[Token]) -> str:
    """The terminal of a statement's first token. A variable may be called `range` or `rule`."""
    if tokens[0].type not in (NAME, NUMBER):
        return tokens[0].type
    second, third = (*(token.key for token in tokens[1:3]), "", "")[:2]
    declares = second == "," or (second == ":" and third in TYPES)
    return NAME if declares else STARTERS.get(tokens[0].key, NAME)


def _with_formula(tokens: list[Token], text: str, variables: Container[str]) -> list[Token]:
    if len(tokens) > 4 and tokens[2].text == ":=" and tokens[3].key == "FUNCTION":
        return tokens[:4] + scan_formula(text, tokens[3], tokens[-1].end, variables)
    return tokens


def _feed(tokens: list[Token], starter: str) -> tree.Statement | ParseFailure:
    parser: Any = _lark().parse_interactive("")
    in_table = starter == "_TABLE" and is_table(tokens)
    fed = _table_tokens(tokens) if in_table else tokens
    last = Token("$END", "", fed[-1].end, fed[-1].end, fed[-1].line)
    for at, token in enumerate([*fed, last]):
        choices = parser.choices()
        if at == 0:
            token.type = starter
        elif token.type == NAME:
            token.type = _role(token, fed[at + 1] if at + 1 < len(fed) else last, choices)
        elif token.type == NUMBER and NUMBER not in choices and token.text[0].isalnum():
            token.type = NAME
        try:
            if token.type in choices:
                result = parser.feed_token(token)
                continue
        except UnexpectedToken:
            pass
        return ParseFailure(token, fed[at - 1] if at else None, parser.accepts())
    return cast(tree.Statement, result)


def _role(word: Token, after: Token, choices: Container[str]) -> str:
    key = word.key
    if key in HEDGES and "HEDGE" in choices:
        has_term = after.type in (NAME, NUMBER) and after.key not in CONNECTIVES
        return "HEDGE" if has_term else NAME
    keyword = _INNER_KEYWORDS.get(key, NAME)
    names_a_variable = after.key == "IS" and NAME in choices
    return keyword if keyword in choices and not names_a_variable else NAME


def _table_tokens(tokens: list[Token]) -> list[Token]:
    fed = []
    for line in table_lines(tokens):
        if is_ruled(line):
            continue
        for token in line:
            if token.text == "|":
                token.type = "BAR"
            elif token.text == "/":
                token.type = "BACKSLASH"
            elif not token.text.strip("-−–—"):
                token.type = "DASH"
        fed += line
        if line[-1].key != "END_TABLE":
            fed.append(Token("_NEWLINE", "", line[-1].end, line[-1].end, line[-1].line))
    return fed


def _salvage(tokens: list[Token], starter: str) -> tree.Statement:
    """What a broken statement still says, so that its names are not missed further on."""
    names = [token for token in tokens[1:2] if token.type in (NAME, NUMBER)]
    if starter == "OPENER":
        return tree.Opening(tokens[0].key, names, damaged=True)
    if starter == "_TERM" and names:
        return tree.TermDefinition(names[0])
    return tree.Statement()
