"""Reading loss coefficients: n rows of B, then optionally a row B0, then optionally B00."""

import math
import re
from collections.abc import Sequence

import numpy as np

from fuzzyctl.dispatch.model.system import LARGEST_NUMBER, Losses, Unit
from fuzzyctl.dispatch.readers.unit_names import UnitNames
from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import CellGrid, Row, quoted
from fuzzyctl.tables.numbers import is_missing, is_number, states_factor

# No network loses a quarter of its power, but per-unit coefficients read as MW lose more.
_MOST_LOST = 0.25
_REMARK = re.compile(r"[^\W\d_]{2}|[#%]|//")
_PER_UNIT = re.compile(r"\bp\.?u\b|per[ -]unit", re.IGNORECASE)


def read_losses(
    grids: list[CellGrid], running: tuple[Unit, ...], base: float | None, names: Sequence[str] = ()
) -> tuple[Losses, tuple[str, ...]]:
    """The losses in MW. `base` is the MVA that the file's numbers are per unit of.

    `names` are those of all the table's units: the matrix may cover those out of service too.
    """
    if base is not None and not (isinstance(base, int | float) and 1e-6 <= base <= 1e9):
        raise InputError(f"--loss-base must be a positive number of MVA, not {base}")
    grid = _loss_sheet(grids)
    for row in grid.rows:
        if states_factor(label := row[row.filled()[0]]):
            cause = f"{quoted(label)} scales the coefficients; multiply it out, and delete it"
            raise grid.error(row, None, "", cause)
    units = tuple(Unit(name, ()) for name in names) or running
    rows = _number_rows(grid, units)
    if rows and len(rows[0][1]) < len(units):
        units, rows = running, _number_rows(grid, running)
    b, b0, b00 = _parts(grid, rows, len(units))
    down, across = _order_by_labels(grid, rows[: len(units)], units)
    place = {unit.name: index for index, unit in enumerate(units)}
    down, across = ([side[place[unit.name]] for unit in running] for side in (down, across))
    b, b0, units = b[np.ix_(down, across)], b0[across], running
    scale = base or 1.0
    losses = Losses((b + b.T) / (2 * scale), b0, b00 * scale)
    if base is None:
        _check_is_in_megawatts(grid, losses, units)
    parts = "B" + (", B0" if b0.any() else "") + (", B00" if b00 else "")
    note = f"{grid.name}: read {parts} " + ("in MW" if scale == 1 else f"per unit on {scale:g} MVA")
    full = np.array([unit.pmax for unit in units])
    note += f", which lose {losses.at(full):.4g} of {full.sum():.10g} MW at full output"
    if not down == across == sorted(down):
        note += "; its labels are in another order than the units, and were matched by name"
    if not np.allclose(b, b.T, rtol=1e-6, atol=0):
        row, column = np.unravel_index(np.abs(b - b.T).argmax(), b.shape)
        note += f"; B is not symmetric, so check B[{row + 1},{column + 1}] for a slip"
    return losses, (note, *grid.notes)


def is_loss_sheet(grid: CellGrid) -> bool:
    return bool(re.search(r"(?i)loss|kron|^b\b", grid.sheet))


def _loss_sheet(grids: list[CellGrid]) -> CellGrid:
    named = list(filter(is_loss_sheet, grids))
    if len(grids) > 1 and len(named) != 1:
        cause = 'is one of several sheets; call the one with the coefficients "losses"'
        raise InputError(f"{grids[0].name}: {cause}")
    return (named or grids)[0]


def _number_rows(grid: CellGrid, units: tuple[Unit, ...]) -> list[tuple[Row, list[float]]]:
    """Each row's numbers, without titles and without labels above or beside them."""
    rows = [_without_remark(row) for row in grid.rows if _holds_coefficients(row)]
    count = len(units)
    if len(rows) > count > 1 and [cell for cell in rows[0].cells if cell] in (
        [str(count)] * repeats for repeats in (1, 2)
    ):
        rows = rows[1:]  # the matrix's size
    labels = [
        {unit.name for unit in units},
        *({str(number + start) for number in range(count)} for start in (0, 1)),
    ]
    if len(rows) > count > 1 and set(_last_cells(rows[0], count)) in labels:
        rows = rows[1:]
    margin = min((row.filled()[0] for row in rows), default=0)
    is_wide = bool(rows) and rows[0].filled()[-1] - margin == count
    if is_wide and {row[margin] for row in rows[:count]} in labels:
        margin += 1
    result = []
    starts = []
    for row in rows:
        filled = [column for column in row.filled() if column >= margin] or row.filled()
        starts.append(filled[1] if len(filled) > 1 and _is_label(row[filled[0]]) else filled[0])
    for index, (row, start) in enumerate(zip(rows, starts, strict=True)):
        # The rows of B line up, so that a blank first cell is seen.
        columns = range(min(starts[:count]) if index < count else start, row.filled()[-1] + 1)
        values = [grid.number(row, column) for column in columns]
        if max(map(abs, values)) > LARGEST_NUMBER:
            raise grid.error(row, None, "", f"holds a number past the limit of {LARGEST_NUMBER:g}")
        result.append((row, values))
    return result


def _without_remark(row: Row) -> Row:
    """Words after the numbers. A cell such as "O.002" may be a number gone wrong, and stays."""
    for column in row.filled():
        is_after_number = any(map(is_number, row.cells[:column]))
        if is_after_number and _REMARK.match(row[column]) and not is_missing(row[column]):
            return Row(row.number, row.cells[:column])
    return row


def _last_cells(row: Row, count: int) -> list[str]:
    return [cell for cell in row.cells if cell][-count:]


def _order_by_labels(
    grid: CellGrid, rows: list[tuple[Row, list[float]]], units: tuple[Unit, ...]
) -> tuple[list[int], list[int]]:
    """Each unit's row and column of B. Labels on one side only hold for both."""
    count, first = len(units), rows[0][0]
    beside = [cells[0] for row, _ in rows if len(cells := _last_cells(row, count + 1)) > count]
    heading = [row for row in grid.rows if row.number < first.number]
    above = _last_cells(heading[-1], count) if heading else []
    down, across = (_places(grid, first, labels, units) for labels in (beside, above))
    return down or across or list(range(count)), across or down or list(range(count))


def _places(
    grid: CellGrid, row: Row, labels: list[str], units: tuple[Unit, ...]
) -> list[int] | None:
    """Where each unit stands among the labels; None if they say nothing of that."""
    if len(labels) != len(units):
        return None
    names = UnitNames(units)
    meant = [names.index(label) for label in labels]
    if set(meant) == set(range(len(units))):
        return sorted(range(len(units)), key=lambda place: meant[place] or 0)
    counts_from_zero = all(re.fullmatch(rf"\D*{place}", text) for place, text in enumerate(labels))
    for place, unit in enumerate(meant):
        if unit not in (None, place) and not counts_from_zero:
            cause = (
                f"the label {quoted(labels[place])} stands where unit {units[place].name} belongs; "
                "label the matrix with every unit's name, or put it in the units' order unlabelled"
            )
            raise grid.error(row, None, "", cause)
    return None


def _holds_coefficients(row: Row) -> bool:
    if row[0].startswith("#") and not is_missing(row[0]):
        return False
    return any(is_number(cell) or is_missing(cell) for cell in row.cells)


def _is_label(cell: str) -> bool:
    return cell[0].isalpha() and not is_missing(cell)


def _parts(
    grid: CellGrid, rows: list[tuple[Row, list[float]]], count: int
) -> tuple[np.ndarray, np.ndarray, float]:
    shape = f"{count} units need {count} rows of {count} for B, then optionally a row B0 and B00"
    for row, values in rows[:count]:
        if len(values) != count:
            raise grid.error(row, None, "", f"has {len(values)} numbers, but {shape}")
    if len(rows) < count:
        raise InputError(f"{grid.name}: has {len(rows)} rows of numbers, but {shape}")
    rest = rows[count:]
    b0 = rest.pop(0)[1] if rest and len(rest[0][1]) == count else [0.0] * count
    # A program that writes whole rows pads B00 with zeros.
    b00 = rest.pop(0)[1][0] if rest and not any(rest[0][1][1:]) else 0.0
    if rest:
        row, values = rest[0]
        raise grid.error(row, None, "", f"has {len(values)} numbers that fit nowhere: {shape}")
    return np.array([values for _, values in rows[:count]]), np.array(b0), b00


def _check_is_in_megawatts(grid: CellGrid, losses: Losses, units: tuple[Unit, ...]) -> None:
    full = np.array([unit.pmax for unit in units])
    lost, capacity = float(losses.at(full)), math.fsum(np.abs(full))
    if abs(lost) > _MOST_LOST * capacity:
        cause = f"read as MW, they lose {lost:.6g} of the {capacity:.6g} MW at full output"
    elif losses.delivered_share(full).min() <= 0:
        cause = "read as MW, they make a unit deliver less by producing more"
    elif any(_PER_UNIT.search(cell) for row in grid.rows for cell in row.cells[:2]):
        cause = "a label says so"
    else:
        return
    raise InputError(
        f"{grid.name}: the loss coefficients look per-unit: {cause}; give their base, as in "
        "--loss-base 100, or --loss-base 1 if they are in MW"
    )
