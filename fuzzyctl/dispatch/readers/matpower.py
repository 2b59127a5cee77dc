"""Reading a MATPOWER case as one bus. The file is parsed as data, and never run."""

import itertools
import math
import re
from dataclasses import dataclass
from pathlib import Path

from fuzzyctl.dispatch.model.system import LARGEST_NUMBER, MAX_UNITS, Fuel, Unit
from fuzzyctl.errors import InputError
from fuzzyctl.files import read_text
from fuzzyctl.tables.grid import quoted
from fuzzyctl.tables.reading import MAX_FILE

# Columns of the case format, from 0.
_BUS_ID, _BUS_TYPE, _PD = 0, 1, 2
_GEN_BUS, _STATUS, _PMAX, _PMIN = 0, 7, 8, 9
_MODEL, _NCOST, _COST = 0, 3, 4
_ISOLATED, _PIECEWISE, _POLYNOMIAL = 4, 1, 2

_COMMENT = re.compile(r"^[ \t]*%\{[ \t]*$.*?^[ \t]*%\}[ \t]*$|[%#][^\n]*", re.MULTILINE | re.DOTALL)
_CONTINUED = re.compile(r"\.\.\..*\n")
_LINE_BREAK = "\v"  # stands for a continued line's end, so that lines can still be counted
_START = r"(?:^|;)[ \t]*(?:\w+\.)?"
_CHANGE = re.compile(rf"{_START}(bus|gen|gencost)\s*\([^=\n]*\)\s*=(?!=)", re.MULTILINE)


@dataclass(frozen=True)
class _Row:
    place: str
    cells: list[str]

    def __getitem__(self, column: int) -> float:
        if column >= len(self.cells):
            raise self.error(f"has {len(self.cells)} columns, but needs {column + 1}")
        try:
            value = float(self.cells[column])
        except ValueError:
            value = math.nan
        if not abs(value) <= LARGEST_NUMBER:
            cause = f"{quoted(self.cells[column])} is not a finite number"
            raise InputError(f"{self.place}, column {column + 1}: {cause}")
        return value

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")


def read_case(path: Path) -> tuple[tuple[Unit, ...], float, tuple[str, ...]]:
    """The units in service, named by their row in the case; the total load; and notes."""
    text = read_text(path, MAX_FILE).content.replace("\r\n", "\n").replace("\r", "\n")
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    text = _CONTINUED.sub(_LINE_BREAK, text)
    if change := _CHANGE.search(text):
        raise InputError(
            f"{path}: line {_line(text, change.start(1))}: code changes {change[1]} after it is "
            "given, and code is not run; load the case in MATPOWER and write it out with savecase"
        )
    buses, generators, costs = (_matrix(text, name, path) for name in ("bus", "gen", "gencost"))
    if len(costs) not in (len(generators), 2 * len(generators)):  # twice: reactive costs follow
        raise InputError(f"{path}: gen has {len(generators)} rows, but gencost has {len(costs)}")
    isolated = {bus[_BUS_ID] for bus in buses if bus[_BUS_TYPE] == _ISOLATED}
    units = tuple(
        Unit(str(number), _fuels(generator, cost))
        for number, (generator, cost) in enumerate(zip(generators, costs, strict=False), 1)
        if generator[_STATUS] > 0 and generator[_GEN_BUS] not in isolated
    )
    if not units:
        raise InputError(f"{path}: no generator is in service")
    if len(units) > MAX_UNITS:
        raise InputError(f"{path}: {len(units):,} units; the limit is {MAX_UNITS:,}")
    demand = round(math.fsum(bus[_PD] for bus in buses if bus[_BUS_ID] not in isolated), 9)
    note = (
        f"{path}: read as one bus, so the network is ignored (line limits, voltages and losses); "
        f"{len(units)} of {len(generators)} generators are in service, named by their row in gen"
    )
    return units, demand, (note,)


def _matrix(text: str, name: str, path: Path) -> list[_Row]:
    found = list(re.finditer(rf"{_START}{name}\s*=\s*\[([^\]]*)(\]?)([^;\n]*)", text, re.MULTILINE))
    if not found:
        raise InputError(f"{path}: has no matrix mpc.{name}, which a dispatch needs")
    matrix = found[-1]
    line = _line(text, matrix.start(1))
    if not matrix[2] or "[" in matrix[1] or matrix[3].strip():
        raise InputError(f"{path}: line {line}: mpc.{name} is not a plain matrix that ends in ];")
    rows: list[_Row] = []
    for content in matrix[1].split("\n"):
        for part in content.split(";"):
            if cells := part.replace(",", " ").split():
                rows.append(_Row(f"{path}: line {line}, {name} row {len(rows) + 1}", cells))
        line += 1 + content.count(_LINE_BREAK)
    for row in rows:
        if name != "gencost" and len(row.cells) != len(rows[0].cells):
            raise row.error(f"has {len(row.cells)} columns, but row 1 has {len(rows[0].cells)}")
    return rows


def _line(text: str, position: int) -> int:
    return 1 + text.count("\n", 0, position) + text.count(_LINE_BREAK, 0, position)


def _fuels(generator: _Row, cost: _Row) -> tuple[Fuel, ...]:
    pmin, pmax, count = generator[_PMIN], generator[_PMAX], int(cost[_NCOST])
    if pmin > pmax:
        raise generator.error(f"Pmin {pmin:.10g} is above Pmax {pmax:.10g}")
    if cost[_MODEL] == _PIECEWISE:
        return _lines(cost, count, pmin, pmax)
    if cost[_MODEL] != _POLYNOMIAL:
        raise cost.error(f"the cost model is {cost[_MODEL]:g}, but must be 1 or 2")
    *higher, a, b, c = [0.0, 0.0, 0.0, *(cost[_COST + index] for index in range(count))]
    if any(higher):
        raise cost.error("a cost of degree 3 or more is not supported")
    return (Fuel(pmin, pmax, a, b, c),)


def _lines(cost: _Row, count: int, pmin: float, pmax: float) -> tuple[Fuel, ...]:
    """One stretch for each line within the limits. The outer lines go on past their points."""
    points = [(cost[_COST + 2 * index], cost[_COST + 2 * index + 1]) for index in range(count)]
    if count < 2 or any(x1 <= x0 for (x0, _), (x1, _) in itertools.pairwise(points)):
        raise cost.error("a piecewise-linear cost needs two or more points, in rising order of MW")
    fuels = []
    for index, ((x0, y0), (x1, y1)) in enumerate(itertools.pairwise(points)):
        low = pmin if index == 0 else max(pmin, x0)
        high = pmax if index == count - 2 else min(pmax, x1)
        if low < high or (low == high and pmin == pmax):
            slope = (y1 - y0) / (x1 - x0)
            fuels.append(Fuel(low, high, b=slope, c=y0 - slope * x0))
    return tuple(fuels)
