"""`fuzzyctl lsp`: the language server."""

from importlib.util import find_spec

import click

from fuzzyctl.errors import InputError


@click.command("lsp")
@click.option("--stdio", is_flag=True, hidden=True, expose_value=False)  # some editors add it
def command() -> None:
    """Serve an editor over standard input and output, by the Language Server Protocol.

    It gives diagnostics with quick fixes, completion, hover, navigation, rename, formatting and
    highlighting in rule files.

    \b
    Example, as the command in your editor's settings:
      fuzzyctl lsp
    """
    if find_spec("pygls") is None:
        raise InputError('the language server needs pygls: pip install "pygls>=2"')

    from fuzzyctl.lsp.server import serve

    serve()
