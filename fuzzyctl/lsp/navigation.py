"""Definition, references, rename and the outline."""

from collections.abc import Iterable, Iterator

from lsprotocol import types

from fuzzyctl.errors import InputError
from fuzzyctl.fuzzy.controller import Span
from fuzzyctl.language.analysis.names import Mention, fold
from fuzzyctl.language.diagnostics import quote
from fuzzyctl.language.dialects import FIS
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.keywords import DECLARING, DEFINING
from fuzzyctl.language.syntax.tokens import is_name
from fuzzyctl.lsp.document import OpenFile

Kind = types.SymbolKind


def _mentions(document: OpenFile, offset: int) -> list[Mention]:
    """Every mention of the variable or term at the cursor."""
    if not (found := document.mention_at(offset)):
        return []
    function, this = found
    every = function.names.mentions.values()
    return sorted(m for m in every if (m.variable, m.term) == (this.variable, this.term))


def definition(document: OpenFile, offset: int) -> types.Location | None:
    """A variable's block of terms; from there, or without one, its declaration."""
    if not (found := document.mention_at(offset)):
        return None
    function, mention = found
    symbol = function.names.variables[mention.variable]
    heading = symbol.block.name if symbol.block else None
    if mention.term is not None:
        span = symbol.terms[mention.term].name.span
    else:
        span = heading.span if heading and heading.span != mention.span else symbol.span
    return types.Location(document.uri, document.range(span))


def references(document: OpenFile, offset: int, with_definition: bool) -> list[types.Location]:
    mentions = (m for m in _mentions(document, offset) if with_definition or not m.defines)
    return [types.Location(document.uri, document.range(mention.span)) for mention in mentions]


def rename(document: OpenFile, offset: int, name: str) -> types.WorkspaceEdit:
    """Raises `InputError` rather than leave the file with another meaning."""
    if not (mentions := _mentions(document, offset)):
        raise InputError("only a variable or a term can be renamed")
    is_fis, this = document.reading.dialect is FIS, mentions[0]
    if not (name.isprintable() and name.strip() and "'" not in name if is_fis else is_name(name)):
        raise InputError(f"{quote(name)} cannot be a name; use letters, digits, _ and -")
    if any(_may_hide_names(statement) for statement in document.reading.document.statements):
        raise InputError("fix the syntax errors first, since they may hide uses of this name")
    names = next(f.names for f in document.reading.functions if this.span in f.names.mentions)
    old = this.variable if this.term is None else this.term
    rivals = names.variables if this.term is None else names.variables[this.variable].terms
    if taken := next((r for r in rivals if r != old and fold(r) == fold(name)), None):
        raise InputError(f"there is a {'term' if this.term else 'variable'} {taken} already")
    # The rules of a `.fis` file name nothing: they count.
    spans = [mention.span for mention in mentions if mention.defines or not is_fis]
    renamed = OpenFile(document.uri, _replaced(document.text, spans, name))
    if _outline_of_meaning(renamed) != _outline_of_meaning(document):
        raise InputError(f"{quote(name)} would be read as something else here")
    return types.WorkspaceEdit({document.uri: [document.edit(span, name) for span in spans]})


def _may_hide_names(statement: tree.Statement) -> bool:
    is_bare = isinstance(statement, tree.TermDefinition) and not (
        statement.numbers or statement.formula
    )
    return is_bare or type(statement) is tree.Statement


def _replaced(text: str, spans: list[Span], name: str) -> str:
    ends = [0, *(end for span in spans for end in span), len(text)]
    return name.join(text[start:end] for start, end in zip(ends[::2], ends[1::2], strict=True))


def _outline_of_meaning(document: OpenFile) -> list[int]:
    """A new name that is taken for a keyword or a number changes one of these counts."""
    functions = document.reading.functions
    counts = [n for f in functions for n in (len(f.names.mentions), len(f.controller.rules))]
    return [document.reading.report.errors, *counts]


def outline(document: OpenFile, term_kind: Kind) -> list[types.DocumentSymbol]:
    blocks = document.reading.document.functions
    return [symbol for block in blocks for symbol in _symbols(block, document, term_kind)]


def flattened(
    symbols: Iterable[types.DocumentSymbol], uri: str, container: str | None = None
) -> Iterator[types.SymbolInformation]:
    for symbol in symbols:
        yield types.SymbolInformation(
            location=types.Location(uri, symbol.range),
            name=symbol.name,
            kind=symbol.kind,
            container_name=container,
        )
        yield from flattened(symbol.children or [], uri, symbol.name)


def _symbols(
    statement: tree.Statement, document: OpenFile, term_kind: Kind
) -> list[types.DocumentSymbol]:
    def symbol(
        name: str,
        kind: Kind,
        word: Span,
        detail: str = "",
        inner: list[tree.Statement] | None = None,
    ) -> types.DocumentSymbol:
        children = [child for part in inner or [] for child in _symbols(part, document, term_kind)]
        spans = [span for span in (statement.span, word) if span[1]] or [word]
        whole = document.range((min(spans)[0], max(end for _, end in spans)))
        return types.DocumentSymbol(
            name, kind, whole, document.range(word), detail, children=children
        )

    if isinstance(statement, tree.Block):
        name, keyword = statement.name, statement.keyword
        if keyword in DECLARING and document.reading.dialect is FIS:
            return []
        kind = Kind.Enum if keyword in DEFINING else Kind.Namespace
        title, word = (name.text, name.span) if name else (keyword, statement.opening)
        return [symbol(title, kind, word, keyword * bool(name), statement.statements)]
    if isinstance(statement, tree.Declaration):
        return [symbol(name.text, Kind.Variable, name.span) for name in statement.names]
    if isinstance(statement, tree.TermDefinition):
        return [symbol(statement.name.text, term_kind, statement.name.span)]
    if isinstance(statement, tree.Table):
        return [symbol(f"TABLE {statement.output.text}", Kind.Array, statement.output.span)]
    if isinstance(statement, tree.RuleStatement):
        parts = (part.clause for part in statement.conclusions)
        detail = ", ".join(f"{part.variable.text} IS {part.term.text}" for part in parts)
        label = f"RULE {statement.label.text}" if statement.label else "RULE"
        return [symbol(label, Kind.Function, (statement.label or statement).span, detail)]
    return []
