"""From a table to a rule file, and to its errors on rows that it has not seen."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.errors import InputError
from fuzzyctl.language.diagnostics import some
from fuzzyctl.language.loading import RuleFile, rules_from_text
from fuzzyctl.learning.columns import MOST_CLASSES, Columns, choose_columns, distinct
from fuzzyctl.learning.outliers import stray_rows
from fuzzyctl.learning.problem import Dataset
from fuzzyctl.learning.selection import CurvePoint, select
from fuzzyctl.learning.writing import Names, rule_file
from fuzzyctl.samples.categories import Codes, as_literal, read_codes
from fuzzyctl.samples.reading import Samples, samples_of
from fuzzyctl.samples.splitting import hold_out, positions
from fuzzyctl.samples.table import Source, find_columns, is_text_gap, open_table
from fuzzyctl.tables.grid import Style, quoted

MOST_RULES = 100
_LARGEST = 1e90  # a rule file's numbers end at 1e100


@dataclass(frozen=True)
class Task:
    """A table that is ready to be learned from."""

    seen: Samples
    unseen: Samples
    names: Names
    order: str
    seed: int
    notes: tuple[str, ...]

    @property
    def classes(self) -> int:
        names = self.names
        return len(names.categories.get(names.output, names.class_values))


@dataclass(frozen=True)
class Outcome:
    """The rules, and what the engine makes of them on the unseen rows."""

    task: Task
    rules: RuleFile
    codes: Mapping[str, Codes]
    actual: Floats
    predicted: Floats
    curve: list[CurvePoint]  # as errors in the output's unit, or as Brier scores
    validation_rows: int
    interrupted: bool

    @property
    def found(self) -> bool:
        return bool(self.rules.controller.rules)

    @property
    def constant(self) -> Floats:
        """What the rules should beat: the mean of the seen rows, or their commonest class."""
        return np.full(len(self.actual), self.rules.controller.outputs[0].fallback)


def prepare(
    table: Source,
    test: Source | None,
    output: str,
    inputs: Sequence[str] | None,
    classify: bool,
    order: str,
    seed: int,
    style: Style,
) -> Task:
    records = open_table(table, [output, *(inputs or ())], "table", style, in_order=False)
    columns = choose_columns(records, output, inputs)
    given = None if test is None else _read_test(test, columns, style)
    samples = samples_of(records, columns.places, [columns.output], _indices(columns))
    tables = [samples, given] if given else [samples]
    for part in tables:
        _check_sizes(part, columns)
    names = Names(columns.inputs, columns.output, columns.headers, columns.categories)
    if classify and columns.output not in columns.categories:
        values = np.unique(np.concatenate([part.outputs[columns.output] for part in tables]))
        if len(values) > MOST_CLASSES:
            cause = f"has {len(values):,} different values, and the limit is {MOST_CLASSES} classes"
            raise InputError(f"{samples.name}: {quoted(columns.headers[columns.output])} {cause}")
        names = dataclasses.replace(names, class_values=values.tolist())
    notes = (*columns.notes, *(note for part in tables for note in part.notes))
    return _without_strays(Task(*hold_out(samples, order, seed, given), names, order, seed, notes))


def _without_strays(task: Task) -> Task:
    """Only among the seen rows. The errors are measured on the unseen ones as they are."""
    seen, strays = task.seen, stray_rows(_dataset(task))
    if not strays.any():
        return task
    rows = f"row{'s' * int(strays.sum() > 1)} {some(map(str, seen.rows[strays]), 'and', 8)}"
    header = quoted(task.names.headers[task.names.output])
    note = f"{seen.name}: did not learn from {rows}, where {header} is an outlier"
    kept = seen.take(np.flatnonzero(~strays))
    return dataclasses.replace(task, seen=kept, notes=(*task.notes, note))


def _read_test(test: Source, columns: Columns, style: Style) -> Samples:
    """Categories that only it has are added to `columns`, so that the rule file can take them."""
    wanted = list(columns.places)
    style = dataclasses.replace(style, sheet=None)
    records = open_table(test, wanted, "test", style, in_order=False)
    places = find_columns(records, wanted)
    for name, known in columns.categories.items():
        cells = dict.fromkeys(row[places[name]] for row in records.rows)
        columns.categories[name] = distinct([*known, *(c for c in cells if not is_text_gap(c))])
    return samples_of(records, places, [columns.output], _indices(columns))


def _indices(columns: Columns) -> dict[str, Codes]:
    return {
        name: {text: float(index) for index, text in enumerate(texts)}
        for name, texts in columns.categories.items()
    }


def _check_sizes(samples: Samples, columns: Columns) -> None:
    for name, values in {**samples.inputs, **samples.outputs}.items():
        if abs(values[at := np.abs(values).argmax()]) > _LARGEST:
            place = f"row {samples.rows[at]}, column {quoted(columns.headers[name])}"
            cause = (
                f"{values[at]:g} is beyond ±{_LARGEST:g}; if the value is missing, clear the cell"
            )
            raise InputError(f"{samples.name}: {place}: {cause}")


def run_task(task: Task, most_rules: int, name: str, progress: Callable[[float], None]) -> Outcome:
    """`name` is what messages will call the rules."""
    names, data = task.names, _dataset(task)
    order = positions(task.seen, task.order, task.seed)
    selection = select(data, order, task.order == "time", most_rules, progress)
    origin = f"{len(data)} rows of {as_literal(PurePath(task.seen.name).name)}, seed {task.seed}"
    rules = rules_from_text(rule_file(selection.fit, data, names, origin), name)
    codes = read_codes(rules.text)

    def coded(name: str, values: Floats) -> Floats:
        """From the index of a category to its code in the rule file."""
        if name not in codes:
            return values
        return np.take([codes[name][text] for text in names.categories[name]], values.astype(int))

    inputs = {v.name: coded(v.name, task.unseen.inputs[v.name]) for v in rules.controller.inputs}
    return Outcome(
        task=task,
        rules=rules,
        codes=codes,
        actual=coded(names.output, task.unseen.outputs[names.output]),
        predicted=rules.evaluate(inputs)[names.output],
        curve=[
            CurvePoint(rules, *map(selection.target.as_error, losses))
            for rules, *losses in selection.curve
        ],
        validation_rows=selection.validation_rows,
        interrupted=selection.interrupted,
    )


def _dataset(task: Task) -> Dataset:
    names, output = task.names, task.seen.outputs[task.names.output]
    if names.class_values:
        output = np.searchsorted(names.class_values, output).astype(float)
    return Dataset(
        inputs=np.array([task.seen.inputs[name] for name in names.inputs]),
        output=output,
        categories=[len(names.categories.get(name, ())) for name in names.inputs],
        classes=task.classes,
    )
