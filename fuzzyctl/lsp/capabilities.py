"""What the client announced that it understands, beyond the protocol's first version."""

from dataclasses import dataclass

from lsprotocol import types


@dataclass(frozen=True)
class Supported:
    markdown: bool
    nested_symbols: bool
    newer_symbol_kinds: bool
    newer_completion_kinds: bool
    code_action_literals: bool
    preferred_actions: bool
    unnecessary_tag: bool


def supported(client: types.ClientCapabilities) -> Supported:
    def announced(path: str) -> object:
        found: object = client.text_document
        for name in path.split("."):
            found = getattr(found, name, None)
        return found

    def lists(path: str, value: object) -> bool:
        values = announced(path)
        return isinstance(values, list | tuple) and value in values

    # A client that lists any kinds promises to cope with those that it does not know.
    return Supported(
        markdown=lists("hover.content_format", types.MarkupKind.Markdown),
        nested_symbols=bool(announced("document_symbol.hierarchical_document_symbol_support")),
        newer_symbol_kinds=bool(announced("document_symbol.symbol_kind.value_set")),
        newer_completion_kinds=bool(announced("completion.completion_item_kind.value_set")),
        code_action_literals=bool(announced("code_action.code_action_literal_support")),
        preferred_actions=bool(announced("code_action.is_preferred_support")),
        unnecessary_tag=lists(
            "publish_diagnostics.tag_support.value_set", types.DiagnosticTag.Unnecessary
        ),
    )
