"""A rule file as a search space: parameters from −1 to 1, which give the file itself at 0."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from fuzzyctl.errors import InputError
from fuzzyctl.language.dialects import DIALECTS
from fuzzyctl.language.edits import edited
from fuzzyctl.language.loading import RuleFile, syntax_of
from fuzzyctl.language.syntax import tree
from fuzzyctl.tuning.space.control_terms import ControlTerms
from fuzzyctl.tuning.space.formula_parameters import FormulaParameters
from fuzzyctl.tuning.space.freezing import Clause, Frozen
from fuzzyctl.tuning.space.rule_parameters import RuleParameters
from fuzzyctl.tuning.space.term_parameters import Limits, TermParameters

MOST_RULES = 2000

Point = Sequence[float]  # a value for each parameter


class Kind(Enum):
    NUMBER = auto()  # of a term, a range or a weight
    DETAIL = auto()  # a number that departs from what the others do together
    TREND = auto()
    CELL = auto()  # a single conclusion, or a table's row or column


class Part(NamedTuple):
    """Parameters that a reader would see as one change."""

    kind: Kind
    indices: list[int]


class Draft(NamedTuple):
    """A version of a file that has not been read yet. Reading can take longer than a run."""

    origin: RuleFile
    text: str

    @classmethod
    def of(cls, rules: RuleFile) -> "Draft":
        return cls(rules, rules.text)

    def read(self) -> RuleFile:
        return self.origin if self.text == self.origin.text else self.origin.with_text(self.text)


class Space:
    def __init__(
        self,
        rules: RuleFile,
        freeze: Iterable[Any] = (),
        weights: bool = False,
        output_limits: Mapping[str, Limits] | None = None,
        is_control: bool = False,
    ) -> None:
        """`output_limits` keep the ranges of outputs, by their upper-case names, within bounds.

        With `is_control`, gains and formulas change too, and no rule is dropped: a plant must get
        an answer everywhere, also where no run happened to go.
        """
        self.origin = rules
        function, controller = syntax_of(rules), rules.controller
        if len(controller.rules) > MOST_RULES:
            raise InputError(f"{rules.name}: has more than the {MOST_RULES:,} rules a study takes")
        frozen = Frozen(freeze, function)
        self._tables = [s.span for s in function.block.walk() if isinstance(s, tree.Table)]
        self._terms: list[TermParameters | FormulaParameters] = [
            (ControlTerms if is_control else TermParameters)(
                variable,
                function.names.variables[variable.name],
                DIALECTS[rules.dialect],
                frozen,
                (output_limits or {}).get(variable.name.upper(), Limits()),
            )
            for variable in (*controller.inputs, *controller.outputs)
        ]
        if is_control:
            self._terms += (FormulaParameters(function, o, frozen) for o in controller.outputs)
        self._rules = RuleParameters(function, frozen, weights, is_control)
        self.names, self.parts = list[str](), list[Part]()
        # Stored studies depend on this order.
        self._add(Kind.NUMBER, (part for terms in self._terms for part in terms.parts))
        self._add(Kind.CELL, ([name] for name in self._rules.cell_names))
        self._add(Kind.NUMBER, ([name] for name in self._rules.weighed.values()))
        levels = [f"{output.name} level" for output in controller.outputs] * is_control
        for name in self._rules.trends.names:  # in a loop, a new level is a bias
            self._add(Kind.DETAIL if name in levels else Kind.TREND, [[name]])
        self._add(Kind.DETAIL, (part for terms in self._terms for part in terms.details))
        # For each single conclusion's parameter, what moves it by one term.
        steps = self._rules.term_steps
        self.term_steps = {at: steps[name] for at, name in enumerate(self.names) if name in steps}
        self.kinds = [part.kind for part in self.parts for _ in part.indices]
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
        return self.origin.with_text(self.text(point, undone))

    def draft(self, point: Point, undone: Collection[str] = ()) -> Draft:
        return Draft(self.origin, self.text(point, undone))

    def text(self, point: Point, undone: Collection[str] = ()) -> str:
        parameters = dict(zip(self.names, point, strict=True))
        conclusions = self._rules.conclusions(parameters)
        conclusions.update((c.name, c.term) for c in self._rules.free if c.name in undone)
        edits = [edit for terms in self._terms for edit in terms.edits(parameters)]
        edits += self._rules.edits(parameters, conclusions, self.origin.text)
        return edited(self.origin.text, edits, self._tables)

    def separated(self, point: Point) -> list[float]:
        """The same file, at a point where no parameter of a cell moves another cell."""
        parameters = self._rules.separated(dict(zip(self.names, point, strict=True)))
        return [parameters[name] for name in self.names]

    def changed_rows(self, point: Point) -> list[list[str]]:
        """The conclusions that a point changes, by the rows and columns of each output's rules."""
        conclusions = self._rules.conclusions(dict(zip(self.names, point, strict=True)))
        rows: dict[tuple[str, Clause], list[str]] = {}
        for choice in self._rules.free:
            for clause in choice.clauses if conclusions[choice.name] != choice.term else ():
                rows.setdefault((choice.output, clause), []).append(choice.name)
        return list(rows.values())

    def _add(self, kind: Kind, groups: Iterable[list[str]]) -> None:
        for names in filter(None, groups):
            first = len(self.names)
            self.names += names
            self.parts.append(Part(kind, list(range(first, len(self.names)))))
