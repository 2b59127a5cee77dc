"""Checks on the numbers and names that callers pass, with one wording for flags and arguments."""

import math
import numbers
from collections.abc import Collection
from typing import Any

from fuzzyctl.errors import InputError, did_you_mean, listing


def whole_number(value: Any, name: str, least: int = 1, most: float = math.inf) -> int:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and least <= value <= most and value < math.inf and value == int(value)):
        span = f"from {least:,} to {most:,}" if most < math.inf else f"of at least {least:,}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r:.60}")
    return int(value)


def optional_number(value: Any, name: str, least: int = 1) -> int | None:
    return None if value is None else whole_number(value, name, least)


def optional_seconds(value: Any, name: str) -> float | None:
    if value is not None and not (isinstance(value, numbers.Real) and float(value) > 0.0):
        raise InputError(f"{name} must be a number of seconds above 0, not {value!r:.60}")
    return None if value is None else float(value)


def one_of(value: Any, known: Collection[str], noun: str) -> str:
    if not isinstance(value, str) or value not in known:
        hint = did_you_mean(str(value), known) or f"; choose {listing(known)}"
        raise InputError(f'there is no {noun} "{value}"{hint}')
    return value
