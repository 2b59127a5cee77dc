"""Reads the one-line settings of a block: operators, the method and locks."""

from collections.abc import Iterable

from fuzzyctl.errors import listing
from fuzzyctl.fuzzy.operators import S_NORMS, T_NORMS, Operator
from fuzzyctl.language.analysis.declarations import repeated
from fuzzyctl.language.diagnostics import Report, quote
from fuzzyctl.language.spellings import FCL_METHODS, FCL_OPERATORS
from fuzzyctl.language.syntax import tree

_T_NORM_WORDS = [word for word, operator in FCL_OPERATORS.items() if operator in T_NORMS]
_S_NORM_WORDS = [word for word, operator in FCL_OPERATORS.items() if operator in S_NORMS]
CHOICES: dict[str, Iterable[str]] = {
    **dict.fromkeys(("AND", "ACT"), _T_NORM_WORDS),
    **dict.fromkeys(("OR", "ACCU"), _S_NORM_WORDS),
    "METHOD": FCL_METHODS,
    "LOCK": ("RANGE", "PREVIOUS"),
    "ENABLED": ("TRUE",),
}


def read_settings(block: tree.Block, report: Report) -> dict[str, tree.Setting]:
    """The block's valid settings, in the file's order."""
    settings: dict[str, tree.Setting] = {}
    for setting in block.all(tree.Setting):
        key, choices = setting.key, CHOICES[setting.key]
        if wrong := next((word for word in setting.values if word.key not in choices), None):
            message, known = f"{key} cannot be {quote(wrong.text)}", f"use {listing(choices)}"
            report.misspelt("unknown-value", wrong.span, message, wrong.text, choices, known)
        elif setting.values[1:] and key != "LOCK":
            report.error("syntax", setting.values[1].span, f"{key} takes one value", "remove this")
        elif key in settings and settings[key].values[0].key != setting.values[0].key:
            repeated(report, setting.span, f"another {key}", settings[key].span)
        else:
            settings.pop(key, None)
            settings[key] = setting
    return settings


def operator_of(setting: tree.Setting) -> Operator:
    return FCL_OPERATORS[setting.values[0].key]
