"""Rule files for callers: load one, and evaluate it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeVar

from fuzzyctl import bundled
from fuzzyctl.errors import InputError, did_you_mean
from fuzzyctl.files import read_text
from fuzzyctl.fuzzy.controller import Controller
from fuzzyctl.language.analysis.lint import lint
from fuzzyctl.language.analysis.reading import Function, Reading, read
from fuzzyctl.language.diagnostics import (
    LARGEST_FILE,
    WARNING,
    Diagnostic,
    Source,
    quote,
    raise_errors,
    some,
)
from fuzzyctl.language.dialects import DIALECTS
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.wording import rule_text

_Loaded = TypeVar("_Loaded", bound="RuleFile")


@dataclass(frozen=True)
class Origin:
    """Where a rule stands in its file."""

    text: str  # spelt out, also for a table's cell
    line: int
    table: tree.Table | None = None
    cell: tuple[int, int] | None = None  # row and column from 0, the headings not counted


@dataclass(frozen=True)
class Choices:
    """What the caller chose when loading. None leaves it to the file."""

    dialect: str | None = None
    block: str | None = None


class RuleFile:
    """A rule file that has loaded. It is immutable.

    Attributes:
        name: What messages call it: the path or bundled name that it was loaded by.
        text: The text of the file.
        controller: Its variables, terms and rules.
    """

    name: str
    text: str
    controller: Controller
    _reading: Reading
    _function: Function
    _choices: Choices

    def __init__(self, reading: Reading, choices: Choices) -> None:
        source, function = reading.report.source, choose(reading, choices.block)
        vars(self).update(
            name=source.name,
            text=source.text,
            controller=function.controller,
            _reading=reading,
            _function=function,
            _choices=choices,
        )

    if not TYPE_CHECKING:  # a type checker that saw these would accept any attribute

        def __setattr__(self, name, value):
            raise AttributeError(f"cannot set {name!r}: rules are immutable, so make a copy")

        def __delattr__(self, name):
            raise AttributeError(f"cannot delete {name!r}: rules are immutable")

    def __repr__(self) -> str:
        inputs = ", ".join(variable.name for variable in self.controller.inputs)
        outputs = ", ".join(variable.name for variable in self.controller.outputs)
        return f"<Rules {self.name}: {inputs} -> {outputs}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _parsed, (type(self), self.text, self.name, self._choices)

    @classmethod
    def _of(cls, rules: "RuleFile") -> Self:
        """The same rules as an instance of this class, without reading them again."""
        return rules if isinstance(rules, cls) else cls(rules._reading, rules._choices)

    @property
    def dialect(self) -> str:
        """The name of the dialect that the text is read in, whether given or detected."""
        return self._reading.dialect.name

    def with_text(self, text: str) -> Self:
        """A copy that has other text, and the same name, dialect and function block.

        Args:
            text: The whole text of a rule file.

        Example:
            >>> import fuzzyctl
            >>> rules = fuzzyctl.load_rules("default")
            >>> rules.with_text("// Mine\\n" + rules.text).text[:7]
            '// Mine'
        """
        choices = self._choices
        copy = _parsed(type(self), text, self.name, choices)
        if copy.dialect != self.dialect and choices.dialect is None and _both_fcl(self, copy):
            return _parsed(type(self), text, self.name, replace(choices, dialect=self.dialect))
        return copy

    @cached_property
    def warnings(self) -> list[Diagnostic]:
        """The diagnostics that did not stop the load."""
        report = self._reading.report
        lint(self._function, report)
        return [found for found in report.diagnostics() if found.severity == WARNING]

    def evaluate(self, inputs: Mapping[str, Any] | None = None, /, **named: Any) -> dict[str, Any]:
        """Each output at the given inputs: floats for numbers, and arrays for arrays.

        It keeps no state. Where no rule fires and the default is NC, an output is NaN.
        """
        return self._evaluator(self.name, inputs, named)

    @cached_property
    def _evaluator(self) -> Any:
        from fuzzyctl.language.evaluating import Evaluator  # NumPy and numba are slow to import

        return Evaluator(self.controller)


def load_rules(
    reference: str | os.PathLike[str], dialect: str | None = None, block: str | None = None
) -> RuleFile:
    """Load an FCL or `.fis` file, given as a path or a bundled name.

    `dialect` is "iec", "jfuzzylogic" or "fuzzylite"; None detects it. `block` names one of
    several function blocks; None takes the first.
    """
    source = load_source(reference)
    return rules_from_text(source.text, source.name, dialect, block)


def load_source(reference: str | os.PathLike[str]) -> Source:
    if not isinstance(reference, str | os.PathLike):
        raise InputError(f"rules must be a path or a bundled name, not {type(reference).__name__}")
    text = read_text(bundled.RULES.find(reference), LARGEST_FILE)
    return Source(os.fspath(reference), text.content, text.encoding if text.guessed else None)


def rules_from_text(
    text: str, name: str, dialect: str | None = None, block: str | None = None
) -> RuleFile:
    return _parsed(RuleFile, text, name, Choices(dialect, block))


def _parsed(kind: type[_Loaded], text: str, name: str, choices: Choices) -> _Loaded:
    return kind(read_soundly(Source(name, text), choices.dialect), choices)


def _both_fcl(*files: RuleFile) -> bool:
    return all(file.dialect in DIALECTS for file in files)


def read_soundly(source: Source, dialect: str | None) -> Reading:
    """Read a file, or raise all of its errors as one `InputError`."""
    reading = read(source, dialect)
    raise_errors(reading.report.diagnostics())
    return reading


def choose(reading: Reading, block: str | None) -> Function:
    for function in reading.functions:
        if block in (None, function.controller.name):
            return function
    names = [function.controller.name for function in reading.functions if function.block.name]
    hint = did_you_mean(str(block), names) or (f"; it has {some(names, 'and')}" if names else "")
    raise InputError(f"{reading.report.source.name}: no function block {quote(str(block))}{hint}")


def syntax_of(rules: RuleFile) -> Function:
    """The function block as written: `.block` is its syntax, `.names.variables` its variables."""
    return rules._function


def origins(rules: RuleFile) -> list[Origin]:
    """One for each of `rules.controller.rules`."""
    source, cells = rules._reading.report.source, rules._function.cells
    found = []
    for rule in rules.controller.rules:
        table, row, column = cells.get(rule.span, (None, 0, 0))
        cell = (row, column) if table else None
        found.append(Origin(rule_text(rule), source.line(rule.span), table, cell))
    return found
