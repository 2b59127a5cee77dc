"""A study's attributes of any size. In MySQL and MariaDB, one value holds only 65,535 bytes."""

import json
from typing import Any

import optuna

from fuzzyctl.tuning.objectives.interface import digest

_PART_LENGTH = 30_000  # ASCII letters; escaping them for storage at most doubles that


def write_attribute(study: optuna.Study, key: str, value: dict[str, Any]) -> None:
    """A long value goes in parts. Their index comes last, with a digest that shows a torn write."""
    text = json.dumps(value)
    if len(text) > _PART_LENGTH:
        starts = range(0, len(text), _PART_LENGTH)
        for number, start in enumerate(starts):
            study.set_user_attr(f"{key} part {number}", text[start : start + _PART_LENGTH])
        # The version makes a release that knows no parts refuse the study, not misread it.
        value = {"format_version": 2, "parts": len(starts), "digest": digest(text)}
    study.set_user_attr(key, value)


def read_attribute(study: optuna.Study, key: str) -> Any:
    """None if it is missing, or if a crash left it half replaced."""
    attributes = study.user_attrs
    value = attributes.get(key)
    if not isinstance(value, dict) or "parts" not in value:
        return value
    text = "".join(attributes.get(f"{key} part {number}", "") for number in range(value["parts"]))
    return json.loads(text) if digest(text) == value["digest"] else None
