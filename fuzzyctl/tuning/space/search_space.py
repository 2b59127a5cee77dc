"""A rule file as a search space: parameters from −1 to 1, which give the file itself at 0."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from fuzzyctl.errors import InputError
from fuzzyctl.language.dialects import DIALECTS
from fuzzyctl.language.edits import edited
from fuzzyctl.language.loading import RuleFile, syntax_of
from fuzzyctl.language.syntax import tree
from fuzzyctl.tuning.space.freezing import Frozen
from fuzzyctl.tuning.space.rule_parameters import RuleParameters
from fuzzyctl.tuning.space.term_parameters import Limits, TermParameters

MOST_RULES = 2000

Point = Sequence[float]  # a value for each parameter


class Space:
    def __init__(
        self,
        rules: RuleFile,
        freeze: Iterable[Any] = (),
        weights: bool = False,
        output_limits: Mapping[str, Limits] | None = None,
    ) -> None:
        """`output_limits` keep the ranges of outputs, by their upper-case names, within bounds."""
        self.origin = rules
        function, controller = syntax_of(rules), rules.controller
        if len(controller.rules) > MOST_RULES:
            raise InputError(f"{rules.name}: has more than the {MOST_RULES:,} rules a study takes")
        statements = list(function.block.walk())
        labels = [s.label.text for s in statements if isinstance(s, tree.RuleStatement) and s.label]
        frozen = Frozen(freeze, controller, labels)
        self._tables = [s.span for s in statements if isinstance(s, tree.Table)]
        self._terms = [
            TermParameters(
                variable,
                function.names.variables[variable.name],
                DIALECTS[rules.dialect],
                frozen,
                (output_limits or {}).get(variable.name.upper(), Limits()),
            )
            for variable in (*controller.inputs, *controller.outputs)
        ]
        self._rules = RuleParameters(function, frozen, weights)
        self.names = [name for terms in self._terms for name in terms.names] + self._rules.names
        self.moves_terms = any(terms.names for terms in self._terms)
        if weights and not self._rules.weighed:
            raise InputError(
                f"{rules.name}: has no weights to tune, as only RULE lines that are not frozen "
                'have one; "fuzzyctl convert" spells tables out as such lines'
            )
        if not self.names:
            raise InputError(f"{rules.name}: everything is frozen, so there is nothing to tune")

    def rules(self, point: Point, undone: Collection[str] = ()) -> RuleFile:
        """The file at a point, read from its text. Conclusions in `undone` do not change."""
        parameters = dict(zip(self.names, point, strict=True))
        conclusions = self._rules.conclusions(parameters)
        conclusions.update((c.name, c.term) for c in self._rules.free if c.name in undone)
        edits = [edit for terms in self._terms for edit in terms.edits(parameters)]
        edits += self._rules.edits(parameters, conclusions, self.origin.text)
        return self.origin.with_text(edited(self.origin.text, edits, self._tables))

    def changed_conclusions(self, point: Point) -> list[str]:
        conclusions = self._rules.conclusions(dict(zip(self.names, point, strict=True)))
        return [c.name for c in self._rules.free if conclusions[c.name] != c.term]
