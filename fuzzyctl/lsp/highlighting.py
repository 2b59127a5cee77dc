"""Semantic tokens. They cover everything, so an editor needs no syntax file for FCL."""

from collections.abc import Iterator

from lsprotocol import types

from fuzzyctl.fuzzy.controller import Span
from fuzzyctl.language.diagnostics import LINE_BREAK
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.keywords import CONNECTIVES, NO_RULE, STARTERS
from fuzzyctl.language.syntax.tokens import NAME, NUMBER, Token
from fuzzyctl.lsp.document import OpenFile

_TYPES = ["keyword", "variable", "enumMember", "number", "comment", "function", "type", "namespace"]
LEGEND = types.SemanticTokensLegend(_TYPES, ["declaration"])
_KEYWORDS = {*STARTERS, *CONNECTIVES, "IF", "IS", "NOT", "ANY", "END_TABLE", NO_RULE}


def semantic_tokens(document: OpenFile) -> types.SemanticTokens:
    data: list[int] = []
    previous = types.Position(0, 0)
    for (start, end), (kind, declares) in sorted(_classified(document).items()):
        for piece in LINE_BREAK.split(document.text[start:end]):  # no token may span lines
            if piece:
                at = document.position(start)
                across = at.character - (previous.character if at.line == previous.line else 0)
                data += [at.line - previous.line, across, document.units(piece)]
                data += [_TYPES.index(kind), int(declares)]
                previous = at
            start += len(piece)
            start += 2 if document.text.startswith("\r\n", start) else 1
    return types.SemanticTokens(data)


def _classified(document: OpenFile) -> dict[Span, tuple[str, bool]]:
    syntax_tree = document.reading.document
    spans = {comment.span: ("comment", False) for comment in syntax_tree.comments}
    for statement in syntax_tree.statements:
        spans.update((token.span, (kind, False)) for token, kind in _kinds(statement))
    for function in document.reading.functions:
        for mention in function.names.mentions.values():
            kind = "variable" if mention.term is None else "enumMember"
            spans[mention.span] = kind, mention.defines
    return spans


def _kinds(statement: tree.Statement) -> Iterator[tuple[Token, str]]:
    """Of all but variables and terms."""
    for token in statement.tokens:
        if token.type == NUMBER:
            yield token, "number"
        elif token.key in _KEYWORDS or (token.type != NAME and token.text[0].isalpha()):
            yield token, "keyword"
    if isinstance(statement, tree.TermDefinition):
        called = [token for token, arity in statement.formula if arity and token.type == NAME]
        yield from ((token, "function") for token in [statement.shape, *called] if token)
    elif isinstance(statement, tree.Setting):
        yield from ((value, "function") for value in statement.values)
    elif isinstance(statement, tree.Declaration) and statement.type:
        yield statement.type, "type"
    elif isinstance(statement, tree.Opening) and not statement.keyword.endswith("FUZZIFY"):
        yield from ((name, "namespace") for name in statement.names)
