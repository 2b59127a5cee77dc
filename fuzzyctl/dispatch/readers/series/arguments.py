"""Demand, reserve and step as a caller gives them: a number, one for each period, or a table."""

import math
import numbers
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from fuzzyctl.dispatch.model.system import LARGEST_NUMBER, ShareOfDemand, System
from fuzzyctl.dispatch.readers.columns import Choices
from fuzzyctl.dispatch.readers.series.demand import Demand, check_period_count, read_demand
from fuzzyctl.dispatch.readers.series.reserve import read_reserve
from fuzzyctl.dispatch.readers.series.timeline import LONGEST_STEP, SHORTEST_STEP
from fuzzyctl.dispatch.readers.sources import Inline, series_grids
from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import Style, quoted
from fuzzyctl.tables.memory import is_series, is_table
from fuzzyctl.tables.notes import warning
from fuzzyctl.tables.numbers import MARKS, is_number, parse_number


def read_demand_argument(demand: Any, style: Style, choices: Choices, step: float | None) -> Demand:
    mw = _typed_or_listed(demand, "demand", style)
    if mw is None:
        return read_demand(series_grids(demand, "demand", style, choices), choices, step)
    check_period_count(len(mw), "demand")
    return Demand(mw)


def read_reserve_argument(
    reserve: Any, system: System, style: Style, choices: Choices
) -> tuple[tuple[float, ...], tuple[str, ...]]:
    count = len(system.demand)
    if isinstance(reserve, str) and is_percentage(reserve):
        percent = _typed_number(reserve.rstrip("% "), "reserve", style)
        return ShareOfDemand.of(system.demand, at_least_zero(percent, "reserve")), ()
    mw = _typed_or_listed(reserve, "reserve", style)
    if mw is None:
        return read_reserve(series_grids(reserve, "reserve", style, choices), system, choices)
    if len(mw) not in (1, count):
        raise InputError(f"reserve: has {len(mw):,} periods, but the demand has {count:,}")
    at_least_zero(min(mw), "reserve")
    text = f'{mw[0]:g} is in MW; for a share of the demand, write "{100 * mw[0]:g}%"'
    is_doubtful = len(mw) == 1 and 0 < mw[0] < 1 and max(system.demand) > 100
    return mw * (count // len(mw)), (warning("reserve", text),) * is_doubtful


def is_percentage(text: str) -> bool:
    return text.rstrip().endswith("%") and is_number(text.rstrip("% "))


def at_least_zero(value: Any, name: str) -> float:
    if not (_is_real(value) and 0 <= value <= LARGEST_NUMBER**2):
        raise InputError(f"{name} must be a number of 0 or more, not {value!r:.60}")
    return float(value)


def checked_step(step: Any) -> float | None:
    if step is not None and not (_is_real(step) and SHORTEST_STEP <= step <= LONGEST_STEP):
        span = f"{SHORTEST_STEP} to {LONGEST_STEP}"
        raise InputError(f"step must be a number of minutes from {span}, not {step!r:.60}")
    return None if step is None else float(step)


def numbers_of(values: Any) -> tuple[float, ...] | None:
    """A number or a sequence of them as one value a period; None for anything else."""
    if isinstance(values, str | Mapping) or getattr(getattr(values, "dtype", None), "names", None):
        return None
    try:
        array = np.atleast_1d(np.ma.filled(np.asanyarray(values, dtype=float), np.nan))
    except (TypeError, ValueError, OverflowError):
        return None
    return tuple(array.tolist()) if array.ndim == 1 else None


def _typed_or_listed(value: Any, name: str, style: Style) -> tuple[float, ...] | None:
    """The MW that the argument itself holds; None for a table."""
    if isinstance(value, str) and not os.path.isfile(value):
        value = _typed_number(value, name, style)
    mw = None if is_series(value) else numbers_of(value)
    if mw is None and (isinstance(value, str | os.PathLike | Inline) or is_table(value)):
        return None
    if not mw or isinstance(value, bool) or not all(abs(each) <= LARGEST_NUMBER for each in mw):
        raise InputError(
            f"{name} must be a number of MW up to {LARGEST_NUMBER:g}, one for each period, or a "
            f"table, not {value!r:.60}"
        )
    return mw


def _typed_number(text: str, name: str, style: Style) -> float:
    """The number after a flag. A point there is a decimal point, as in any command."""
    marks = [MARKS[style.decimal]] if style.decimal in MARKS else MARKS.values()
    if "," not in text:
        marks = [MARKS["point"]]
    values = sorted({value for mark in marks if (value := parse_number(text, mark)) is not None})
    if len(values) > 1:
        cause = f"could be {values[0]:.15g} or {values[1]:.15g}; write one of those"
        raise InputError(f"--{name}: {quoted(text)} {cause}")
    if not values:
        hint = "; several periods need a file" * ("," in text)
        raise InputError(f"--{name}: {text} is neither a number of MW nor a file{hint}")
    return values[0]


def _is_real(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and value < math.inf
