"""Names for learned terms."""

import itertools
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.language.analysis.names import fold
from fuzzyctl.samples.names import identifier

_SCALES = {
    2: "low high",
    3: "low medium high",
    5: "very_low low medium high very_high",
    7: "very_low low fairly_low medium fairly_high high very_high",
    9: "lowest very_low low fairly_low medium fairly_high high very_high highest",
}
_MOST_NAMED, _LONGEST_GROUP_NAME = 3, 32  # values in a name, and its letters


def term_names(corners: Floats, column: Floats, used: Collection[int]) -> list[str]:
    """For all terms of an input. There is no very_high among the `used` without a high."""
    plateaus = np.concatenate([[column.min()], corners, [column.max()]]).reshape(-1, 2)
    if len(plateaus) in _SCALES:
        names = _SCALES[len(plateaus)].split()
    else:
        names = _placed(plateaus.mean(axis=1), column, 5)
    taken = {names[term] for term in used}
    return [name if (plain := name.removeprefix("very_")) in taken else plain for name in names]


def conclusion_names(values: Floats, output: Floats) -> list[str]:
    """For rising values. A longer scale than they need lets each have the name that suits it."""
    size = next((size for size in (3, 5, 7) if size > len(values)), 9)
    if len(values) > size:
        return [f"level_{count}" for count in range(1, len(values) + 1)]
    return _placed(values, output, size)


def _placed(values: Floats, column: Floats, size: int) -> list[str]:
    """Names from a scale, by where each value lies in the column's range and among its rows."""
    ordered = np.sort(column)
    ranks = (ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right")) / 2
    along = np.interp(values, ordered[[0, -1]], [0, 1])
    places = (ranks / len(ordered) + along) / 2 * (size - 1)
    steps = min(
        itertools.combinations(range(size), len(values)),
        key=lambda steps: float(np.square(places - steps).sum()),
    )
    return [_SCALES[size].split()[step] for step in steps]


def group_names(groups: Sequence[Sequence[str]]) -> list[str]:
    """For terms that each hold some text values, such as Sat_or_Sun."""
    names = [" or ".join(texts) for texts in groups]
    long = [
        at
        for at, (texts, name) in enumerate(zip(groups, names, strict=True))
        if len(texts) > _MOST_NAMED or (texts[1:] and len(name) > _LONGEST_GROUP_NAME)
    ]
    for count, at in enumerate(long, 1):
        names[at] = f"group {count}" if long[1:] else "other"
    return distinct_names(names)


def distinct_names(texts: Iterable[str]) -> list[str]:
    names: list[str] = []
    for count, name in enumerate(map(identifier, texts), 1):
        while fold(name) in map(fold, names):
            name = f"{name}_{count}"
        names.append(name)
    return names
