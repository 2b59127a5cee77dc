"""The demand as a caller gives it: a number, one for each hour, or a table."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from fuzzyctl.dispatch.model.system import LARGEST_NUMBER
from fuzzyctl.dispatch.readers.columns import Choices
from fuzzyctl.dispatch.readers.demand_table import Demand, check_hour_count, read_demand
from fuzzyctl.dispatch.readers.sources import demand_grids
from fuzzyctl.dispatch.readers.system_file import Inline
from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import Style, quoted
from fuzzyctl.tables.memory import is_series, is_table
from fuzzyctl.tables.numbers import MARKS, parse_number


def read_demand_argument(demand: Any, style: Style, choices: Choices) -> Demand:
    if isinstance(demand, str) and not os.path.isfile(demand):
        demand = _typed_number(demand, style)
    mw = None if is_series(demand) else numbers_of(demand)
    if mw is None and (isinstance(demand, str | os.PathLike | Inline) or is_table(demand)):
        return read_demand(demand_grids(demand, style, choices), choices)
    if not mw or not all(abs(value) <= LARGEST_NUMBER for value in mw):
        raise InputError(
            f"demand must be a number of MW up to {LARGEST_NUMBER:g}, one for each hour, or a "
            f"table, not {demand!r:.60}"
        )
    check_hour_count(len(mw), "demand")
    return Demand(mw)


def numbers_of(demand: Any) -> tuple[float, ...] | None:
    """A number or a sequence of them as one value an hour; None for anything else."""
    if isinstance(demand, str | Mapping) or getattr(getattr(demand, "dtype", None), "names", None):
        return None
    try:
        values = np.atleast_1d(np.ma.filled(np.asanyarray(demand, dtype=float), np.nan))
    except (TypeError, ValueError, OverflowError):
        return None
    return tuple(values.tolist()) if values.ndim == 1 else None


def _typed_number(text: str, style: Style) -> float:
    """The number after --demand. A point there is a decimal point, as in any command."""
    marks = [MARKS[style.decimal]] if style.decimal in MARKS else MARKS.values()
    if "," not in text:
        marks = [MARKS["point"]]
    values = sorted({value for mark in marks if (value := parse_number(text, mark)) is not None})
    if len(values) > 1:
        cause = f"could be {values[0]:.15g} or {values[1]:.15g}; write one of those"
        raise InputError(f"--demand: {quoted(text)} {cause}")
    if not values:
        raise InputError(f"--demand: {text} is neither a number of MW nor a file")
    return values[0]
