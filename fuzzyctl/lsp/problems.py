"""Diagnostics, their quick fixes, and formatting."""

from lsprotocol import types

from fuzzyctl.errors import InputError
from fuzzyctl.language.diagnostics import ERROR, NOTE, WARNING, Diagnostic
from fuzzyctl.language.formatter import format_text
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


def formatting(document: Document) -> list[types.TextEdit]:
    """One edit, of only the lines from the first change to the last."""
    try:
        new = format_text(document.text, document.source.name)
    except InputError:  # formatting on save must not nag; the diagnostics already say why
        return []
    old = document.text
    if new == old:
        return []
    before, after = old.splitlines(keepends=True), new.splitlines(keepends=True)
    head = _shared(before, after)
    tail = _shared(before[head:][::-1], after[head:][::-1])
    start, kept = len("".join(before[:head])), len("".join(before[len(before) - tail :]))
    return [document.edit((start, len(old) - kept), new[start : len(new) - kept])]


def _shared(lines: list[str], others: list[str]) -> int:
    """How many lines at the start are equal."""
    pairs = enumerate(zip(lines, others, strict=False))
    return next((at for at, (a, b) in pairs if a != b), min(len(lines), len(others)))
