"""One HTML page that needs no network and no script, and that says how to repeat it."""

import platform
from importlib import metadata, resources

from fuzzyctl import __version__
from fuzzyctl.report.pages.markup import Html, facts, section, tag

_PAGE_VERSION = 1
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def page(title: str, summary: str, *parts: str) -> str:
    style = resources.files(__package__).joinpath("page.css").read_text("utf-8")
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="format-version", content=_PAGE_VERSION),
        tag("title", title),
        tag("link", rel="icon", href="data:,"),
        tag("style", Html(style)),
    )
    body = tag("body", tag("h1", title), tag("p", summary, class_="summary"), *parts)
    text = f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n"
    return text.encode(errors="replace").decode()  # a file's name need not be valid Unicode


def how_to_repeat(command: str, seed: int, *libraries: str) -> Html:
    """`libraries` are those that the result depends on, besides NumPy and numba."""
    versions = [f"fuzzyctl {__version__}", f"Python {platform.python_version()}"]
    versions += [f"{name} {metadata.version(name)}" for name in ("numpy", "numba", *libraries)]
    machine = f"{platform.system()} on {platform.machine()}"
    return section(
        "How to repeat this",
        tag("pre", command),
        facts([("Seed", str(seed)), ("Versions", ", ".join(versions)), ("Machine", machine)]),
    )
