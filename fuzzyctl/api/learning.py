"""`fuzzyctl.learn`: write a rule file from a table of samples."""

import csv
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from fuzzyctl.api.frontend import Frontend, python_frontend
from fuzzyctl.api.learned import Learned, check_suffix, is_rule_file, learned_of
from fuzzyctl.api.saving import Paths, output_paths
from fuzzyctl.arguments import one_of, whole_number
from fuzzyctl.errors import InputError
from fuzzyctl.files import PathLike, write_each
from fuzzyctl.learning.growing import FEWEST_RULES
from fuzzyctl.learning.running import MOST_RULES, prepare, run_task
from fuzzyctl.samples.splitting import ORDERS, Order
from fuzzyctl.samples.table import Source
from fuzzyctl.seeds import given_or_drawn
from fuzzyctl.tables.grid import Style, quoted


@dataclass(frozen=True)
class Request:
    """The arguments of `learn` that decide its result."""

    table: Source
    output: str
    inputs: str | Iterable[str] | None
    max_rules: int
    classify: bool
    test: Source | None
    split: str
    seed: int | None
    sheet: str | None
    decimal: str | None
    encoding: str | None


def learn(
    table: Source,
    output: str,
    *,
    inputs: str | Iterable[str] | None = None,
    max_rules: int = 20,
    classify: bool = False,
    test: Source | None = None,
    split: Order = "random",
    seed: int | None = None,
    sheet: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    out: Paths | None = None,
    report: PathLike | None = None,
) -> Learned:
    """Learn a few readable rules that predict one column of a table from the others.

    Files are written only if `out` or `report` is given. After Ctrl-C they get the best rules so
    far, and `KeyboardInterrupt` is raised.

    Args:
        table: A CSV, TSV or xlsx file, a DataFrame, a mapping of columns or a list of records.
            The columns of a bare array are called x1, x2 and so on.
        output: The column to predict. If it is text, its values are classes.
        inputs: The columns that rules may use. By default, all but labels, dates and constants.
        max_rules: The most rules, from 2 to 100. Validation rows may choose fewer.
        classify: Whether the values of a numeric output are classes too.
        test: A table to measure the errors on. By default, a fifth of `table` is kept for that.
        split: "time" validates and tests on the latest rows, and "random" on any.
        seed: Repeats a result. By default, one is drawn.
        sheet: The sheet that holds `table`, if it is a workbook.
        decimal: The files' decimal mark, where their numbers leave it open.
        encoding: The files' code page, such as "cp1251".
        out: One or more files: `.fcl` for the rules, if any are found, and `.json` for the result.
        report: An .html file to write a page of tables and charts to.

    Returns:
        The rules, and their errors on rows that played no part.

    Raises:
        InputError: The input cannot be used.

    Example:
        >>> heat = [10 + step / 4 for step in range(100)]
        >>> table = {"heat": heat, "fan": [min(max(x - 20, 0), 10) for x in heat]}
        >>> learned = fuzzyctl.learn(table, output="fan", seed=1)
        >>> learned.r2 > 0.99, round(learned.rules.evaluate(heat=24)["fan"], 1)
        (True, 4.0)
    """
    request = Request(
        table=table,
        output=output,
        inputs=inputs if inputs is None or isinstance(inputs, str) else _names(inputs),
        max_rules=max_rules,
        classify=classify,
        test=test,
        split=split,
        seed=seed,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
    )
    frontend = python_frontend("learn", vars(request) | {"classify": classify or None})
    learned, paths = run_learn(request, out, report, frontend)
    write_each(paths, learned.save)
    if learned.interrupted:
        raise KeyboardInterrupt
    return learned


def run_learn(
    request: Request, out: Paths | None, report: PathLike | None, frontend: Frontend
) -> tuple[Learned, list[Path]]:
    """The result, and the files that are still to be written."""
    most_rules = whole_number(request.max_rules, "max_rules", FEWEST_RULES, MOST_RULES)
    seed = given_or_drawn(request.seed)
    if not isinstance(request.output, str):
        raise InputError(f"output must be the name of one column, not {request.output!r:.60}")
    inputs = None if request.inputs is None else _names(request.inputs)
    if inputs and request.output in inputs:
        raise InputError(f"{quoted(request.output)} cannot be both an input and the output")
    files: list[object] = [
        f for f in (request.table, request.test) if isinstance(f, str | os.PathLike)
    ]
    paths = output_paths(out, report, files)
    for path in paths:
        check_suffix(path)
    task = prepare(
        request.table,
        request.test,
        output=request.output,
        inputs=inputs,
        classify=bool(request.classify),
        order=one_of(request.split, ORDERS, "split"),
        seed=seed,
        style=Style(request.decimal, request.encoding, request.sheet),
    )
    frontend.show_notes(task.notes)
    rule_file = next(filter(is_rule_file, paths), None)
    with frontend.progress_bar(f"Learning {task.names.output}", 1) as progress:
        outcome = run_task(task, most_rules, str(rule_file or task.names.output), progress)
    if not outcome.found:  # a constant must not replace rules that an earlier run found
        rule_file, paths = None, [path for path in paths if not is_rule_file(path)]
    return learned_of(outcome, rule_file, frontend.repeat(seed=seed), files), paths


def _names(inputs: str | Iterable[str]) -> list[str]:
    """Text is split at commas, but not within quotation marks."""
    if isinstance(inputs, str):
        inputs = next(csv.reader([" ".join(inputs.splitlines())], skipinitialspace=True))
    given = list(inputs) if isinstance(inputs, Iterable) else []
    names = [name.strip() for name in given if isinstance(name, str) and name.strip()]
    if not names or not all(isinstance(name, str) for name in given):
        raise InputError(f"inputs must name one or more columns, not {inputs!r:.60}")
    return list(dict.fromkeys(names))
