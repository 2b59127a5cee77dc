"""Writes `fire_rules`, which goes from the inputs to each output's levels.

Rules of one form become a table and a loop, at a few bytes each. Any other is a statement.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from fuzzyctl.fuzzy.controller import And, Condition, Controller, Is, Not, Or, Rule, atoms
from fuzzyctl.fuzzy.operators import Hedge, Operator
from fuzzyctl.language.formats.c.expressions import combined, hedged, joined
from fuzzyctl.language.formats.c.levels import Levels
from fuzzyctl.language.formats.c.terms import Terms
from fuzzyctl.language.formats.c.text import (
    INDENT,
    comment,
    commented_rows,
    constant,
    function,
    literal,
    statement,
)
from fuzzyctl.language.formats.c.unit import RULES
from fuzzyctl.language.wording import condition_text, rule_text

_FEWEST_IN_TABLE = 3


class _Form(NamedTuple):
    """What the rules of a table have in common."""

    clauses: int
    operator: Operator
    outputs: tuple[str, ...]


class RuleWriter:
    def __init__(self, controller: Controller, terms: Terms, levels: dict[str, Levels]) -> None:
        self.controller, self.terms, self.levels, self.unit = controller, terms, levels, terms.unit
        self.rules = controller.rules
        self.inputs = {variable.name: variable for variable in controller.inputs}
        used = dict.fromkeys(atom for rule in self.rules for atom in atoms(rule.condition))
        self.clauses = {clause: self._clause_name(clause) for clause in self._in_order(used)}
        read = (c for c in used if c.variable in levels and Hedge.ANY not in c.hedges)
        self.so_far = {  # for conditions that read an output
            (output, term): terms.identifier(levels[output].output, str(term), "so far")
            for output, term in dict.fromkeys((clause.variable, clause.term) for clause in read)
        }
        self.may_exceed_1 = bool(self.so_far) or any(
            rule.weight > 1 or rule.disjunction == Operator.SUM for rule in self.rules
        )

    def write(self) -> None:
        if self.clauses:
            rows = commented_rows((name, condition_text(c)) for c, name in self.clauses.items())
            heading = comment("The clauses that the rules' conditions consist of.")
            self.unit.add(RULES, *heading, "enum {", *rows, f"{INDENT}CLAUSES", "};")
        for levels in (levels for levels in self.levels.values() if levels.items):
            rows = commented_rows((level.name, level.meaning) for level in levels.items)
            heading = comment(
                f"The levels of {levels.output.name}: how strongly rules conclude each."
            )
            self.unit.add(RULES, *heading, "enum {", *rows, f"{INDENT}{levels.count}", "};")
        tables = self._tables()
        tabled = {number for numbers in tables.values() for number in numbers}
        body = [f"{INDENT}real degree[CLAUSES];"] * bool(self.clauses)
        body += [f"{INDENT}real {name} = 0;" for name in self.so_far.values()]
        body += [f"{INDENT}real strength;", "", *self._degrees()]
        for count, (form, numbers) in enumerate(tables.items(), 1):
            body += self._table(f"_{count}" * (len(tables) > 1), form, numbers)
        for number in (number for number in range(len(self.rules)) if number not in tabled):
            body += self._statements(number)
        arrays = {levels.array: "real *" for levels in self.levels.values() if levels.items}
        parameters = {"inputs": "const real *", **arrays}
        self.unit.add(RULES, function("fire_rules", parameters, body, "static NOINLINE void"))

    def _in_order(self, clauses: dict[Is, None]) -> Iterator[Is]:
        """Those of inputs, as the file orders its terms. A hedged one follows its plain one."""
        for variable in self.inputs.values():
            for term in [*(term.name for term in variable.terms), None]:
                own = [c for c in clauses if (c.variable, c.term) == (variable.name, term)]
                yield from sorted(own, key=lambda clause: clause.hedges)

    def _clause_name(self, clause: Is) -> str:
        variable = self.inputs[clause.variable]
        labels = [self.terms.label(variable, t) for t in variable.terms if t.name == clause.term]
        hedges = " ".join(hedge.name for hedge in clause.hedges)
        return self.terms.identifier(variable, hedges, *labels).upper()

    def _degrees(self) -> Iterator[str]:
        for clause, name in self.clauses.items():
            variable, plain = self.inputs[clause.variable], Is(clause.variable, clause.term)
            if clause.hedges and plain in self.clauses:
                degree = f"degree[{self.clauses[plain]}]"
            elif term := next((t for t in variable.terms if t.name == clause.term), None):
                degree = self.terms.degree(
                    variable, term, f"inputs[{self.terms.index[variable.name]}]"
                )
            else:
                degree = "0"
            yield from statement(f"degree[{name}] = {hedged(clause.hedges, degree)};")

    def _tables(self) -> dict[_Form, list[int]]:
        """Where a condition reads an output, the order of rules matters, and there are none."""
        tables = defaultdict(list)
        for number in range(0 if self.controller.chained_outputs() else len(self.rules)):
            if form := self._form(number):
                tables[form].append(number)
        return {form: rules for form, rules in tables.items() if len(rules) >= _FEWEST_IN_TABLE}

    def _form(self, number: int) -> _Form | None:
        rule = self.rules[number]
        for place, conclusion in enumerate(rule.conclusions):
            contributions = self.levels[conclusion.variable].contributions[number, place]
            if conclusion.hedges or [height for _, height in contributions] != [1]:
                return None
        if not (clauses := _flat_clauses(rule.condition)):
            return None
        operator = rule.disjunction if isinstance(rule.condition, Or) else rule.conjunction
        outputs = tuple(conclusion.variable for conclusion in rule.conclusions)
        return _Form(len(clauses), operator if clauses[1:] else Operator.MIN, outputs)

    def _table(self, suffix: str, form: _Form, numbers: list[int]) -> list[str]:
        """Add the table, and return the loop over it."""
        has_weights = any(self.rules[number].weight != 1 for number in numbers)
        most_levels = max(len(self.levels[name].items) for name in form.outputs)
        self.unit.add(
            RULES,
            f"struct rule{suffix} {{",
            f"{INDENT}{_index_type(len(self.clauses))} clause[{form.clauses}];",
            f"{INDENT}{_index_type(most_levels)} level[{len(form.outputs)}];",
            *[f"{INDENT}real weight;"] * has_weights,
            "};",
        )
        rows = commented_rows((self._row(n, has_weights), self._text(n)) for n in numbers)
        self.unit.add(
            RULES, f"static const struct rule{suffix} rules{suffix}[] ROM = {{", *rows, "};"
        )
        truth = joined(form.operator, (f"degree[rule.clause[{at}]]" for at in range(form.clauses)))
        lines = ["", f"{INDENT}for (unsigned i = 0; i < COUNT(rules{suffix}); i++) {{"]
        lines += [
            f"{INDENT * 2}struct rule{suffix} rule;",
            "",
            f"{INDENT * 2}LOAD(rule, rules{suffix}[i]);",
        ]
        lines += statement(f"strength = {truth}{' * rule.weight' * has_weights};", 2)
        lines.append(f"{INDENT * 2}if (strength > 0) {{")
        for place, name in enumerate(form.outputs):
            target = f"{self.levels[name].array}[rule.level[{place}]]"
            lines += statement(self._accumulate(target, self.levels[name].operator, "strength"), 3)
        return [*lines, f"{INDENT * 2}}}", f"{INDENT}}}"]

    def _row(self, number: int, has_weights: bool) -> str:
        rule = self.rules[number]
        clauses = ", ".join(self.clauses[clause] for clause in _flat_clauses(rule.condition))
        levels = ", ".join(
            self.levels[conclusion.variable].contributions[number, place][0].level.name
            for place, conclusion in enumerate(rule.conclusions)
        )
        return f"{{{{{clauses}}}, {{{levels}}}{f', {literal(rule.weight)}' * has_weights}}}"

    def _text(self, number: int) -> str:
        return f"{number + 1}: {rule_text(self.rules[number])}"

    def _statements(self, number: int) -> list[str]:
        rule = self.rules[number]
        truth = self._truth(rule.condition, rule)
        weight = "" if rule.weight == 1 else f" * {constant(rule.weight)}"
        lines = ["", *comment(self._text(number), indent=INDENT)]
        lines += [*statement(f"strength = {truth}{weight};"), f"{INDENT}if (strength > 0) {{"]
        for place, conclusion in enumerate(rule.conclusions):
            levels, degree = self.levels[conclusion.variable], hedged(conclusion.hedges, "strength")
            for level, height in levels.contributions[number, place]:
                value = (
                    degree if height == 1 else joined(rule.activation, [degree, constant(height)])
                )
                target = f"{levels.array}[{level.name}]"
                lines += statement(self._accumulate(target, levels.operator, value), 2)
            if so_far := self.so_far.get((conclusion.variable, conclusion.term)):
                lines += statement(self._accumulate(so_far, levels.output.accumulation, degree), 2)
        return [*lines, f"{INDENT}}}"]

    def _accumulate(self, target: str, operator: Operator, value: str) -> str:
        if operator == Operator.SUM:
            return f"{target} += {value};"
        result = combined(operator, target, value)
        if self.may_exceed_1 and operator != Operator.MAX:  # the others would cut a lone one to 1
            result = f"{target} > 0 ? {result} : {value}"
        return f"{target} = {result};"

    def _truth(self, condition: Condition, rule: Rule) -> str:
        if isinstance(condition, Is):
            if condition in self.clauses:
                return f"degree[{self.clauses[condition]}]"
            return hedged(
                condition.hedges, self.so_far.get((condition.variable, condition.term), "0")
            )
        if isinstance(condition, Not):
            return hedged([Hedge.NOT], self._truth(condition.operand, rule))
        operator = rule.conjunction if isinstance(condition, And) else rule.disjunction
        return joined(operator, [self._truth(operand, rule) for operand in condition.operands])


def _flat_clauses(condition: Condition) -> list[Is]:
    """The clauses of a condition that has one connective, however it is bracketed. Else none."""
    if isinstance(condition, Is | Not):
        return [condition] if isinstance(condition, Is) else []
    parts = [
        _flat_clauses(part) if isinstance(part, Is | type(condition)) else []
        for part in condition.operands
    ]
    return [clause for part in parts for clause in part] if all(parts) else []


def _index_type(count: int) -> str:
    return "unsigned char" if count <= 256 else "unsigned"
