"""Connects the protocol's methods to the functions that answer them."""

import gc
import sys

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from fuzzyctl import InputError, __version__
from fuzzyctl.lsp import navigation, problems
from fuzzyctl.lsp.capabilities import Supported, supported
from fuzzyctl.lsp.completion import complete
from fuzzyctl.lsp.document import OpenFile
from fuzzyctl.lsp.formatting import formatting
from fuzzyctl.lsp.highlighting import LEGEND, semantic_tokens
from fuzzyctl.lsp.hover import hover

# Whole texts, since each is read whole anyway.
server = LanguageServer("fuzzyctl", __version__, types.TextDocumentSyncKind.Full)
_documents: dict[str, OpenFile] = {}


def serve() -> None:
    # A stray print would break the protocol. The old stream is kept, since dropping it closes it.
    protocol, sys.stdout = sys.stdout, sys.stderr
    gc.freeze()  # else collections sweep the protocol's many classes, and hold up diagnostics
    server.start_io(sys.stdin.buffer, protocol.buffer)


def _document(uri: str) -> OpenFile:
    """A file that the editor has not opened counts as empty."""
    return _documents.get(uri) or OpenFile(uri, "")


def _client() -> Supported:
    return supported(server.client_capabilities)


def _cursor(uri: str, position: types.Position) -> tuple[OpenFile, int]:
    document = _document(uri)
    return document, document.offset(position)


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
def _changed(params: types.DidOpenTextDocumentParams | types.DidChangeTextDocumentParams) -> None:
    uri, workspace = params.text_document.uri, server.workspace
    encoding = types.PositionEncodingKind(workspace.position_encoding or "utf-16").value
    document = _documents[uri] = OpenFile(uri, workspace.get_text_document(uri).source, encoding)
    found, version = problems.diagnostics(document, _client()), params.text_document.version
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, found, version))


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def _closed(params: types.DidCloseTextDocumentParams) -> None:
    uri = params.text_document.uri
    _documents.pop(uri, None)
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))


@server.feature(types.TEXT_DOCUMENT_CODE_ACTION)
def _code_actions(params: types.CodeActionParams) -> list[types.CodeAction]:
    wanted, client = params.context.only, _client()
    if not client.code_action_literals or (wanted and types.CodeActionKind.QuickFix not in wanted):
        return []
    return problems.quick_fixes(_document(params.text_document.uri), params.range, client)


@server.feature(types.TEXT_DOCUMENT_FORMATTING)
def _formatting(params: types.DocumentFormattingParams) -> list[types.TextEdit]:
    return formatting(_document(params.text_document.uri))


@server.feature(types.TEXT_DOCUMENT_RANGE_FORMATTING)
def _range_formatting(params: types.DocumentRangeFormattingParams) -> list[types.TextEdit]:
    return formatting(_document(params.text_document.uri), params.range)


@server.feature(types.TEXT_DOCUMENT_COMPLETION)
def _completion(params: types.CompletionParams) -> types.CompletionList:
    items = complete(*_cursor(params.text_document.uri, params.position))
    if not _client().newer_completion_kinds:
        for item in items:
            if item.kind and item.kind > types.CompletionItemKind.Reference:
                item.kind = types.CompletionItemKind.Value
    return types.CompletionList(False, items)


@server.feature(types.TEXT_DOCUMENT_HOVER)
def _hover(params: types.HoverParams) -> types.Hover | None:
    return hover(*_cursor(params.text_document.uri, params.position), _client().markdown)


@server.feature(types.TEXT_DOCUMENT_DEFINITION)
def _definition(params: types.DefinitionParams) -> types.Location | None:
    return navigation.definition(*_cursor(params.text_document.uri, params.position))


@server.feature(types.TEXT_DOCUMENT_REFERENCES)
def _references(params: types.ReferenceParams) -> list[types.Location]:
    cursor = _cursor(params.text_document.uri, params.position)
    return navigation.references(*cursor, params.context.include_declaration)


@server.feature(types.TEXT_DOCUMENT_PREPARE_RENAME)
def _prepare_rename(params: types.PrepareRenameParams) -> types.Range | None:
    document, offset = _cursor(params.text_document.uri, params.position)
    found = document.mention_at(offset)
    return document.range(found[1].span) if found else None


@server.feature(types.TEXT_DOCUMENT_RENAME)
def _rename(params: types.RenameParams) -> types.WorkspaceEdit:
    try:
        return navigation.rename(
            *_cursor(params.text_document.uri, params.position), params.new_name
        )
    except InputError as error:
        raise JsonRpcException(str(error), types.LSPErrorCodes.RequestFailed.value) from None


@server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def _outline(
    params: types.DocumentSymbolParams,
) -> list[types.DocumentSymbol] | list[types.SymbolInformation]:
    uri, client = params.text_document.uri, _client()
    term_kind = (
        types.SymbolKind.EnumMember if client.newer_symbol_kinds else types.SymbolKind.Constant
    )
    symbols = navigation.outline(_document(uri), term_kind)
    return symbols if client.nested_symbols else list(navigation.flattened(symbols, uri))


@server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, LEGEND)
def _semantic_tokens(params: types.SemanticTokensParams) -> types.SemanticTokens:
    return semantic_tokens(_document(params.text_document.uri))
