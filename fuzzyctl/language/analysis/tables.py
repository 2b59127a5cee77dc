"""Spells out a table: each cell is the rule "IF row AND column THEN output IS cell"."""

from collections.abc import Iterator

from fuzzyctl.language.analysis.names import Names
from fuzzyctl.language.diagnostics import Fix, Report, change, quote
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.keywords import HEDGES, NO_RULE
from fuzzyctl.language.syntax.tokens import NAME, Token

_AND = Token("AND", "AND", 0, 0)


def axes(table: tree.Table) -> tuple[Token, Token] | None:
    """The variables of the rows and of the columns."""
    words = table.rows[0][0].words if table.rows and table.rows[0] else []
    kinds = [word.type for word in words]
    if len(words) > 2 and kinds == [NAME, *["BACKSLASH"] * (len(words) - 2), NAME]:
        return words[0], words[-1]
    return None


def is_no_rule(cell: tree.Cell) -> bool:
    return len(cell.words) == 1 and (cell.words[0].type == "DASH" or cell.words[0].key == NO_RULE)


def table_rules(table: tree.Table, names: Names) -> Iterator[tuple[tree.RuleStatement, int, int]]:
    """Each rule with its row and column, counted from 0 among the cells that hold conclusions."""
    report, output = names.report, names.variable(table.output)
    if not (variables := axes(table)) or len(table.rows) < 2 or len(table.rows[0]) < 2:
        span = table.rows[0][0].span if table.rows and table.rows[0] else table.output.span
        message = "a table needs rows, columns, and a corner that names their variables"
        report.error("bad-table", span, message, r"begin like this: | PD \ GP | low | high |")
        return
    header, *rows = table.rows
    widths = {len(row) for row in rows}
    if len(rows) > 1 and len(widths) == 1 and len(header) not in widths:
        _report_width(header, len(rows[0]), "the rows have", report)
        return
    columns = [_heading(variables[1], cell, names) for cell in header[1:]]
    for row_index, row in enumerate(rows):
        if len(row) != len(header):
            _report_width(row or header, len(header), "the first row has", report, len(row))
            continue
        heading = _heading(variables[0], row[0], names)
        for column_index, (column, cell) in enumerate(zip(columns, row[1:], strict=True)):
            if not is_no_rule(cell):
                conclusion = _clause(
                    table.output, cell, report, f"a term, or {NO_RULE} for no rule"
                )
                if heading and column and conclusion:
                    condition = tree.Chain([heading, column], [_AND])
                    rule = tree.RuleStatement(None, condition, [tree.Conclusion(conclusion)])
                    rule.span = cell.span
                    yield rule, row_index, column_index
            elif output and cell.words[0].text in output.terms:
                message = f"this cell is no rule, though {output.name} has a term of its name"
                suggestion = "write - for no rule, or rename the term"
                report.warn(
                    "ambiguous-cell", cell.span, message, suggestion, change(cell.span, "-")
                )


def _heading(variable: Token, cell: tree.Cell, names: Names) -> tree.Clause | None:
    """Its names are looked up here, since all of its cells may be no rule."""
    symbol, clause = names.variable(variable), _clause(variable, cell, names.report, "a term")
    if symbol and clause and clause.term.key != "ANY":
        names.term(symbol, clause.term)
    return clause


def _clause(variable: Token, cell: tree.Cell, report: Report, what: str) -> tree.Clause | None:
    if not cell.words:
        fixes = [Fix(f"Write {NO_RULE}", cell.span, f" {NO_RULE} ")] * (NO_RULE in what)
        report.error("bad-table", cell.span, "this cell is empty", f"write {what}", *fixes)
        return None
    *hedges, term = cell.words
    if term.type != NAME or any(word.key not in HEDGES for word in hedges):
        message = f"a cell cannot hold {quote(report.source.text[slice(*cell.span)])}"
        report.error("bad-table", cell.span, message, f'write {what}, and "|" between cells')
        return None
    return tree.Clause(variable, hedges, term)


def _report_width(
    row: list[tree.Cell], expected: int, others: str, report: Report, found: int | None = None
) -> None:
    count = len(row) if found is None else found
    message = f"{'this' if count else 'a later'} row has {count} cells, but {others} {expected}"
    suggestion = f"give every row as many cells, with {NO_RULE} for no rule"
    report.error("bad-table", (row[0].span[0], row[-1].span[1]), message, suggestion)
