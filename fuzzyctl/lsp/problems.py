"""Diagnostics and their quick fixes."""

from lsprotocol import types

from fuzzyctl.language.diagnostics import ERROR, NOTE, WARNING, Diagnostic
from fuzzyctl.lsp.document import Document

_SEVERITIES = {
    ERROR: types.DiagnosticSeverity.Error,
    WARNING: types.DiagnosticSeverity.Warning,
    NOTE: types.DiagnosticSeverity.Information,
}
_NEEDLESS = ("unused-term", "unused-variable", "duplicate-rule", "never-fires")


def diagnostics(document: Document) -> list[types.Diagnostic]:
    return [_for_editor(found, document) for found in document.diagnostics]


def _for_editor(found: Diagnostic, document: Document) -> types.Diagnostic:
    return types.Diagnostic(
        range=document.range(found.span),
        message=f"{found.message}; {found.suggestion}",
        severity=_SEVERITIES[found.severity],
        code=found.code,
        source="fuzzyctl",
        tags=[types.DiagnosticTag.Unnecessary] if found.code in _NEEDLESS else None,
    )


def quick_fixes(document: Document, lines: types.Range) -> list[types.CodeAction]:
    """Those of every diagnostic on these lines, so the cursor need not be on the very word."""
    actions = []
    for found in document.diagnostics:
        where = document.range(found.span)
        if where.start.line <= lines.end.line and lines.start.line <= where.end.line:
            actions += [
                types.CodeAction(
                    title=fix.title,
                    kind=types.CodeActionKind.QuickFix,
                    diagnostics=[_for_editor(found, document)],
                    is_preferred=fix is found.fixes[0],
                    edit=types.WorkspaceEdit({document.uri: [document.edit(fix.span, fix.text)]}),
                )
                for fix in found.fixes
            ]
    return actions
