"""What can stand at the cursor. The statement there is half written, so this goes by its tokens."""

from collections.abc import Iterable
from typing import NamedTuple

from lsprotocol import types

from fuzzyctl.language.analysis.names import Symbol, fold
from fuzzyctl.language.analysis.settings import CHOICES
from fuzzyctl.language.formats.registry import FCL, format_of
from fuzzyctl.language.spellings import FUNCTIONS, MATLAB, OTHER_TERMS, SHAPES
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.keywords import (
    BLOCKS,
    CONTENTS,
    DECLARING,
    DEFINING,
    FUNCTION_BLOCK,
    HEDGES,
    NO_RULE,
    STARTERS,
)
from fuzzyctl.language.syntax.statements import is_ruled, is_table, split, table_lines
from fuzzyctl.language.syntax.tokens import COMMENT, NAME, NUMBER, Token, is_unclosed, scan
from fuzzyctl.lsp.document import OpenFile
from fuzzyctl.lsp.hover import meaning
from fuzzyctl.search.vocabulary import CONTROLS, SIGNALS

Kind = types.CompletionItemKind
_HEDGE_WORDS = [word if word == "NOT" else word.lower() for word in HEDGES]


class Candidate(NamedTuple):
    label: str
    kind: Kind
    detail: str | None = None


def complete(document: OpenFile, offset: int) -> list[types.CompletionItem]:
    tokens, start = list(scan(document.text, 0, offset)), offset
    if format_of(document.source) is not FCL or (tokens and _is_inside(tokens[-1], offset)):
        return []
    tokens = [token for token in tokens if token.type != COMMENT]
    if len(tokens) > 1 and tokens[-1].text == "-" and tokens[-2].end == offset - 1:
        start = tokens.pop().start  # it may be the middle of a name
    if tokens and tokens[-1].end == start and tokens[-1].type in (NAME, NUMBER):
        start = tokens.pop().start
    offers = _Place(document, start, tokens).offers()
    return [
        types.CompletionItem(
            label=offer.label,
            kind=offer.kind,
            detail=offer.detail,
            sort_text=f"{at:04}",
            text_edit=document.edit((start, offset), offer.label),
        )
        for at, offer in enumerate(offers)
    ]


def _is_inside(last: Token, offset: int) -> bool:
    """Whether the cursor is in a comment, given the last token before it."""
    is_open = last.text.startswith(("//", "#")) or is_unclosed(last)
    return last.type == COMMENT and last.end == offset and is_open


def _keywords(words: Iterable[str]) -> list[Candidate]:
    return [Candidate(word, Kind.Keyword) for word in words]


class _Place:
    def __init__(self, document: OpenFile, offset: int, before: list[Token]) -> None:
        self.text, self.line = document.text, document.source.place(offset)[0] - 1
        function = document.function_at(offset)
        self.symbols = list(function.names.variables.values()) if function else []
        self.function = function.block if function and _is_open(function.block, offset) else None
        blocks = self.function.all(tree.Block) if self.function else []
        begun = [block for block in blocks if block.opening[1] <= offset]
        self.block = begun[-1] if begun and _is_open(begun[-1], offset) else None
        *_, (words, end) = ([], 0), *split(before)
        self.words = words if words and end == words[-1].end == before[-1].end else []

    def offers(self) -> list[Candidate]:
        words = self.words
        if not words:
            return self._starts()
        first, last = words[0].key, words[-1]
        if is_table(words) and last.key != "END_TABLE":
            return self._table()
        if first == "RULE":
            return self._rule()
        if first in DEFINING and len(words) == 1:
            chosen = [s for s in self.symbols if s.is_output == (first == "DEFUZZIFY")]
            return self._variables(sorted(chosen, key=lambda symbol: symbol.block is not None))
        if last.text in (":", ":="):
            return self._values(first)
        is_formula = first == "TERM" and len(words) > 3 and words[3].key == "FUNCTION"
        if is_formula and last.line == self.line:
            return self._variables(self.symbols) + [Candidate(f, Kind.Function) for f in FUNCTIONS]
        ends_itself = first in DECLARING or STARTERS.get(first) == "CLOSER" or first == "TABLE"
        return self._starts() if last.line < self.line or ends_itself else []

    def _starts(self) -> list[Candidate]:
        if self.function is None:
            return _keywords([FUNCTION_BLOCK])
        if self.block is None:
            inner = [word for word in BLOCKS if word != FUNCTION_BLOCK]
            return _keywords([*inner, BLOCKS[FUNCTION_BLOCK]])
        keyword = self.block.keyword
        taken = {symbol.name.upper() for symbol in self.symbols}
        known = {"VAR_INPUT": list(SIGNALS), "VAR_OUTPUT": list(CONTROLS)}.get(keyword, [])
        names = [name for name in known if name not in taken]
        offers = [Candidate(n, Kind.Variable, meaning(n, keyword == "VAR_OUTPUT")) for n in names]
        return offers + _keywords([*CONTENTS[keyword], BLOCKS[keyword]])

    def _values(self, key: str) -> list[Candidate]:
        if self.block and self.block.keyword in DECLARING:
            return _keywords(["REAL"])
        if key == "TERM":
            shapes = [
                Candidate(s.word, Kind.Function, s.labels) for s in SHAPES if s.tool != MATLAB
            ]
            return shapes + [Candidate(word, Kind.Function) for word in OTHER_TERMS]
        return _keywords(
            ["NC"] if key == "DEFAULT" else CHOICES.get(key.replace("ACCUM", "ACCU"), [])
        )

    def _rule(self) -> list[Candidate]:
        keys = [word.key for word in self.words]
        if "IF" not in keys:
            return _keywords(["IF"]) if keys[-1] == ":" else []
        concluding, at = "THEN" in keys, len(keys) - 1
        while keys[at] in HEDGES:
            at -= 1
        if keys[at] == "IS":
            return self._terms(self.words[at - 1].text) + _keywords(_HEDGE_WORDS)
        if keys[at] in ("IF", "AND", "OR", "THEN", "(", ","):
            if concluding:
                return self._variables([symbol for symbol in self.symbols if symbol.is_output])
            inputs_first = sorted(self.symbols, key=lambda symbol: symbol.is_output)
            return self._variables(inputs_first) + _keywords(["NOT"])
        if keys[at] == "WITH":
            return []
        before = at - 1
        while keys[before] in HEDGES:
            before -= 1
        if keys[at] != ")" and keys[before] not in ("IS", "WITH"):
            return _keywords(["IS"])
        if not concluding:
            return _keywords(["AND", "OR", "THEN"])
        return self._starts() if self.words[-1].line < self.line else _keywords(["WITH", "AND"])

    def _table(self) -> list[Candidate]:
        lines = table_lines(self.words)
        if len(lines[0]) == 1:
            return self._variables([symbol for symbol in self.symbols if symbol.is_output])
        rows = [line for line in lines[1:] if line[0].line == self.line or not is_ruled(line)]
        if not rows or rows[-1][0].line < self.line:
            return _keywords(["END_TABLE"] if rows else [])
        corner = [word.text for word in _cells(rows[0])[0] if word.type in (NAME, NUMBER)]
        is_first = len(_cells(rows[-1])) == 1
        if len(rows) == 1 and is_first:
            return self._variables(
                [s for s in self.symbols if not s.is_output and s.name not in corner]
            )
        if len(rows) == 1 or is_first:
            axis = corner[:1] if is_first else corner[1:2]
            return self._terms(axis[0]) if axis else []
        return [*self._terms(lines[0][1].text), Candidate(NO_RULE, Kind.Keyword, "no rule")]

    def _variables(self, symbols: list[Symbol]) -> list[Candidate]:
        return [Candidate(s.name, Kind.Variable, meaning(s.name, s.is_output)) for s in symbols]

    def _terms(self, variable: str) -> list[Candidate]:
        exact = [symbol for symbol in self.symbols if symbol.name == variable]
        owners = exact or [s for s in self.symbols if fold(s.name) == fold(variable)]
        return [
            Candidate(
                name, Kind.EnumMember, self.text[slice(*term.span)].partition(":=")[2].strip(" ;")
            )
            for symbol in owners[:1]
            for name, term in symbol.terms.items()
        ]


def _is_open(block: tree.Block, offset: int) -> bool:
    return not 0 < block.closing[1] <= offset


def _cells(row: list[Token]) -> list[list[Token]]:
    cells: list[list[Token]] = [[]]
    for token in row[row[0].text == "|" :]:
        if token.text == "|":
            cells.append([])
        else:
            cells[-1].append(token)
    return cells
