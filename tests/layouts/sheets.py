"""Saves a table in one of the ways that people do."""

import csv
import io
from dataclasses import dataclass, field

import openpyxl
import pandas as pd


@dataclass
class Column:
    name: str
    cells: list
    measure: str = ""
    group: str = ""  # a merged cell above it, which its name needs

    @property
    def header(self):
        return " ".join(filter(None, [self.group, self.name, self.measure and f"({self.measure})"]))


@dataclass
class Table:
    columns: list[Column] = field(default_factory=list)
    is_ordinary: bool = True  # so a refusal would be needless
    is_upright: bool = False  # its headers cannot run down the side


def save(table, random, folder):
    """A path or an object in memory, and a text that shows it."""
    form = random.choice(
        ["csv", "csv", "semicolons", "tabs", "markdown", "xlsx", "frame", "records"]
    )
    if form in ("frame", "records"):
        frame = pd.DataFrame({column.header: column.cells for column in table.columns})
        return (frame if form == "frame" else frame.to_dict("records")), frame.to_csv()
    rows = _decorated(table, random)
    path = folder / f"table.{'xlsx' if form == 'xlsx' else 'csv'}"
    if form == "xlsx":
        book, margin = openpyxl.Workbook(), [None] * random.randint(0, 2)
        for row in rows:
            book.active.append(margin + row)
        book.save(path)
        return path, _text(rows, "csv", random)
    # Where a point may group thousands, 1.234 is rightly refused unless another cell settles it.
    numbers = [cell for row in rows for cell in row if isinstance(cell, float)]
    decimals = {len(repr(number).partition(".")[2]) for number in numbers if number % 1}
    table.is_ordinary &= form in ("csv", "markdown") or decimals != {3}
    text = _text(rows, form, random)
    path.write_bytes(text.encode(random.choice(["utf-8", "utf-8-sig", "utf-16"])))
    return path, text


def _decorated(table, random):
    columns = table.columns
    body = [list(row) for row in zip(*(column.cells for column in columns), strict=True)]
    heading = [[column.header for column in columns]]
    if not table.is_upright and len(body) < 30 and random.random() < 0.1:
        return [list(row) for row in zip(*heading, *body, strict=True)]
    if any(column.group for column in columns):
        starts = zip(columns, ["", *(column.group for column in columns)], strict=False)
        heading = [
            [(c.group if c.group != left else None) if c.group else c.header for c, left in starts],
            [Column(c.name, [], c.measure).header if c.group else None for c in columns],
        ]
    elif any(column.measure for column in columns) and random.random() < 0.3:
        blank = random.choice([None, "-"])
        measures = [column.measure or blank for column in columns]
        names = [column.name for column in columns]
        is_clear = blank is None and len(set(names)) == len(names)
        heading = [names, measures] if is_clear else heading
    title = random.choice(
        [[], [], [["Table 3. Data of the test system"], []], [["Exported today"]]]
    )
    foot = random.choice(
        [
            *[[]] * 3,
            [[], ["Source: our own measurements"]],
            [["Total", *[None] * (len(columns) - 2), 12345]],
            [[], ["LINES"], ["from", "to", "x", "rating"], [1, 2, 0.05, 100], [2, 3, 0.02, 150]],
        ]
    )
    return [*title, *heading, *body, *foot]


def _text(rows, form, random):
    def written(cell):
        text = "" if cell is None else str(cell)
        if not isinstance(cell, float):
            return text
        return text.removesuffix(".0").replace(".", "," if form == "semicolons" else ".")

    width = max(map(len, rows)) if random.random() < 0.5 else 0
    rows = [[*map(written, row), *[""] * (width - len(row))] for row in rows]
    if form == "markdown":
        return "".join(f"| {' | '.join(row)} |\n" for row in rows)
    text = io.StringIO()
    separator = {"csv": ",", "semicolons": ";", "tabs": "\t"}[form]
    quoting = random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ending = random.choice(["\n", "\r\n"])
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=ending).writerows(rows)
    return text.getvalue()
