"""The one exception that unusable input raises, and help with wording it."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Unusable input. The text names the file, the place and the cause."""


def listing(words: Iterable[str], joiner: str = "or") -> str:
    """Words as a sentence lists them: "a, b or c"."""
    *others, last = list(words) or [""]
    return f"{', '.join(others)} {joiner} {last}" if others else last


def similar(word: str, known: Iterable[str]) -> list[str]:
    """Up to three known words that `word` may be a slip for, likeliest first."""
    by_folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(word.casefold(), by_folded, cutoff=0.5)
    return [by_folded[match] for match in matches]


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A suggestion to append to a message, or nothing."""
    matches = similar(word, known)
    return f"; did you mean {listing(matches)}?" if matches else ""
