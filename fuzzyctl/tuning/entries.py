"""Checks on the lists and mappings in a study's settings."""

import os
from collections.abc import Mapping
from typing import Any

from fuzzyctl.errors import InputError, did_you_mean, listing


def check_keys(entry: Mapping[str, Any], known: tuple[str, ...], noun: str, *needed: str) -> None:
    for key in entry:
        if key not in known:
            hint = did_you_mean(str(key), known) or f"; it may have {listing(known, 'and')}"
            raise InputError(f'{noun} has no key "{key}"{hint}')
    for key in needed:
        if key not in entry:
            raise InputError(f'{noun} needs the key "{key}"')


def several(value: Any) -> list[Any]:
    """A list of what a caller may give as one, as many or not at all."""
    is_table = hasattr(value, "columns") or getattr(getattr(value, "dtype", None), "names", None)
    if is_table or isinstance(value, str | os.PathLike | Mapping) or not hasattr(value, "__iter__"):
        return [] if value is None else [value]
    return list(value)
