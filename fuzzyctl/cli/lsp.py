"""`fuzzyctl lsp`: the language server."""

from importlib.util import find_spec

import click

from fuzzyctl.errors import InputError


@click.command("lsp")
@click.option("--stdio", is_flag=True, hidden=True, expose_value=False)  # some editors add it
def command() -> None:
    """Run the language server, for an editor.

    It speaks the Language Server Protocol over standard input and output. In rule files, it gives
    diagnostics with quick fixes, completion, hover, navigation, rename, formatting and
    highlighting.

    \b
    Example, as the command in your editor's settings:
      fuzzyctl lsp
    """
    if find_spec("pygls") is None:
        raise InputError('the language server needs pygls: pip install "pygls>=2"')

    from fuzzyctl.lsp.server import serve

    serve()
