"""Puts statements into their blocks. A missing opening or closing line is one error."""

from typing import NoReturn

from fuzzyctl.errors import listing
from fuzzyctl.language.diagnostics import Fix, Report, change, quote
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.keywords import BLOCKS, CONTENTS, DECLARING, FUNCTION_BLOCK, TYPES
from fuzzyctl.language.syntax.tokens import NAME, Token
from fuzzyctl.language.syntax.tree import Block, Statement


def nest(
    statements: list[Statement], ranges: list[tree.Range], report: Report, cut_short: bool
) -> list[Block]:
    """The function blocks. `ranges` stand in comments, and count only among declarations."""
    nester = _Nester(report)
    for statement in sorted([*statements, *ranges], key=lambda statement: statement.span):
        if isinstance(statement, tree.DeferredRule) or statement.tokens:
            nester.add(statement)
        elif nester.inner and nester.inner.keyword in DECLARING and nester.inner.statements:
            nester.inner.statements.append(statement)
    nester.finish(cut_short)
    return nester.functions


def refuse_as_empty(report: Report) -> NoReturn:
    suggestion = '"fuzzyctl show paper" prints a file to start from'
    report.abort("empty", (0, 0), f"there is no {FUNCTION_BLOCK} here", suggestion)


class _Nester:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.functions: list[Block] = []
        self.function: Block | None = None
        self.inner: Block | None = None
        self.last: Statement | None = None

    def add(self, statement: Statement) -> None:
        if isinstance(statement, tree.Opening):
            self._open(statement)
        elif isinstance(statement, tree.Closing):
            self._close(statement)
        elif type(statement) is Statement:
            if block := self.inner or self.function:
                block.damaged = True
        else:
            self._place(statement)
        self.last = statement
        for block in (self.inner, self.function):
            if block:
                block.span = block.span[0], statement.span[1]

    def finish(self, cut_short: bool) -> None:
        if self.function and (cut_short or self.inner):
            self.function.damaged = True
        if not cut_short:
            self._miss(self.inner, self.function)
        if not self.functions and not self.report.errors:
            refuse_as_empty(self.report)

    def _open(self, opening: tree.Opening) -> None:
        is_function = opening.keyword == FUNCTION_BLOCK
        self._miss(self.inner, self.function if is_function else None)
        name = None
        if names := opening.names:
            text = " ".join(name.text for name in names)
            name = Token(NAME, text, names[0].start, names[-1].end, names[0].line)
        block = Block(opening.keyword, name, span=opening.span, opening=opening.span)
        block.damaged = opening.damaged
        if is_function:
            self.function, self.inner = block, None
            self.functions.append(block)
        else:
            self._function_for(opening).statements.append(block)
            self.inner = block

    def _function_for(self, statement: Statement) -> Block:
        if self.function is None:
            self.function = Block(FUNCTION_BLOCK, None, span=statement.span)
            self.functions.append(self.function)
            if type(self.last) is not Statement:
                word, start = statement.tokens[0], statement.span[0]
                line = FUNCTION_BLOCK + self.report.source.line_break
                fix = Fix(f"Add {FUNCTION_BLOCK}", (start, start), line)
                message = f"{quote(word.text)} stands outside any {FUNCTION_BLOCK}"
                suggestion = f"put {FUNCTION_BLOCK} before it"
                self.report.error("misplaced", word.span, message, suggestion, fix)
        return self.function

    def _close(self, closing: tree.Closing) -> None:
        if closing.keyword == BLOCKS[FUNCTION_BLOCK] and self.function:
            self._miss(self.inner)
            block, self.function = self.function, None
        elif self.inner:
            block, right = self.inner, BLOCKS[self.inner.keyword]
            if closing.keyword != right and _is_written(block):
                span = closing.tokens[0].span
                message = f"{closing.keyword} cannot close {block.keyword}"
                self.report.error("wrong-end", span, message, f"write {right}", change(span, right))
        else:
            if type(self.last) is not Statement:
                message, fix = f"{closing.keyword} closes nothing", Fix("Remove", closing.span, "")
                self.report.error("misplaced", closing.span, message, "remove it", fix)
            return
        block.closing, block.span, self.inner = closing.span, (block.span[0], closing.span[1]), None

    def _miss(self, *blocks: Block | None) -> None:
        """Report that these blocks, innermost first, lack their closing lines."""
        unclosed = [block for block in blocks if block and _is_written(block)]
        if unclosed and self.last and type(self.last) is not Statement:
            source, closers = self.report.source, [BLOCKS[block.keyword] for block in unclosed]
            line = source.place(self.last.span[1])[0]
            end = source.line_starts[line - 1] + len(source.lines[line - 1])
            added = listing(closers, "and")
            fix = Fix(f"Add {added}", (end, end), source.line_break.join(["", *closers]))
            message = f"this {unclosed[0].keyword} is never closed"
            suggestion = f"add {added} after line {line}"
            self.report.error("unclosed-block", unclosed[0].opening, message, suggestion, fix)

    def _place(self, statement: Statement) -> None:
        is_rule = isinstance(statement, tree.RuleStatement)
        if is_rule and self.inner and self.inner.keyword == "RULEBLOCK":
            self.inner.statements.append(statement)
            return
        word = statement.tokens[0]
        keyword = statement.key if isinstance(statement, tree.Setting) else word.key
        declares = isinstance(statement, tree.Declaration)
        homes = DECLARING if declares else [b for b in CONTENTS if keyword in CONTENTS[b]]
        if self.inner and self.inner.keyword in homes:
            self.inner.statements.append(statement)
        elif self.inner and declares and statement.tokens[-1].key not in TYPES:
            known = CONTENTS[self.inner.keyword]
            message = f"{self.inner.keyword} has no setting {quote(word.text)}"
            holds = f"it holds {listing(known, 'and')}"
            self.report.misspelt("unknown-keyword", word.span, message, word.text, known, holds)
        elif self.inner and not _is_written(self.inner):
            self.inner.statements.append(statement)
        else:
            self._misplace(statement, "a declaration" if declares else keyword, list(homes))

    def _misplace(self, statement: Statement, what: str, homes: list[str]) -> None:
        if self.inner or type(self.last) is not Statement:
            where = f"in {self.inner.keyword}" if self.inner else "outside a block"
            message, suggestion = f"{what} cannot stand {where}", f"it belongs in {listing(homes)}"
            self.report.error("misplaced", statement.tokens[0].span, message, suggestion)
        if self.function:
            self.function.damaged = True
        # A block that belongs to nothing takes in the statements that follow, and their END.
        self.inner = self.inner or Block(homes[0], None, span=statement.span)


def _is_written(block: Block) -> bool:
    return block.opening[1] > 0
