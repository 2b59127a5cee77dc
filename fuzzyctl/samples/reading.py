"""Samples: the rows of a table that have a value for each variable."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.errors import InputError
from fuzzyctl.language.diagnostics import some
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.samples.categories import Codes, read_codes
from fuzzyctl.samples.names import columns_named
from fuzzyctl.samples.table import Source, find_columns, open_table, read_column, read_times
from fuzzyctl.tables.grid import Style, quoted
from fuzzyctl.tables.records import Records


@dataclass(frozen=True, eq=False)
class Samples:
    """Finite values by the names of variables. `rules.evaluate(samples.inputs)` predicts."""

    name: str  # what messages call the table
    inputs: Mapping[str, Floats]
    outputs: Mapping[str, Floats]
    rows: Ints  # the number of each sample's row in the table
    times: Floats | None = None  # from a column of dates
    codes: Mapping[str, Codes] = field(default_factory=dict)  # of the variables that are text
    gaps: int = 0  # rows of the table that were left out
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, indices: Ints) -> "Samples":
        return dataclasses.replace(
            self,
            inputs={name: values[indices] for name, values in self.inputs.items()},
            outputs={name: values[indices] for name, values in self.outputs.items()},
            rows=self.rows[indices],
            times=None if self.times is None else self.times[indices],
        )


def read_samples(
    source: Source,
    rules: RuleFile,
    noun: str = "data",
    style: Style | None = None,
    outputs: Sequence[str] | None = None,
) -> Samples:
    """A table with a column for each input of the rules, and for each of `outputs`.

    By default those are the rules' outputs that have a column, of which there must be one.
    A bare array holds the inputs and then the outputs, in the order of the file.
    """
    inputs = [variable.name for variable in rules.controller.inputs]
    wanted = [v.name for v in rules.controller.outputs] if outputs is None else list(outputs)
    records = open_table(source, [*inputs, *wanted], noun, style)
    present = [name for name in wanted if columns_named(name, records.headers)]
    if outputs is None and present and present != wanted:
        absent = some((name for name in wanted if name not in present), "and")
        note = f"{records.grid.name}: has no column for the output {absent}"
        records, wanted = dataclasses.replace(records, notes=(*records.notes, note)), present
    columns, codes = find_columns(records, [*inputs, *wanted]), read_codes(rules.text)
    return samples_of(records, columns, wanted, codes)


def samples_of(
    records: Records, columns: Mapping[str, int], outputs: Sequence[str], codes: Mapping[str, Codes]
) -> Samples:
    """Read these columns, and leave out the rows that have a gap in any."""
    file, notes = records.grid.name, records.notes
    values = {name: read_column(records, at, codes.get(name)) for name, at in columns.items()}
    missing = {name: np.isnan(column) for name, column in values.items()}
    has_gap = np.any(list(missing.values()), axis=0)
    if gaps := int(has_gap.sum()):
        counts = sorted(((int(m.sum()), name) for name, m in missing.items()), reverse=True)
        where = (f"{n:,} in {quoted(records.headers[columns[name]])}" for n, name in counts if n)
        listed = some(where, "and", most=4)
        if gaps == len(has_gap):
            raise InputError(f"{file}: every row has a missing value: {listed}")
        notes += (
            f"{file}: left out {gaps:,} of {len(has_gap):,} rows for missing values: {listed}",
        )
    return Samples(
        name=file,
        inputs={name: column for name, column in values.items() if name not in outputs},
        outputs={name: values[name] for name in outputs},
        rows=np.array([row.number for row in records.rows]),
        times=read_times(records),
        codes={name: codes[name] for name in columns if name in codes},
        gaps=gaps,
        notes=notes,
    ).take(np.flatnonzero(~has_gap))
