"""Notes say how a file was read. A warning is a note on something that may change the answer."""

from collections.abc import Sequence

from fuzzyctl.errors import listing

_WARNING = ": warning: "
_MOST_LISTED = 5


def warning(name: str, text: str) -> str:
    return f"{name}{_WARNING}{text}"


def is_warning(note: str) -> bool:
    return _WARNING in note


def first_few(words: Sequence[str], most: int = _MOST_LISTED) -> str:
    """As a sentence lists them: "a, b, c and 12 more"."""
    more = [f"{len(words) - most:,} more"] * (len(words) > most)
    return listing([*words[:most], *more], "and")
