"""What a conversion writes for, and what it has to tell the user."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from fuzzyctl.fuzzy.controller import Controller, Output, Rule, Span
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.language.analysis.variables import accumulation_in_words, terms_reached
from fuzzyctl.language.dialects import Dialect
from fuzzyctl.language.spellings import FUZZYLITE, JFUZZYLOGIC, OPERATORS


@dataclass
class Destination:
    dialect: Dialect
    strict: bool  # only what the dialect's own tool reads, and not all that we do
    stem: str = ""  # of the file to write, for a format whose text must name it
    companions: dict[str, str] = field(default_factory=dict)  # files to write beside it, by suffix
    refusals: dict[str, Span] = field(default_factory=dict)  # each with its first place
    notes: list[str] = field(default_factory=list)

    def refuse(self, what: str, span: Span) -> None:
        self.refusals.setdefault(what, span)

    def only(self, *tools: str) -> bool:
        """Whether this target has something that only these tools have."""
        return self.dialect.name in tools or not self.strict

    def is_for(self, *tools: str) -> bool:
        return self.strict and self.dialect.name in tools

    @property
    def tools(self) -> list[str]:
        """Whose spellings may be used, the best first."""
        return [self.dialect.name] if self.strict else [self.dialect.name, JFUZZYLOGIC, FUZZYLITE]

    def word_for(self, operator: Operator) -> str | None:
        words = (w for tool in self.tools for w, o in OPERATORS[tool].items() if o == operator)
        return next(words, None)


def combining(output: Output, controller: Controller) -> str:
    """How an output's rules combine, in words that are equal where the answers are."""
    reached = terms_reached(output, controller.rules)
    return accumulation_in_words(output, reached, output.name in controller.chained_outputs())


def needs_activation(rule: Rule, outputs: Iterable[Output]) -> bool:
    """ACT leaves a singleton of full height as it is."""
    concluded = {conclusion.variable for conclusion in rule.conclusions}
    return any(output.name in concluded and not output.is_crisp for output in outputs)
