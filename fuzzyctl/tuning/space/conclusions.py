"""Finds each conclusion in a rule file's text: tables' cells, and the parts of written rules."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from fuzzyctl.fuzzy.controller import Span
from fuzzyctl.language.analysis.reading import Function
from fuzzyctl.language.analysis.tables import axes, is_no_rule
from fuzzyctl.language.edits import Edit, decimal
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.tokens import Token
from fuzzyctl.tuning.space.freezing import Clause


@dataclass(frozen=True)
class Weight:
    """Where a written rule's WITH stands, or would."""

    value: float
    span: Span
    keyword: str  # empty if the rule has its WITH already

    def edit(self, value: float) -> Edit:
        return Edit(self.span, self.keyword + decimal(value, 2))


@dataclass(frozen=True)
class Choice:
    """One conclusion: a table's cell, or a part of a written rule."""

    name: str
    output: str
    clauses: tuple[Clause, ...]
    term: str | None  # None is no rule
    word: Span  # of the term
    cell: Span | None = None
    label: str | None = None
    weight: Weight | None = None
    needs_weight: bool = False  # a weight of 0 would hit other conclusions, or a hedge lift it


def choices(function: Function) -> list[Choice]:
    """In the file's order, each with a name of its own."""
    found: list[Choice] = []
    for statement in function.block.walk():
        if isinstance(statement, tree.Table):
            found += _cells(statement, function)
        elif isinstance(statement, tree.RuleStatement):
            found += _conclusions(statement, function)
    seen = Counter[str]()
    for index, choice in enumerate(found):
        seen[choice.name] += 1
        if seen[choice.name] > 1:
            found[index] = replace(choice, name=f"{choice.name} ({seen[choice.name]})")
    return found


def _cells(table: tree.Table, function: Function) -> Iterator[Choice]:
    (header, *rows), variables = table.rows, axes(table)
    assert variables
    output = function.names.mentions[table.output.span].variable
    for row in rows:
        for heading, cell in zip(header[1:], row[1:], strict=True):
            words = zip(variables, (row[0].words[-1], heading.words[-1]), strict=True)
            clauses = tuple(_clause(variable, term, function) for variable, term in words)
            term = None if is_no_rule(cell) else _clause(table.output, cell.words[-1], function)[1]
            name = _name(output, clauses)
            yield Choice(name, output, clauses, term, cell.words[-1].span, cell.span)


def _conclusions(rule: tree.RuleStatement, function: Function) -> Iterator[Choice]:
    """A written rule is switched off by a weight of 0, which keeps its text."""
    read = (_clause(c.variable, c.term, function) for c in tree.clauses(rule.condition))
    clauses, label = tuple(dict.fromkeys(read)), rule.label.text if rule.label else None
    keyword = " with " if any(token.text == "if" for token in rule.tokens) else " WITH "
    for token, group in groupby(rule.conclusions, lambda conclusion: conclusion.weight):
        parts = [conclusion.clause for conclusion in group]
        end = rule.tokens[-1].end
        weight = Weight(token.value, token.span, "") if token else Weight(1.0, (end, end), keyword)
        for part in parts:
            output, term = _clause(part.variable, part.term, function)
            shared = len(parts) > 1 or bool(part.hedges)
            if weight.value or not shared:
                yield Choice(
                    _name(output, clauses),
                    output,
                    clauses,
                    term if weight.value else None,
                    word=part.term.span,
                    label=label,
                    weight=weight,
                    needs_weight=shared,
                )


def _clause(variable: Token, term: Token, function: Function) -> Clause:
    """The names as they were defined, whatever their letter case is here."""
    mentions = function.names.mentions
    defined = mentions[term.span].term if term.span in mentions else None
    return mentions[variable.span].variable, defined or term.key


def _name(output: str, clauses: tuple[Clause, ...]) -> str:
    return " ".join([f"{output} if", *(f"{variable}={term}" for variable, term in clauses)])[:200]
