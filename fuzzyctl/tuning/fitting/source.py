"""From a rule file to a model, and from a candidate back to that file's text."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator

from fuzzyctl.fuzzy.controller import Output, Span, Term, Variable
from fuzzyctl.fuzzy.shapes import Formula, Kind, Shape
from fuzzyctl.language.analysis.reading import Function
from fuzzyctl.language.analysis.terms import spelling_of
from fuzzyctl.language.dialects import DIALECTS
from fuzzyctl.language.edits import Edit, edited
from fuzzyctl.language.loading import RuleFile, syntax_of
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.tokens import Token
from fuzzyctl.tuning.fitting.model import Candidate, Conclusion, Freedom, Model
from fuzzyctl.tuning.space.conclusions import Choice, choices
from fuzzyctl.tuning.space.formulas import formula_numbers, plain_number
from fuzzyctl.tuning.space.freezing import Frozen

_MOST_ORDERED = 11  # constants; more than that are no scale of words such as low and high


def declared_ranges(rules: RuleFile, name: str) -> list[tree.Range]:
    symbol = syntax_of(rules).names.variables[name]
    ranges = [*(symbol.block.all(tree.Range) if symbol.block else []), symbol.range]
    return list({given.span: given for given in ranges if given}.values())


class Source:
    def __init__(
        self,
        rules: RuleFile,
        frozen: Frozen,
        weights: bool,
        outputs: Collection[str],
        fixed: Collection[str] = (),
    ) -> None:
        """Only the `outputs` and their rules change. The terms of `fixed` variables do not."""
        self.rules, self._function, self.frozen = rules, syntax_of(rules), frozen
        self._outputs, self._fixed = outputs, fixed
        self._tables = [s.span for s in self._function.block.walk() if isinstance(s, tree.Table)]
        start, found = rules.controller, choices(self._function)
        self._unordered = [output.name for output in start.outputs if _is_unordered(output, found)]
        full = self._with_every_cell(found)
        by_word = {f.word: choice for f, choice in zip(choices(full), found, strict=True)}
        self._choices = [by_word.get(word) for word in _conclusion_words(full)]
        rules_of = [(at, c) for at, r in enumerate(full.controller.rules) for c in r.conclusions]
        self._is_one_to_one = {name: self._has_own_terms(name, found) for name in self._unordered}
        conclusions = [
            Conclusion(
                rule,
                clause,
                choice.term if choice and choice.cell else clause.term,
                self._is_free(choice),
            )
            for (rule, clause), choice in zip(rules_of, self._choices, strict=True)
        ]
        pairs = list(zip(conclusions, self._choices, strict=True))
        held = {
            c.rule
            for c, choice in pairs
            if not (choice and choice.weight and self._may_change(choice))
        }
        self._weights = {
            c.rule: choice.weight
            for c, choice in pairs
            if choice and choice.weight and weights and c.rule not in held
        }
        formulas = {
            (output.name, term.name): formula_numbers(self._function, output.name, term)
            for output in start.outputs
            for term in output.terms
            if isinstance(term.shape, Formula)
        }
        bounded = [o.name for o in start.outputs if declared_ranges(rules, o.name)]
        freedom = Freedom(self._holds_term, set(self._weights), self._unordered, bounded)
        self.model = Model(full.controller, conclusions, formulas, freedom)

    def text(self, candidate: Candidate, more: Iterable[Edit] = ()) -> str:
        model, edits = self.model, list(more)
        for variable in model.variables.values():
            for term in variable.terms:
                own = model.of_term[variable.name, term.name]
                if (candidate.numbers[own] != model.start.numbers[own]).any():
                    edits += self._term_edits(variable, term, candidate.numbers[own].tolist())
        for rule, weight in self._weights.items():
            if (value := float(candidate.numbers[model.of_weights][rule])) != weight.value:
                edits.append(weight.edit(value))
        for choice, old, new in zip(self._choices, model.start.terms, candidate.terms, strict=True):
            if choice and new and new != old:
                edits.append(Edit(choice.word, new))
        return edited(self.rules.text, edits, self._tables)

    def _with_every_cell(self, found: list[Choice]) -> Function:
        """The file with some rule in each empty cell that may get one."""
        terms = {output.name: output.terms for output in self.rules.controller.outputs}
        empty = (c for c in found if c.cell and not c.term and terms[c.output])
        edits = [Edit(c.word, terms[c.output][0].name) for c in empty]
        if not edits:
            return self._function
        return syntax_of(self.rules.with_text(edited(self.rules.text, edits)))

    def _holds_term(self, variable: str, term: str) -> bool:
        symbol = self._function.names.variables[variable]
        shape = symbol.shapes[term]
        if symbol.is_output:
            is_fitted = variable in self._outputs
        else:  # a singleton is a value that the input takes
            is_fitted = isinstance(shape, Shape) and not shape.is_discrete
        return not is_fitted or variable in self._fixed or self.frozen.holds_term(variable, term)

    def _may_change(self, choice: Choice) -> bool:
        """A rule that its author gave the weight 0 stays off."""
        is_frozen = self.frozen.holds_rule(choice.output, choice.clauses, choice.label)
        return choice.output in self._outputs and bool(choice.term or choice.cell) and not is_frozen

    def _is_free(self, choice: Choice | None) -> bool:
        return bool(
            choice and self._may_change(choice) and not self._is_one_to_one.get(choice.output)
        )

    def _has_own_terms(self, output: str, found: list[Choice]) -> bool:
        """Whether each rule can have its way by changing its term, and needs no other."""
        users = Counter(choice.term for choice in found if choice.output == output and choice.term)
        return all(n == 1 and not self._holds_term(output, term) for term, n in users.items())

    def _term_edits(self, variable: Variable, term: Term, values: list[float]) -> Iterator[Edit]:
        if not isinstance(shape := term.shape, Shape):
            yield from self.model.formulas[variable.name, term.name].edits(values)
            return
        own = self.model.numbers[self.model.of_term[variable.name, term.name]]
        tokens = self._tokens(self._function.names.variables[variable.name].terms[term.name], shape)
        for number, value in zip(own, values, strict=True):
            token, factor = tokens[number.place]
            if value / factor != token.value:
                yield Edit(token.span, plain_number(value / factor))

    def _tokens(self, term: tree.TermDefinition, shape: Shape) -> dict[int, tuple[Token, float]]:
        """For each parameter, where it is written and what that number is multiplied by."""
        if shape.kind in (Kind.POINTS, Kind.SINGLETONS):
            xs = sorted(term.numbers[: len(shape.parameters) : 2], key=lambda token: token.value)
            return {2 * at: (token, 1.0) for at, token in enumerate(xs)}
        assert term.shape
        spelling = spelling_of(term.shape, DIALECTS[self.rules.dialect])
        assert spelling
        labels = spelling.labels.split()
        return {
            place: (term.numbers[at], 2.0 if labels[at] == "half-width" else 1.0)
            for place, at in enumerate(spelling.positions)
        }


def _conclusion_words(function: Function) -> Iterator[Span]:
    """Where the term of each of the controller's conclusions stands, in their order."""
    written = defaultdict(list)
    for statement in function.block.walk():
        if isinstance(statement, tree.RuleStatement):
            written[statement.span] = [part.clause.term.span for part in statement.conclusions]
        elif isinstance(statement, tree.Table):
            for cell in (cell for row in statement.rows[1:] for cell in row[1:]):
                written[cell.span] = [cell.words[-1].span]
    for rule in function.controller.rules:
        yield from (written[rule.span].pop(0) for _ in rule.conclusions)


def _is_unordered(output: Output, found: list[Choice]) -> bool:
    """Formulas have no order. Nor have constants that stand for rules rather than for words."""
    shapes = [term.shape for term in output.terms]
    if not (output.is_discrete and output.is_crisp):
        return any(isinstance(shape, Formula) for shape in shapes)
    users = Counter(choice.term for choice in found if choice.output == output.name and choice.term)
    stems = {re.sub(r"[\d_]+$", "", term.name) for term in output.terms}
    are_numbered = len(stems) == 1 and max(users.values(), default=0) == 1
    has_formula = any(isinstance(shape, Formula) for shape in shapes)
    return (
        has_formula or are_numbered or len(set(shapes)) < len(shapes) or len(shapes) > _MOST_ORDERED
    )
