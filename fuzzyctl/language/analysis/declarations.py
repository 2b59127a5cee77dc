"""Collects a function block's variables, and finds the block of terms that each has."""

from fuzzyctl.fuzzy.controller import Span
from fuzzyctl.language.analysis.names import Names, Symbol
from fuzzyctl.language.diagnostics import Report, change, closest, quote
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.keywords import DECLARING, DEFINING, TYPES
from fuzzyctl.language.syntax.tokens import Token


def declare(function: tree.Block, report: Report) -> Names:
    declaring = function.blocks(*DECLARING)
    names = Names(report, function.damaged or any(block.damaged for block in declaring))
    for block in declaring:
        _declare_block(block, names)
    defining = function.blocks(*DEFINING)
    # Those that are spelt right come first, which leaves fewer candidates for the others.
    for block in sorted(defining, key=lambda b: not (b.name and names.knows(b.name.text))):
        if symbol := _owner(block, names):
            _define(symbol, block, names)
    return names


def repeated(report: Report, span: Span, what: str, first: Span) -> None:
    message = f"{what} is already on line {report.source.line(first)}"
    report.error("repeated", span, message, "keep one of the two")


def _declare_block(block: tree.Block, names: Names) -> None:
    latest: list[Symbol] = []
    for statement in block.statements:
        if isinstance(statement, tree.Range):
            for symbol in latest:
                symbol.range = statement
        elif isinstance(statement, tree.Declaration):
            if (kind := statement.type) and kind.key not in TYPES:
                message = f"a variable cannot have the type {quote(kind.text)}"
                fix = change(kind.span, "REAL")
                names.report.error("unknown-type", kind.span, message, "write REAL", fix)
            # Local variables serve the program around a controller. Rules cannot read them.
            words = [] if block.keyword == "VAR" else statement.names
            latest = [_add(word, block.keyword == "VAR_OUTPUT", names) for word in words]


def _add(word: Token, is_output: bool, names: Names) -> Symbol:
    symbol = Symbol(word.text, word.span, is_output)
    if (first := names.variables.setdefault(word.text, symbol)) is not symbol:
        repeated(names.report, word.span, f"the variable {word.text}", first.span)
    names.mention(word, first, None, defines=True)
    return first


def _owner(block: tree.Block, names: Names) -> Symbol | None:
    word, report, is_output = block.name, names.report, block.keyword == "DEFUZZIFY"
    if word is None:
        message = f"{block.keyword} names no variable"
        if not block.damaged:
            report.error("syntax", block.opening, message, "write the variable's name after it")
        names.damaged = True
        return None
    if names.knows(word.text) and (symbol := names.variable(word)):
        if symbol.is_output != is_output:
            role, right = ("output", "DEFUZZIFY") if symbol.is_output else ("input", "FUZZIFY")
            message = f"{symbol.name} is an {role}, so it cannot have a {block.keyword} block"
            suggestion = f"write {right}, or move the declaration"
            report.error("wrong-direction", word.span, message, suggestion)
            symbol.is_output = is_output
        return symbol
    free = [name for name, symbol in names.variables.items() if not symbol.block]
    if not names.damaged:
        message = f"the variable {quote(word.text)} is not declared"
        advice = f'add "{word.text} : REAL;" to {"VAR_OUTPUT" if is_output else "VAR_INPUT"}'
        report.misspelt("unknown-variable", word.span, message, word.text, free, advice)
    alike = [name for name in free if names.variables[name].is_output == is_output]
    if meant := closest(word.text, free) or alike * (len(alike) == 1):
        return names.aliases.setdefault(word.text, names.variables[meant[0]])
    return _add(word, is_output, names)


def _define(symbol: Symbol, block: tree.Block, names: Names) -> None:
    if symbol.block:
        repeated(names.report, block.opening, f"a block for {symbol.name}", symbol.block.opening)
        names.damaged = True  # it was probably meant for another variable
        return
    symbol.block = block
    for term in block.all(tree.TermDefinition):
        name = term.name.text
        if (first := symbol.terms.setdefault(name, term)) is not term:
            repeated(names.report, term.name.span, f"the term {name}", first.span)
        names.mention(term.name, symbol, name, defines=True)
