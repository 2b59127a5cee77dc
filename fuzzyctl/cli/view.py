"""`fuzzyctl view`: a page that shows a controller at work, and follows each save."""

import os
import sys
import threading
from pathlib import Path

import click

from fuzzyctl.cli.rule_options import block_option, dialect_option, encoding_option, samples_option
from fuzzyctl.cli.statuses import INTERRUPTED


@click.command("view")
@click.argument("file", metavar="RULES")
@click.argument("other", metavar="[OTHER]", required=False)
@click.option(
    "--data",
    metavar="TABLE",
    type=click.Path(path_type=Path),
    help="Samples to show on the surface, with a column for each input and an output.",
)
@click.option(
    "--port",
    metavar="N",
    type=click.IntRange(0, 65535),
    default=0,
    help="Listen on this port of 127.0.0.1.  [default: a free one]",
)
@click.option("--no-browser", is_flag=True, help="Only print the page's URL.")
@samples_option
@dialect_option
@block_option
@encoding_option
def command(
    file: str,
    other: str | None,
    data: Path | None,
    port: int,
    no_browser: bool,
    samples: int | None,
    dialect: str | None,
    block: str | None,
    encoding: str | None,
) -> None:
    """Watch a controller work in your browser while you edit it.

    Move the inputs, and see the rules fire. The page follows each save. With OTHER, it shows both
    files and their difference. Ctrl-C ends it.

    \b
    Example:
      fuzzyctl view mine.fcl
      fuzzyctl view fan.fcl fan-tuned.fcl --data samples.csv
    """
    import asyncio

    from fuzzyctl.viewer.saves import ReadOptions
    from fuzzyctl.viewer.server import Viewer, listen, url_of
    from fuzzyctl.viewer.session import Session

    files = [file] if other is None else [file, other]
    session = Session(files, ReadOptions(dialect, block, samples, encoding), data)
    with listen(port) as bound, asyncio.Runner() as runner:
        try:
            click.echo(url := url_of(bound))
            for state in session.scene.files:
                if state.good is None:
                    click.echo(f"{state.name} has errors, which the page shows.", err=True)
            click.echo(f"Following {' and '.join(files)}. Press Ctrl-C to stop.", err=True)
            if not no_browser:
                _open_browser(url)
            runner.run(Viewer(session).serve(bound))
        except KeyboardInterrupt:
            # A thread may be compiling, which cannot be interrupted, and there is nothing to save.
            click.echo("Interrupted.", err=True)
            sys.stdout.flush()
            os._exit(INTERRUPTED)


def _open_browser(url: str) -> None:
    import webbrowser

    # With no display it would start a text browser, which takes over the terminal to no purpose.
    if sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & os.environ.keys():
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()  # it may block
