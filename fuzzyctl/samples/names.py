"""How a table's headers become the names of variables, and are matched to them again."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from fuzzyctl.language.analysis.names import variable_named
from fuzzyctl.language.formats.fcl.writer import is_reserved

# Signs that tell two headers or two values apart, such as A+ and A-.
_SIGNS = {
    r"<=|≤": "up_to",
    r">=|≥": "from",
    "<": "under",
    ">": "over",
    r"\+": "plus",
    r"(?<=\w)[-−]$|^[-−](?=\d)": "minus",
    "%": "percent",
    "#": "number",
    "°": "deg",
}
_LONGEST = 60


@lru_cache(maxsize=4096)  # each header meets each name
def identifier(text: str) -> str:
    """A name that FCL can hold: "Wind speed (m/s)" becomes Wind_speed_m_s."""
    text = unicodedata.normalize("NFKC", text)
    for sign, word in _SIGNS.items():
        text = re.sub(sign, f" {word} ", text)
    # Many scripts write their vowels as marks, which are no letters to Python.
    kept = (c if c.isalnum() or unicodedata.category(c) in ("Mn", "Mc") else " " for c in text)
    name = "_".join("".join(kept).split())[:_LONGEST].rstrip("_") or "unnamed"
    if name[0].isdigit():
        return f"_{name}"
    return f"{name}_" if is_reserved(name) else name


def columns_named(name: str, headers: Sequence[str]) -> list[int]:
    """The columns whose headers match a name best. More than one means that it is ambiguous."""
    closeness = [_closeness(name, header) for header in headers]
    best = max(closeness, default=0)
    return [column for column, found in enumerate(closeness) if best and found == best]


def columns_by_name(names: Sequence[str], headers: Sequence[str]) -> dict[str, list[int]]:
    """The same for several names. A header that spells one of them is no other's."""
    owners = [variable_named(header, list(names)) for header in headers]
    return {
        name: columns_named(
            name,
            [h if owner in (None, name) else "" for h, owner in zip(headers, owners, strict=True)],
        )
        for name in names
    }


def _closeness(name: str, header: str) -> int:
    """0 for no match."""
    if not header:
        return 0
    without_unit = re.split(r"[(\[]", header)[0]
    matches = (
        header == name,
        identifier(header) == name,
        variable_named(header, [name]) or variable_named(identifier(header), [name]),
        without_unit and variable_named(without_unit, [name]),
    )
    return next((len(matches) - rank for rank, match in enumerate(matches) if match), 0)
