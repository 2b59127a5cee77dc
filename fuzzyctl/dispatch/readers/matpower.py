"""Reading a MATPOWER case as one bus. The file is parsed as data, and never run."""

import itertools
import math
import re
from dataclasses import dataclass
from pathlib import Path

from fuzzyctl.dispatch.model.system import LARGEST_NUMBER, MAX_UNITS, Fuel, Unit
from fuzzyctl.dispatch.readers.matlab_code import LINE_BREAK, Statement, case_fields
from fuzzyctl.dispatch.readers.piecewise import lines_through
from fuzzyctl.dispatch.readers.units.table import UnitTable
from fuzzyctl.errors import InputError
from fuzzyctl.files import read_text
from fuzzyctl.tables.grid import quoted
from fuzzyctl.tables.notes import first_few, warning
from fuzzyctl.tables.reading import MAX_FILE

# Columns of the case format, from 0.
_BUS_ID, _BUS_TYPE, _PD, _GS = 0, 1, 2, 4
_GEN_BUS, _STATUS, _PMAX, _PMIN = 0, 7, 8, 9
_RAMPS = slice(16, 19)
_MODEL, _NCOST, _COST = 0, 3, 4
_ISOLATED, _PIECEWISE, _POLYNOMIAL = 4, 1, 2

_MATRICES = ("bus", "gen", "gencost")
_EXTENSIONS = (
    "A",
    "N",
    "reserves",
    "dcline",
    "dclinecost",
)  # further constraints, costs and losses
_PLAIN_MATRIX = re.compile(r"\s*\[([^\[\]]*)\]\s*")
# What would shift the columns: "1 - 2" is one cell, and "1:3" or a variable may be several.
_SUM = re.compile(r"[-+*/^]\s|\s[*/^]|:|(?<![\w.])(?![Ii]nf|NaN|nan|sqrt|pi)[A-Za-z]")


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


def read_case(path: Path) -> tuple[UnitTable, float]:
    """The units in service, named by their row in the case, and the total load."""
    code = read_text(path, MAX_FILE).content.replace("\r\n", "\n").replace("\r", "\n")
    if not re.search(r"\b(bus|gen)\s*=|\bmpc\b", code):
        cause = "is MATLAB code, but no MATPOWER case; save its table as CSV"
        raise InputError(f"{path}: {cause if code.strip() else 'is empty'}")
    fields = case_fields(code, str(path), _MATRICES)
    buses, generators, costs = (_matrix(fields, name, path) for name in _MATRICES)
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
    connected = [bus for bus in buses if bus[_BUS_ID] not in isolated]
    shunts = math.fsum(bus[_GS] for bus in connected if len(bus.cells) > _GS)
    demand = round(math.fsum(bus[_PD] for bus in connected) + shunts, 9)
    note = (
        f"{path}: read as one bus, so the network is ignored (line limits, voltages and losses); "
        f"{len(units)} of {len(generators)} generators are in service, named by their row in gen"
    )
    note += f"; its load counts {shunts:.6g} MW of shunts (Gs)" * bool(shunts)
    note += "; its ramp columns are not read" * any(map(_has_ramps, generators))
    unread = [f"mpc.{field}" for field in _EXTENSIONS if field in fields]
    doubt = warning(str(path), f"did not read {first_few(unread)}, which may change the dispatch")
    names = tuple(str(number) for number in range(1, len(generators) + 1))
    return UnitTable(units, (note, doubt) if unread else (note,), names), demand


def _has_ramps(generator: _Row) -> bool:
    return any(cell.strip("0.") for cell in generator.cells[_RAMPS])


def _matrix(fields: dict[str, Statement], name: str, path: Path) -> list[_Row]:
    if name not in fields:
        raise InputError(f"{path}: has no matrix mpc.{name}, which a dispatch needs")
    line, plain = fields[name].line, _PLAIN_MATRIX.fullmatch(fields[name].text)
    if not plain or _SUM.search(plain[1]):
        raise InputError(f"{path}: line {line}: mpc.{name} is not a plain matrix of numbers")
    rows: list[_Row] = []
    for content in plain[1].split("\n"):
        for part in content.split(";"):
            if cells := part.replace(",", " ").split():
                rows.append(_Row(f"{path}: line {line}, {name} row {len(rows) + 1}", cells))
        line += 1 + content.count(LINE_BREAK)
    for row in rows:
        if name != "gencost" and len(row.cells) != len(rows[0].cells):
            raise row.error(f"has {len(row.cells)} columns, but row 1 has {len(rows[0].cells)}")
    return rows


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
    points = [(cost[_COST + 2 * index], cost[_COST + 2 * index + 1]) for index in range(count)]
    if count < 2 or any(x1 <= x0 for (x0, _), (x1, _) in itertools.pairwise(points)):
        raise cost.error("a piecewise-linear cost needs two or more points, in rising order of MW")
    return tuple(lines_through(points, pmin, pmax))
