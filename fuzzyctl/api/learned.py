"""The result of `fuzzyctl.learn`."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from fuzzyctl.api.rules import Rules, as_rules
from fuzzyctl.api.saving import output_paths
from fuzzyctl.errors import InputError
from fuzzyctl.files import PathLike, is_page, write_whole
from fuzzyctl.learning.running import Outcome
from fuzzyctl.report.json_output import to_json
from fuzzyctl.report.learning import conclusion, rule_rows
from fuzzyctl.report.notebook import html_table
from fuzzyctl.samples.metrics import accuracy, errors

SUFFIXES = (".fcl", ".json", ".html", ".htm")


class _Origin(NamedTuple):
    """What the report needs beyond the public fields."""

    outcome: Outcome
    command: str
    files: list[object]


@dataclass(frozen=True)
class Learned:
    """Rules that were learned from a table, and their errors on rows that played no part.

    The keys of `fuzzyctl learn --json` are these, but there `rules` is their number.

    Attributes:
        found: Whether any rules beat the mean, or the commonest class, on validation rows.
        rules: The rule file. If none were found, it has no rules and gives that constant.
        out: The path of the rule file that `learn` wrote, if any.
        output: The name of the output in the rules.
        inputs: The names of the inputs that the rules use.
        codes: For each of those that is text, the number that stands for each of its values.
        rmse: The root mean squared error. None for classes, as are `mae` and `r2`.
        mae: The mean absolute error.
        r2: The share of the variance that the rules explain.
        accuracy: The share of rows that get the right class. None for a numeric output.
        baseline: The `rmse` of always giving the mean, or the `accuracy` of the commonest class.
        rows: The number of rows that the rules were learned from.
        test_rows: The number of other rows, which the errors were measured on.
        test_row_numbers: Which those were: as a spreadsheet counts a file's rows, or from 1 for a
            table in memory. They are not in the JSON.
        incomplete_rows: The number of rows that were left out for a missing value.
        seed: Repeats the result.
        interrupted: Whether Ctrl-C cut the search short.
        notes: What was left out of the table, and why.
    """

    found: bool
    rules: Rules
    out: str | None
    output: str
    inputs: list[str]
    codes: dict[str, dict[str, float]]
    rmse: float | None
    mae: float | None
    r2: float | None
    accuracy: float | None
    baseline: float
    rows: int
    test_rows: int
    test_row_numbers: list[int] = field(repr=False)
    incomplete_rows: int
    seed: int
    interrupted: bool
    notes: list[str]

    def save(self, path: PathLike) -> None:
        """Write a file whole, or leave it as it was.

        Args:
            path: Its suffix chooses the content. `.fcl` is the rule file, `.json` the result
                without the rules, and `.html` the report.
        """
        origin: _Origin = vars(self)["_origin"]
        (path,) = output_paths(path, None, origin.files)
        check_suffix(path)
        if is_page(path):
            from fuzzyctl.report.pages.learning import learning_page  # Matplotlib is slow to import

            write_whole(path, learning_page(origin.outcome, origin.command))
        else:
            write_whole(path, self.rules.text if is_rule_file(path) else learned_json(self) + "\n")

    def __repr__(self) -> str:
        count = len(self.rules.controller.rules)
        error = f"accuracy {self.accuracy:.1%}" if self.rmse is None else f"RMSE {self.rmse:.4g}"
        return f"<Learned {self.output!r}: {count} rules, {error}, seed {self.seed}>"

    def _repr_html_(self) -> str:
        outcome = outcome_behind(self)
        return html_table(["rule", "support"], rule_rows(self.rules), conclusion(outcome))


def is_rule_file(path: Path) -> bool:
    return path.suffix.lower() == ".fcl"


def check_suffix(path: Path) -> None:
    """The suffix keeps a slip from replacing a table."""
    if path.suffix.lower() not in SUFFIXES:
        hint = '; "fuzzyctl convert" makes other formats of an .fcl file'
        raise InputError(f"{path}: its name must end in .fcl, .json or .html{hint}")


def learned_of(outcome: Outcome, out: Path | None, command: str, files: list[object]) -> Learned:
    task, actual = outcome.task, outcome.actual
    measured = None if task.classes else errors(actual, outcome.predicted)
    learned = Learned(
        found=outcome.found,
        rules=as_rules(outcome.rules),
        out=None if out is None else str(out),
        output=task.names.output,
        inputs=[variable.name for variable in outcome.rules.controller.inputs if variable.terms],
        codes={name: dict(codes) for name, codes in outcome.codes.items()},
        rmse=measured.rmse if measured else None,
        mae=measured.mae if measured else None,
        r2=measured.r2 if measured else None,
        accuracy=None if measured else accuracy(actual, outcome.predicted),
        baseline=errors(actual, outcome.constant).rmse
        if measured
        else accuracy(actual, outcome.constant),
        rows=len(task.seen),
        test_rows=len(task.unseen),
        test_row_numbers=task.unseen.rows.tolist(),
        incomplete_rows=task.seen.gaps,
        seed=task.seed,
        interrupted=outcome.interrupted,
        notes=list(task.notes),
    )
    vars(learned)["_origin"] = _Origin(outcome, command, files)
    return learned


def outcome_behind(learned: Learned) -> Outcome:
    origin: _Origin = vars(learned)["_origin"]
    return origin.outcome


def learned_json(learned: Learned) -> str:
    fields: dict[str, Any] = vars(learned) | {"rules": len(learned.rules.controller.rules)}
    del fields["_origin"], fields["test_row_numbers"]
    return to_json(fields)
