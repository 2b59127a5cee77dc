"""Rule files for callers: load one, and evaluate it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, Self, TypeVar, overload

from fuzzyctl.errors import InputError
from fuzzyctl.files import Text, check_writable, write_whole
from fuzzyctl.fuzzy.controller import Controller, Rule
from fuzzyctl.garbage_collection import collector_paused
from fuzzyctl.language.analysis.lint import lint
from fuzzyctl.language.analysis.output_lint import lint_terms
from fuzzyctl.language.analysis.reading import Function, Reading
from fuzzyctl.language.diagnostics import (
    DOUBTS,
    WARNING,
    Diagnostic,
    Source,
    quote,
)
from fuzzyctl.language.formats.converting import convert, output_format
from fuzzyctl.language.formats.reading import choose, read, read_soundly
from fuzzyctl.language.formats.registry import FCL, format_of
from fuzzyctl.language.sources import load_text
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.wording import rule_text

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from fuzzyctl.arrays import Floats
    from fuzzyctl.language.evaluating import Evaluator

_Loaded = TypeVar("_Loaded", bound="RuleFile")
_UTF8 = Text("")
FEWEST_SAMPLES, MOST_SAMPLES = 2, 100_000


class Frame(Protocol):
    """A DataFrame of any library."""

    @property
    def columns(self) -> Any: ...

    def __getitem__(self, name: Any, /) -> Any: ...


@dataclass(frozen=True)
class Origin:
    """Where a rule stands in its file."""

    text: str  # spelt out, also for a table's cell
    line: int
    table: tree.Table | None = None
    cell: tuple[int, int] | None = None  # row and column from 0, the headings not counted


@dataclass(frozen=True)
class Choices:
    """How a file was loaded. None leaves a choice to its text."""

    dialect: str | None = None
    block: str | None = None
    saved_as: Text = _UTF8  # the encoding alone, with no content
    samples: int | None = None


class RuleFile:
    """A rule file that has loaded. It is immutable.

    Attributes:
        name: What messages call it: the path or bundled name that it was loaded by.
        text: The text of the file.
        controller: Its variables, terms and rules.
    """

    _reading: Reading
    _function: Function
    _choices: Choices

    def __init__(self, reading: Reading, choices: Choices) -> None:
        source, function = reading.report.source, choose(reading, choices.block)
        function = replace(function, controller=function.controller.sampled(choices.samples))
        vars(self).update(
            name=source.name,
            text=source.text,
            controller=function.controller,
            _reading=reading,
            _function=function,
            _choices=choices,
        )

    if TYPE_CHECKING:

        @property
        def name(self) -> str: ...
        @property
        def text(self) -> str: ...
        @property
        def controller(self) -> Controller: ...

    else:  # a type checker that saw these would accept any attribute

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
        with collector_paused():
            lint(self._function, report)
        return [found for found in report.diagnostics() if found.severity == WARNING]

    @overload
    def evaluate(
        self, inputs: Mapping[str, float] | None = None, /, **named: float
    ) -> dict[str, float]: ...

    @overload
    def evaluate(
        self, inputs: "Mapping[str, ArrayLike] | Frame | None" = None, /, **named: "ArrayLike"
    ) -> "dict[str, Floats]": ...

    def evaluate(self, inputs: Any = None, /, **named: Any) -> dict[str, Any]:
        """Each output at the given inputs: floats for numbers, and arrays for arrays.

        It keeps no state. Where no rule fires and the default is NC, an output is NaN.

        Args:
            inputs: Values by name, or a DataFrame, whose other columns are ignored.
            **named: More values by name. Arrays broadcast as in NumPy.

        Example:
            >>> import fuzzyctl
            >>> fuzzyctl.load_rules("paper").evaluate(PD=[0.1, 0.2], GP=0.3)["F"].shape
            (2,)
        """
        return self._evaluator.evaluate(self.name, inputs, named)

    @cached_property
    def _evaluator(self) -> "Evaluator":
        from fuzzyctl.language.evaluating import Evaluator  # NumPy and numba are slow to import

        with collector_paused():
            return Evaluator(self.controller)


def load_rules(
    reference: str | os.PathLike[str],
    dialect: str | None = None,
    block: str | None = None,
    samples: int | None = None,
    encoding: str | None = None,
) -> RuleFile:
    """Load a rule file in any format, given as a path or a bundled name.

    `dialect` is "iec", "jfuzzylogic" or "fuzzylite"; None detects it. `block` names one of
    several function blocks; None takes the first.
    """
    text = load_text(reference, encoding)
    choices = Choices(dialect, block, replace(text, content=""), _checked(samples))
    return _parsed(RuleFile, text.content, os.fspath(reference), choices)


def rules_from_text(
    text: str,
    name: str,
    dialect: str | None = None,
    block: str | None = None,
    samples: int | None = None,
) -> RuleFile:
    return _parsed(RuleFile, text, name, Choices(dialect, block, samples=_checked(samples)))


def _checked(samples: int | None) -> int | None:
    if samples is None:
        return None
    if not (isinstance(samples, Integral) and FEWEST_SAMPLES <= samples <= MOST_SAMPLES):
        limits = f"from {FEWEST_SAMPLES} to {MOST_SAMPLES:,}"
        raise InputError(f"samples must be a whole number {limits}, not {samples!r}")
    return int(samples)


def _parsed(kind: type[_Loaded], text: str, name: str, choices: Choices) -> _Loaded:
    if not isinstance(text, str):
        raise InputError(f"the text of rules must be a string, not {type(text).__name__}")
    return kind(read_soundly(Source(name, text), choices.dialect), choices)


def _both_fcl(*files: RuleFile) -> bool:
    return all(format_of(Source(file.name, file.text)) is FCL for file in files)


def as_fcl(rules: _Loaded) -> _Loaded:
    """The same controller with FCL as its text, which is the format that can be edited."""
    source = Source(rules.name, rules.text)
    if format_of(source) is FCL:
        return rules
    choices = Choices(samples=rules._choices.samples)
    return _parsed(type(rules), convert(source).text, rules.name, choices)


def save_rules(rules: RuleFile, path: Path, to: str | None = None) -> list[str]:
    """Write the format that `path` names, and return the notes of any conversion."""
    source, choices = Source(rules.name, rules.text), rules._choices
    file_format = output_format(path, to)
    if to or file_format is not format_of(source):
        block = choices.block or (rules.controller.name if rules._reading.functions[1:] else None)
        target = to or file_format
        conversion = convert(source, choices.dialect, target, block, path.stem, choices.samples)
        conversion.save(path)
        return conversion.notes
    text = rules.text
    if choices.dialect and file_format is FCL and read(source).dialect.name != rules.dialect:
        text = f"// dialect: {rules.dialect}{source.line_break}{text}"
    try:
        data = choices.saved_as.encode(text)
    except UnicodeEncodeError as error:
        letter = quote(text[error.start])
        cause = f"the encoding of {rules.name}, {choices.saved_as.encoding}, has no {letter}"
        raise InputError(f"{path}: {cause}; save that file as UTF-8 first") from None
    check_writable(path)
    write_whole(path, data)
    unstored = f"{rules.name}: {file_format.title} does not store the number of samples"
    return [unstored] if choices.samples else []


def doubts(rules: RuleFile) -> list[Diagnostic]:
    """The warnings that bear on the values of outputs. They are far quicker to find than all."""
    report = rules._reading.report
    for output in rules.controller.outputs:
        lint_terms(output, rules._function.dialect, report)
    return [found for found in report.diagnostics() if found.code in DOUBTS]


def syntax_of(rules: RuleFile) -> Function:
    """The function block as written: `.block` is its syntax, `.names.variables` its variables."""
    return rules._function


def origins(rules: RuleFile) -> list[Origin]:
    """One for each of `rules.controller.rules`."""
    return [origin_of(rules, rule) for rule in rules.controller.rules]


def origin_of(rules: RuleFile, rule: Rule) -> Origin:
    table, row, column = rules._function.cells.get(rule.span, (None, 0, 0))
    line = rules._reading.report.source.line(rule.span)
    return Origin(rule_text(rule), line, table, (row, column) if table else None)
