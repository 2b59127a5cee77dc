"""Rule files for Python programs."""

import os

from fuzzyctl.language import loading
from fuzzyctl.language.loading import RuleFile


class Rules(RuleFile):
    """A fuzzy controller, with the text that it was read from. It is immutable."""


def as_rules(rules: RuleFile) -> Rules:
    """Give a rule file from the layers below its public methods."""
    return Rules._of(rules)


def load_rules(
    reference: str | os.PathLike[str], dialect: str | None = None, block: str | None = None
) -> Rules:
    """Load a rule file."""
    return as_rules(loading.load_rules(reference, dialect, block))


def parse_rules(
    text: str, dialect: str | None = None, block: str | None = None, *, name: str = "<text>"
) -> Rules:
    """Read rules from text, in any format that `load_rules` reads."""
    return as_rules(loading.rules_from_text(text, name, dialect, block))
