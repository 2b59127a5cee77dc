"""Tables for notebooks, which show what an object's `_repr_html_` returns."""

import html
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

Item = TypeVar("Item")

MAX_ROWS = 60
MAX_COLUMNS = 30
_CUT = "…"


def html_table(headers: Sequence[str], rows: Iterable[Sequence[object]], caption: str = "") -> str:
    """Text stays text, floats get seven digits and None is blank. A long table loses its middle."""
    body = list(rows)
    if len(body) > MAX_ROWS or len(headers) > MAX_COLUMNS:
        caption = f"{caption} ({len(body):,} rows × {len(headers):,} columns)".strip()
    lines = [_line("td", row) for row in _ends(body, MAX_ROWS, [_CUT] * len(headers))]
    title = f"<caption>{_text(caption)}</caption>" if caption else ""
    # Those two classes tell MathJax, old and new, that text between dollar signs is no formula.
    return (
        f'<table class="tex2jax_ignore mathjax_ignore">{title}'
        f"<thead>{_line('th', headers)}</thead><tbody>{''.join(lines)}</tbody></table>"
    )


def _ends(items: Sequence[Item], most: int, gap: Item) -> Sequence[Item]:
    return items if len(items) <= most else [*items[: most // 2], gap, *items[-(most // 2) :]]


def _line(tag: str, cells: Sequence[object]) -> str:
    shown = (f"<{tag}>{_text(cell)}</{tag}>" for cell in _ends(cells, MAX_COLUMNS, _CUT))
    return f"<tr>{''.join(shown)}</tr>"


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.7g}"
    return "" if value is None else html.escape(str(value))


def dispatch_table(
    units: Sequence[str], dispatch: Sequence[Any], times: Sequence[str] | None
) -> tuple[list[str], list[Sequence[object]]]:
    """Headers and rows: a row for each unit of one hour, or for each hour of several."""
    if not isinstance(dispatch[0], Sequence):
        return ["unit", "MW"], list(zip(units, dispatch, strict=True))
    hours = zip(times or range(1, len(dispatch) + 1), dispatch, strict=True)
    return ["hour", *units], [[hour, *outputs] for hour, outputs in hours]
