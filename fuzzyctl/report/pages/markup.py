"""The parts of a page. A plain string is always escaped; only `Html` goes in as it is."""

import base64
import html
from collections.abc import Iterable, Sequence

from fuzzyctl.report.figures.canvas import COLUMN, PAGE, Draw, Size, render

_EMPTY_TAGS = ("img", "meta", "link")


class Html(str):
    """Text that is markup already."""


def join(parts: Iterable[str]) -> Html:
    return Html("".join(p if isinstance(p, Html) else html.escape(p) for p in parts))


def tag(name: str, /, *children: str, **attributes: object) -> Html:
    """An element. Write `class_` for class and `aria_label` for aria-label; None is left out."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Html(f"<{name}{pairs}>" + ("" if name in _EMPTY_TAGS else f"{join(children)}</{name}>"))


def section(title: str, *parts: str) -> Html:
    return Html(tag("section", tag("h2", title), *parts) + "\n")


def paragraph(*parts: str) -> Html:
    return tag("p", *parts)


def note(*parts: str) -> Html:
    """Small print."""
    return tag("p", *parts, class_="note")


def answer(*parts: str) -> Html:
    """The result in a sentence or two, with which a page starts."""
    return tag("p", *parts, class_="answer")


def warning(*parts: str) -> Html:
    return tag("div", *parts, class_="warning")


def verbatim(text: str) -> Html:
    return tag("pre", text, class_="scrolling")


def command_line(text: str) -> Html:
    """It wraps between words, and not at a flag's hyphens."""
    first, *others = (tag("span", word) for word in text.split(" "))
    return tag("pre", first, *(join([" ", word]) for word in others), class_="command")


def facts(pairs: Iterable[tuple[str, str]]) -> Html:
    return tag("dl", *(join([tag("dt", name), tag("dd", value)]) for name, value in pairs))


def bullets(items: Iterable[str]) -> Html:
    return tag("ul", *(tag("li", item) for item in items))


def folded(summary: str, *parts: str) -> Html:
    """Parts that open with a click."""
    return tag("details", tag("summary", summary), *parts)


def table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1, stacked: bool = False
) -> Html:
    """The first `left` columns hold words and the others numbers.

    A wide table scrolls. If it is `stacked`, a phone shows each row as a block of labelled values.
    """
    labels = headers if stacked else None
    body = tag("tbody", *(table_row(row, left, labels=labels) for row in rows))
    head = tag("thead", table_row(headers, left, "th"))
    return scrolling(tag("table", head, body, class_="stacked" if stacked else None))


def table_row(
    cells: Sequence[str],
    left: int = 1,
    kind: str = "td",
    class_: str | None = None,
    labels: Sequence[str] | None = None,
) -> Html:
    drawn = (
        tag(kind, cell, class_="words" if at < left else None, data_label=labels and labels[at])
        for at, cell in enumerate(cells)
    )
    return tag("tr", *drawn, class_=class_)


def scrolling(part: Html) -> Html:
    return tag("div", part, class_="scrolling")


def columns(*parts: str) -> Html:
    """Two abreast on a desktop, and one above the other on a phone."""
    return tag("div", *parts, class_="columns") if any(parts) else Html()


def packed(*parts: str) -> Html:
    """Each at its own width, side by side as far as they fit."""
    return tag("div", *parts, class_="packed") if any(parts) else Html()


def figure(draw: Draw, description: str, size: Size = COLUMN, captioned: bool = True) -> Html:
    """A chart, as an SVG image that a reader can save. It belongs in `columns`.

    One as wide as `PAGE` takes both columns, and scrolls on a phone.
    """
    data = base64.b64encode(render(lambda sheet: draw(sheet.add_subplot()), size)).decode()
    image = tag("img", src=f"data:image/svg+xml;base64,{data}", alt=description)
    caption = tag("figcaption", description) if captioned else ""
    if size[0] >= PAGE[0]:
        return tag("figure", scrolling(image), caption, class_="wide")
    return tag("figure", image, caption)
