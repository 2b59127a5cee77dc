"""The `fuzzyctl` command: finds a subcommand, and turns errors into exit statuses."""

import logging
import sys
from importlib import import_module
from typing import Any

import click

from fuzzyctl import InputError, __version__
from fuzzyctl.cli.output import guarded_streams
from fuzzyctl.cli.statuses import INTERRUPTED, UNUSABLE_INPUT
from fuzzyctl.errors import did_you_mean
from fuzzyctl.garbage_collection import collect_rarely

# Each is the function `command` in the module of its name. Those modules import what is slow
# to load (NumPy, numba, Optuna, rich) inside the function, which keeps `--help` quick.
COMMANDS = (
    "solve",
    "tune",
    "learn",
    "compare",
    "verify",
    "front",
    "check",
    "eval",
    "fmt",
    "convert",
    "plot",
    "view",
    "list",
    "show",
    "lsp",
)


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"fuzzyctl.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name = args[0]
        if name not in COMMANDS and not name.startswith("-") and not ctx.resilient_parsing:
            ctx.fail(f'there is no command "{name}"{did_you_mean(name, COMMANDS)}')
        return super().resolve_command(ctx, args)

    def main(self, *args: Any, **kwargs: Any) -> Any:
        with guarded_streams():
            return super().main(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(error, err=True)
            ctx.exit(UNUSABLE_INPUT)
        except MemoryError:
            click.echo("Out of memory; try a smaller --population, or fewer --jobs.", err=True)
            ctx.exit(UNUSABLE_INPUT)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(INTERRUPTED)


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up for each message, since a progress bar swaps the stream to print above itself.
        print(record.getMessage(), file=sys.stderr)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="fuzzyctl")
def main() -> None:
    """Write, tune and learn readable fuzzy controllers, and dispatch power plants with them.

    A controller is a rule file: FCL, MATLAB's .fis or fuzzylite's .fll. A system is a set of
    generating units and their demand. Give a path for either, or a name from "fuzzyctl list".

    \b
    Example:
      fuzzyctl show paper > mine.fcl
      fuzzyctl eval mine.fcl PD=0.1 GP=0.3 --explain
      fuzzyctl solve paper13 --rules mine.fcl --preset paper --runs 30
    """
    collect_rarely()
    logger = logging.getLogger("fuzzyctl")
    logger.setLevel(logging.INFO)
    logger.handlers = [_ToStandardError()]
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a name that the terminal cannot show is no error
            stream.reconfigure(errors="backslashreplace")
