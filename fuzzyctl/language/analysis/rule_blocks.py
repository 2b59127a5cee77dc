"""Reads the rules of a rule block."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from itertools import accumulate, groupby

from fuzzyctl.fuzzy.controller import And, Condition, Is, Not, Or, Rule, Span
from fuzzyctl.fuzzy.operators import DUALS, Hedge, Operator
from fuzzyctl.language.analysis.names import Names
from fuzzyctl.language.analysis.settings import operator_of, read_settings
from fuzzyctl.language.analysis.tables import table_rules
from fuzzyctl.language.analysis.terms import LARGEST
from fuzzyctl.language.diagnostics import quote
from fuzzyctl.language.dialects import Dialect, Interpreter
from fuzzyctl.language.spellings import FUZZYLITE
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.keywords import HEDGES
from fuzzyctl.language.syntax.tokens import Token

_MOST_SWITCHES = 100  # between AND and OR; read from left to right, each is a level of nesting
_UNKNOWN = Is("", None)  # stands in for a clause whose mistake has been reported


class RuleBlock:
    def __init__(self, block: tree.Block, names: Names, interpreter: Interpreter) -> None:
        self.names, self.interpreter, self.report = names, interpreter, names.report
        self.settings = read_settings(block, self.report)
        self.pair = self._pair(interpreter.dialect)
        act = self.settings.get("ACT")
        self.activation = operator_of(act) if act else Operator.MIN
        self.connectives: set[str] = set()
        self.switches = 0
        self.rules: list[Rule] = []
        self.cells: dict[Span, tuple[tree.Table, int, int]] = {}
        # What the parts of outlines have meant, where there was nothing to report.
        self.clauses: dict[Hashable, Condition] = {}
        self.conclusions: dict[Hashable, tuple[Is, ...]] = {}
        for statement in block.statements:
            if isinstance(statement, tree.RuleStatement):
                if not self._add_by_outline(statement):
                    self._add_and_remember(statement)
            elif isinstance(statement, tree.Table):
                for rule, row, column in table_rules(statement, names):
                    self.cells[rule.span] = statement, row, column
                    self._add(rule)
        self._warn_of_pairing()

    def _pair(self, dialect: Dialect) -> dict[str, Operator]:
        """The operators of AND and OR. One that is not given is the other's dual."""
        given = [(k, operator_of(s)) for k, s in self.settings.items() if k in ("AND", "OR")]
        pair = {"AND": Operator.MIN, "OR": Operator.MAX}
        for key, operator in given[-1:]:
            other = "OR" if key == "AND" else "AND"
            pair = {key: operator, other: DUALS.get(operator, Operator.MIN)}
        return pair if dialect.pairs_operators else pair | dict(given)

    def _warn_of_pairing(self) -> None:
        for key in sorted(self.connectives & self.settings.keys()):
            span, meaning = self.settings[key].span, partial(self._operator_in_words, key)
            self.interpreter.decide("AND and OR that are no pair", span, meaning)

    def _operator_in_words(self, key: str, dialect: Dialect) -> str:
        return f"{key} is {self._pair(dialect)[key].name}"

    def _add_by_outline(self, rule: tree.RuleStatement) -> bool:
        if (outline := rule.outline) is None:
            return False
        try:
            operands = tuple(map(self.clauses.__getitem__, outline.clauses))
            conclusions = self.conclusions[outline.conclusions]
        except KeyError:
            return False
        condition = operands[0]
        if len(operands) > 1:
            condition = Or(operands) if outline.is_or else And(operands)
            self.connectives.add("OR" if outline.is_or else "AND")
        operators = self.pair["AND"], self.pair["OR"], self.activation
        self.rules.append(Rule(condition, conclusions, outline.weight, *operators, rule.span))
        self.names.deferred.append(rule)
        return True

    def _add_and_remember(self, rule: tree.RuleStatement) -> None:
        reported = self.report.size
        self._add(rule)
        if rule.outline and self.report.size == reported and not self.names.has_mistakes:
            condition = self.rules[-1].condition
            operands = condition.operands if isinstance(condition, And | Or) else (condition,)
            if len(operands) == len(rule.outline.clauses):
                self.clauses.update(zip(rule.outline.clauses, operands, strict=True))
                self.conclusions[rule.outline.conclusions] = self.rules[-1].conclusions

    def _add(self, rule: tree.RuleStatement) -> None:
        self.switches = 0
        condition = self._condition(rule.condition)
        for weight, group in groupby(rule.conclusions, lambda conclusion: conclusion.weight):
            conclusions = self._conclusions([conclusion.clause for conclusion in group])
            operators = self.pair["AND"], self.pair["OR"], self.activation
            self.rules.append(
                Rule(condition, conclusions, self._weight(weight), *operators, rule.span)
            )

    def _weight(self, token: Token | None) -> float:
        if token is None:
            return 1.0
        suggestion = "write a number from 0 to 1"
        if not 0 <= token.value <= LARGEST:
            message = f"a weight cannot be {quote(token.text)}"
            self.report.error("bad-number", token.span, message, suggestion)
        elif token.value > 1:
            self.report.warn("heavy-weight", token.span, "this weight is above 1", suggestion)
        return token.value

    def _conclusions(self, clauses: list[tree.Clause]) -> tuple[Is, ...]:
        conclusions = tuple(map(self._conclusion, clauses))
        hedge = next((word for clause in clauses[:-1] for word in clause.hedges), None)
        if hedge and self.interpreter.decide(
            "a hedge before another conclusion",
            hedge.span,
            lambda dialect: dialect.carries_hedges,
            lambda carries: f"it applies to {'the later ones too' if carries else 'its own alone'}",
        ):
            return tuple(
                accumulate(conclusions, lambda a, b: replace(b, hedges=b.hedges + a.hedges))
            )
        return conclusions

    def _conclusion(self, clause: tree.Clause) -> Is:
        conclusion = self._clause(clause, needs_term=True)
        symbol = self.names.variables.get(conclusion.variable)
        if symbol and not symbol.is_output:
            message = f"{symbol.name} is an input, so no rule can set it"
            self.report.error("wrong-direction", clause.variable.span, message, "name an output")
        negation = next((word for word in clause.hedges if word.key == "NOT"), None)
        if negation and self.interpreter.dialect.name != FUZZYLITE:
            message = f"as in fuzzylite, this concludes {clause.term.text} at 1 minus the strength"
            suggestion = "to conclude the opposite of a term, give that a term of its own"
            self.report.warn("negated-conclusion", negation.span, message, suggestion)
        return conclusion

    def _clause(self, clause: tree.Clause, needs_term: bool = False) -> Is:
        symbol = self.names.variable(clause.variable)
        if symbol is None:
            return _UNKNOWN
        hedges = tuple(HEDGES[word.key] for word in clause.hedges)
        is_any = clause.term.key == "ANY" and not self.names.has_term(symbol, clause.term.text)
        if is_any and not needs_term:
            return Is(symbol.name, None, (*hedges, Hedge.ANY))
        return Is(symbol.name, self.names.term(symbol, clause.term), hedges)

    def _condition(self, condition: tree.Condition) -> Condition:
        if isinstance(condition, tree.Clause):
            return self._clause(condition)
        if isinstance(condition, tree.Negation):
            return Not(self._condition(condition.operand))
        operands = [self._condition(operand) for operand in condition.operands]
        keys = [word.key for word in condition.connectives]
        self.connectives.update(keys)
        if "OR" in keys and "AND" in keys[keys.index("OR") :]:
            word = condition.connectives[keys.index("AND", keys.index("OR"))]
            and_first = self.interpreter.decide(
                "OR before AND without parentheses",
                word.span,
                lambda dialect: dialect.and_first,
                lambda first: "AND binds first" if first else "they go from left to right",
            )
            if not and_first:
                return self._left_to_right(operands, keys, word)
        groups = [[operands[0]]]
        for key, operand in zip(keys, operands[1:], strict=True):
            if key == "OR":
                groups.append([])
            groups[-1].append(operand)
        products = [And(tuple(group)) if group[1:] else group[0] for group in groups]
        return Or(tuple(products)) if products[1:] else products[0]

    def _left_to_right(self, operands: list[Condition], keys: list[str], word: Token) -> Condition:
        total = operands[0]
        for key, run in groupby(zip(keys, operands[1:], strict=True), lambda pair: pair[0]):
            self.switches += 1
            if self.switches > _MOST_SWITCHES:
                message = f"AND and OR alternate more than the limit of {_MOST_SWITCHES} times"
                self.report.error("too-deep", word.span, message, "split the rule")
                break
            total = (And if key == "AND" else Or)((total, *(operand for _, operand in run)))
        return total
