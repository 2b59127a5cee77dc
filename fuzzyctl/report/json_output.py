"""Results as strict JSON."""

import json
import math
from typing import Any

FORMAT_VERSION = 1


def to_json(fields: dict[str, Any]) -> str:
    """One JSON document that carries the version of its format."""
    return json.dumps(_plain({"format_version": FORMAT_VERSION, **fields}), indent=2)


def _plain(value: Any) -> Any:
    """Arrays become lists, and NaN and infinity, which JSON lacks, become null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
