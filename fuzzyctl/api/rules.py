"""Rule files for Python programs."""

import logging
import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Self, get_args

from fuzzyctl.errors import InputError, listing
from fuzzyctl.files import check_writable, write_whole
from fuzzyctl.language import editing, loading
from fuzzyctl.language.explaining import Explanation, explain
from fuzzyctl.language.loading import Frame, RuleFile
from fuzzyctl.report.notebook import html_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fuzzyctl.language.evaluating import Evaluator

Part = Literal["terms", "rules", "surfaces"]


class Rules(RuleFile):
    """A fuzzy controller, with the text that it was read from. It is immutable.

    `load_rules` and `parse_rules` make one. The `with_` and `without_` methods give a changed
    copy, which keeps comments and tables. The copy of a file in another format is FCL.

    Attributes:
        name: What messages call it, such as the path that it was loaded from.
        text: The text of the file.
        dialect: The name of the dialect that the text is read in.
        warnings: The diagnostics that did not stop the load.
    """

    def explain(
        self, inputs: Mapping[str, float] | Frame | None = None, /, **named: float
    ) -> Explanation:
        """The outputs at one point, with the memberships and the rules that led to them.

        Args:
            inputs: A number for each input by name, or a DataFrame of one row.
            **named: More numbers by name.

        Example:
            >>> load_rules("paper").explain(PD=0, GP=0).fired[0]["strength"]
            1.0
        """
        return explain(self, self._evaluator.point(self.name, inputs, named))

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        only: Part | None = None,
        at: Mapping[str, float] | None = None,
    ) -> "Figure":
        """Draw the terms, rule tables and control surfaces as a matplotlib figure.

        Args:
            path: A `.png`, `.svg` or `.pdf` file to write as well.
            only: "terms", "rules" or "surfaces", to draw one part.
            at: Where surfaces hold the inputs that they do not vary. The default is mid-range.

        Example:
            >>> len(load_rules("paper").plot(only="terms").axes)
            3
        """
        from fuzzyctl.report.figures.canvas import as_figure, picture_format, render
        from fuzzyctl.report.figures.sheet import controller_sheet
        from fuzzyctl.report.surface import held_inputs

        if only not in (None, *get_args(Part)):
            raise InputError(f"only must be {listing(get_args(Part))}, not {only!r}")
        held = held_inputs(self, (f"{name}={value}" for name, value in dict(at or {}).items()))
        sheet = controller_sheet(self, only, held)
        if path is not None:
            check_writable(file := Path(path))
            write_whole(file, render(sheet.draw, sheet.size, picture_format(file)))
        _log(sheet.notes)
        return as_figure(sheet.draw, sheet.size)

    def save(self, path: str | os.PathLike[str], *, to: str | None = None) -> None:
        """Write a file. Its own format keeps its text and encoding; another is converted.

        Args:
            path: Its suffix names the format, as for `fuzzyctl convert`.
            to: A dialect of FCL, to write only what that dialect's own tools read.

        Example:
            >>> import tempfile
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     load_rules("paper").save(f"{folder}/paper.fis")
        """
        _log(loading.save_rules(self, Path(path), to))

    def with_term(self, variable: str, term: str, definition: editing.Definition) -> Self:
        """A copy with a term added, or redefined if the variable has one of that name.

        Args:
            variable: The name of an input or an output.
            term: The term's name.
            definition: A list of (x, degree) points, a number for a singleton, or what follows
                `:=` in FCL, such as "GAUSS 0.5 0.1".

        Example:
            >>> rules = load_rules("paper").with_term("GP", "late", [(0.8, 0), (1, 1)])
            >>> rules.explain(PD=0, GP=1).memberships["GP"]["late"]
            1.0
        """
        return editing.with_term(self, variable, term, definition)

    def without_term(self, variable: str, term: str) -> Self:
        """A copy without a term, which no rule or table may use.

        Args:
            variable: The name of an input or an output.
            term: The term's name.

        Example:
            >>> rules = load_rules("paper")
            >>> rules.with_term("GP", "late", "TRIAN 0 1 1").without_term("GP", "late").text == (
            ...     rules.text
            ... )
            True
        """
        return editing.without_term(self, variable, term)

    def with_rule(self, rule: str, *, replacing: str | None = None) -> Self:
        """A copy with a rule added or replaced. A rule that fits a table goes into its cell.

        Args:
            rule: "IF ... THEN ...", with a weight if it has one.
            replacing: The rule that gives way to it, as for `without_rule`. By default that is
                any rule with the same condition and the same output variables.

        Example:
            >>> rules = load_rules("paper").with_rule("IF GP IS VL THEN F IS L WITH 0.5")
            >>> rules.explain(PD=0, GP=0).fired[-1]["strength"]
            0.5
        """
        return editing.with_rule(self, rule, replacing)

    def without_rule(self, rule: str) -> Self:
        """A copy without a rule. A table's cell becomes DC.

        Args:
            rule: "IF ... THEN ...". The order of its conditions and its weight do not matter.

        Example:
            >>> rules = load_rules("paper")
            >>> first = rules.explain(PD=0, GP=0).fired[0]["rule"]
            >>> rules.without_rule(first).explain(PD=0, GP=0).defaulted
            ['F']
        """
        return editing.without_rule(self, rule)

    @cached_property
    def _evaluator(self) -> "Evaluator":
        from fuzzyctl.samples.evaluating import SampleEvaluator  # numba is slow to import

        return SampleEvaluator(self)

    def _repr_html_(self) -> str:
        controller = self.controller
        variables = [
            (v.name, role, f"{v.low:g} to {v.high:g}", ", ".join(term.name for term in v.terms))
            for role, group in (("input", controller.inputs), ("output", controller.outputs))
            for v in group
        ]
        rules = [(origin.line, origin.text) for origin in loading.origins(self)]
        summary = html_table(["variable", "role", "range", "terms"], variables, self.name)
        return summary + html_table(["line", "rule"], rules)


def _log(notes: Iterable[str]) -> None:
    for note in notes:
        logging.getLogger("fuzzyctl").warning("%s", note)


def as_rules(rules: RuleFile) -> Rules:
    """Give a rule file from the layers below its public methods."""
    return Rules._of(rules)


def load_rules(
    reference: str | os.PathLike[str],
    dialect: str | None = None,
    block: str | None = None,
    *,
    samples: int | None = None,
    encoding: str | None = None,
) -> Rules:
    """Load an FCL, `.fis` or `.fll` file.

    Args:
        reference: A path, or the name of bundled rules.
        dialect: "iec", "jfuzzylogic" or "fuzzylite". None detects it.
        block: The name of one of several function blocks. None takes the first.
        samples: Defuzzify at so many evenly spaced points, as MATLAB does with 101. None is exact.
        encoding: Of a file that is not Unicode, such as "gbk". None detects it.

    Raises:
        InputError: The file cannot be read, or has errors.

    Example:
        >>> load_rules("paper")
        <Rules paper: PD, GP -> F>
    """
    return as_rules(loading.load_rules(reference, dialect, block, samples, encoding))


def parse_rules(
    text: str,
    dialect: str | None = None,
    block: str | None = None,
    *,
    samples: int | None = None,
    name: str = "<text>",
) -> Rules:
    """Read rules from text, in any format that `load_rules` reads.

    Args:
        text: The whole text of a rule file.
        dialect: "iec", "jfuzzylogic" or "fuzzylite". None detects it.
        block: The name of one of several function blocks. None takes the first.
        samples: Defuzzify at so many evenly spaced points, as MATLAB does with 101. None is exact.
        name: What messages call these rules.

    Raises:
        InputError: The text has errors.

    Example:
        >>> parse_rules(load_rules("paper").text, name="mine")
        <Rules mine: PD, GP -> F>
    """
    return as_rules(loading.rules_from_text(text, name, dialect, block, samples))
