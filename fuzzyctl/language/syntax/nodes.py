"""Makes syntax nodes as the parser reduces. Each method has the name of a rule in the grammar."""

from typing import Any, cast

from lark import Transformer

from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.tokens import NUMBER, Token

Postfix = list[tuple[Token, int]]


class Nodes(Transformer[Any, tree.Statement]):
    def opening(self, parts: list[Token]) -> tree.Opening:
        return tree.Opening(parts[0].key, parts[1:])

    def closing(self, parts: list[Token]) -> tree.Closing:
        return tree.Closing(parts[0].key)

    def declaration(self, parts: list[Token]) -> tree.Declaration:
        *names, type_name, _initial_value = parts
        return tree.Declaration(names, type_name)

    def range(self, parts: list[Token]) -> tree.Range:
        return tree.Range(*parts)

    def setting(self, parts: list[Token]) -> tree.Setting:
        return tree.Setting(parts[0].key.replace("ACCUM", "ACCU"), parts[1:])

    def default(self, parts: list[Token]) -> tree.Default:
        value = parts[0] if parts[0].type == NUMBER else None
        return tree.Default(value, parts[-1].type == "NC")

    def singleton(self, parts: list[Token]) -> tree.TermDefinition:
        return tree.TermDefinition(parts[0], None, parts[1:])

    def points(self, parts: list[Any]) -> tree.TermDefinition:
        name, shape, *points = parts
        return tree.TermDefinition(
            name, shape, [number for point in points for number in point], points
        )

    def point(self, parts: list[Token]) -> list[Token]:
        return parts

    def shape(self, parts: list[Token]) -> tree.TermDefinition:
        return tree.TermDefinition(parts[0], parts[1], parts[2:])

    def inverted_shape(self, parts: list[Token]) -> tree.TermDefinition:
        return tree.TermDefinition(parts[0], parts[1], parts[2:], inverted=True)

    def formula(self, parts: list[Any]) -> tree.TermDefinition:
        return tree.TermDefinition(parts[0], parts[1], formula=parts[2])

    def rule(self, parts: list[Any]) -> tree.RuleStatement:
        label, condition, *rest = parts
        conclusions, weight = [], None
        for part in reversed(rest):
            if isinstance(part, tree.Clause):
                conclusions.append(tree.Conclusion(part, weight))
            elif part.type == NUMBER:
                weight = part
        return tree.RuleStatement(label, condition, conclusions[::-1])

    def condition(self, parts: list[Any]) -> tree.Chain:
        return tree.Chain(parts[::2], parts[1::2])

    def bracketed(self, parts: list[tree.Condition]) -> tree.Condition:
        return parts[0]

    def negation(self, parts: list[tree.Condition]) -> tree.Condition:
        inner = parts[0]
        if isinstance(inner, tree.Negation) and isinstance(inner.operand, tree.Negation):
            return inner.operand  # so no run of NOTs nests deeply
        return tree.Negation(inner)

    def clause(self, parts: list[Token]) -> tree.Clause:
        return tree.Clause(parts[0], parts[1:-1], parts[-1])

    def weight(self, parts: list[Token]) -> Token:
        return parts[0]

    def table(self, parts: list[Any]) -> tree.Table:
        return tree.Table(parts[0], parts[1:])

    def row(self, parts: list[Any]) -> list[tree.Cell]:
        cells = []
        for at in range(0, len(parts), 2):
            if words := parts[at]:
                cells.append(tree.Cell(words, (words[0].start, words[-1].end)))
            elif 0 < at < len(parts) - 1:  # beyond the outer bars there is no cell
                cells.append(tree.Cell([], (parts[at - 1].end, parts[at + 1].start)))
        return cells

    def cell(self, parts: list[Token]) -> list[Token]:
        return parts

    def leaf(self, parts: list[Token]) -> Postfix:
        return [(parts[0], 0)]

    def operation(self, parts: list[Any]) -> Postfix:
        left, operator, right = parts
        left += [*right, (operator, 2)]
        return cast(list[tuple[Token, int]], left)

    def sign(self, parts: list[Any]) -> Postfix:
        operator, operand = parts
        operand += [] if operator.type == "PLUS" else [(operator, 1)]
        return cast(list[tuple[Token, int]], operand)

    def call(self, parts: list[Any]) -> Postfix:
        name, *arguments = parts
        return [*(item for argument in arguments for item in argument), (name, len(arguments))]
