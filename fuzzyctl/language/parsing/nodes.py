"""Makes syntax nodes as the parser reduces. Each method has the name of a rule in the grammar."""

from typing import Any

from lark import Transformer

from fuzzyctl.language import syntax
from fuzzyctl.language.tokens import NUMBER, Token

Postfix = list[tuple[Token, int]]


class Nodes(Transformer[Any, syntax.Statement]):
    def opening(self, parts: list[Token]) -> syntax.Opening:
        return syntax.Opening(parts[0].key, parts[1:])

    def closing(self, parts: list[Token]) -> syntax.Closing:
        return syntax.Closing(parts[0].key)

    def declaration(self, parts: list[Token]) -> syntax.Declaration:
        *names, type_name, _initial_value = parts
        return syntax.Declaration(names, type_name)

    def range(self, parts: list[Token]) -> syntax.Range:
        return syntax.Range(*parts)

    def setting(self, parts: list[Token]) -> syntax.Setting:
        return syntax.Setting(parts[0].key.replace("ACCUM", "ACCU"), parts[1:])

    def default(self, parts: list[Token]) -> syntax.Default:
        value = parts[0] if parts[0].type == NUMBER else None
        return syntax.Default(value, parts[-1].type == "NC")

    def singleton(self, parts: list[Token]) -> syntax.Term:
        return syntax.Term(parts[0], None, parts[1:])

    def points(self, parts: list[Any]) -> syntax.Term:
        name, shape, *points = parts
        return syntax.Term(name, shape, [number for point in points for number in point], points)

    def point(self, parts: list[Token]) -> list[Token]:
        return parts

    def shape(self, parts: list[Token]) -> syntax.Term:
        return syntax.Term(parts[0], parts[1], parts[2:])

    def formula(self, parts: list[Any]) -> syntax.Term:
        return syntax.Term(parts[0], parts[1], formula=parts[2])

    def rule(self, parts: list[Any]) -> syntax.Rule:
        label, condition, *rest = parts
        conclusions, weight = [], None
        for part in reversed(rest):
            if isinstance(part, syntax.Clause):
                conclusions.append(syntax.Conclusion(part, weight))
            elif part.type == NUMBER:
                weight = part
        return syntax.Rule(label, condition, conclusions[::-1])

    def condition(self, parts: list[Any]) -> syntax.Chain:
        return syntax.Chain(parts[::2], parts[1::2])

    def bracketed(self, parts: list[syntax.Condition]) -> syntax.Condition:
        return parts[0]

    def negation(self, parts: list[syntax.Condition]) -> syntax.Condition:
        inner = parts[0]
        if isinstance(inner, syntax.Negation) and isinstance(inner.operand, syntax.Negation):
            return inner.operand  # so no run of NOTs nests deeply
        return syntax.Negation(inner)

    def clause(self, parts: list[Token]) -> syntax.Clause:
        return syntax.Clause(parts[0], parts[1:-1], parts[-1])

    def weight(self, parts: list[Token]) -> Token:
        return parts[0]

    def table(self, parts: list[Any]) -> syntax.Table:
        return syntax.Table(parts[0], parts[1:])

    def row(self, parts: list[Any]) -> list[syntax.Cell]:
        cells = []
        for at in range(0, len(parts), 2):
            if words := parts[at]:
                cells.append(syntax.Cell(words, (words[0].start, words[-1].end)))
            elif 0 < at < len(parts) - 1:  # beyond the outer bars there is no cell
                cells.append(syntax.Cell([], (parts[at - 1].end, parts[at + 1].start)))
        return cells

    def cell(self, parts: list[Token]) -> list[Token]:
        return parts

    def leaf(self, parts: list[Token]) -> Postfix:
        return [(parts[0], 0)]

    def operation(self, parts: list[Any]) -> Postfix:
        left, operator, right = parts
        left += [*right, (operator, 2)]
        return left

    def sign(self, parts: list[Any]) -> Postfix:
        operator, operand = parts
        operand += [] if operator.type == "PLUS" else [(operator, 1)]
        return operand

    def call(self, parts: list[Any]) -> Postfix:
        name, *arguments = parts
        return [*(item for argument in arguments for item in argument), (name, len(arguments))]
