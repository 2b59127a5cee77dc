"""Diagnostics and their quick fixes."""

from lsprotocol import types

from fuzzyctl.language.diagnostics import ERROR, NOTE, WARNING, Diagnostic
from fuzzyctl.lsp.capabilities import Supported
from fuzzyctl.lsp.document import OpenFile

_SEVERITIES = {
    ERROR: types.DiagnosticSeverity.Error,
    WARNING: types.DiagnosticSeverity.Warning,
    NOTE: types.DiagnosticSeverity.Information,
}
_NEEDLESS = ("unused-term", "unused-variable", "duplicate-rule", "never-fires")


def diagnostics(document: OpenFile, client: Supported) -> list[types.Diagnostic]:
    return [_for_editor(found, document, client) for found in document.diagnostics]


def _for_editor(found: Diagnostic, document: OpenFile, client: Supported) -> types.Diagnostic:
    is_faded = client.unnecessary_tag and found.code in _NEEDLESS
    return types.Diagnostic(
        range=document.range(found.span),
        message=f"{found.message}; {found.suggestion}",
        severity=_SEVERITIES[found.severity],
        code=found.code,
        source="fuzzyctl",
        tags=[types.DiagnosticTag.Unnecessary] if is_faded else None,
    )


def quick_fixes(
    document: OpenFile, lines: types.Range, client: Supported
) -> list[types.CodeAction]:
    """Those of every diagnostic on these lines, so the cursor need not be on the very word."""
    actions = []
    for found in document.diagnostics:
        where = document.range(found.span)
        if where.start.line <= lines.end.line and lines.start.line <= where.end.line:
            actions += [
                types.CodeAction(
                    title=fix.title,
                    kind=types.CodeActionKind.QuickFix,
                    diagnostics=[_for_editor(found, document, client)],
                    is_preferred=fix is found.fixes[0] if client.preferred_actions else None,
                    edit=types.WorkspaceEdit({document.uri: [document.edit(fix.span, fix.text)]}),
                )
                for fix in found.fixes
            ]
    return actions
