"""One HTML page that needs no network and no script, and that says how to repeat it."""

import platform
from collections.abc import Iterable
from importlib import metadata, resources

from fuzzyctl import __version__
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.report.pages import markup
from fuzzyctl.report.pages.markup import Html, facts, folded, join, note, section, tag, verbatim

_PAGE_VERSION = 1
_LONGEST_RULE_FILE = 200_000  # letters
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def page(title: str, *parts: str) -> str:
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
    body = tag("body", tag("h1", title), *parts)
    text = f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n"
    return text.encode(errors="replace").decode()  # a file's name need not be valid Unicode


def how_to_repeat(
    command: str,
    seed: int,
    *libraries: str,
    rules: Iterable[RuleFile] = (),
    cut_short: bool = False,
) -> Html:
    """`libraries` are those that the result depends on, besides NumPy and numba.

    The page keeps a copy of the `rules`, since their files may be edited after it is made.
    """
    versions = [f"fuzzyctl {__version__}", f"Python {platform.python_version()}"]
    versions += [f"{name} {metadata.version(name)}" for name in ("numpy", "numba", *libraries)]
    machine = f"{platform.system()} on {platform.machine()}"
    return section(
        "How to repeat this",
        markup.command_line(command),
        note("A run that is cut short by a time limit or Ctrl-C does not repeat.")
        if cut_short
        else "",
        facts([("Seed", str(seed)), ("Versions", ", ".join(versions)), ("Machine", machine)]),
        join(
            folded(f'The rule file "{file.name}"', verbatim(file.text))
            for file in rules
            if len(file.text) <= _LONGEST_RULE_FILE
        ),
    )
