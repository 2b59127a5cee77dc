"""The flags that set a search's budget, seeds and place, for every command that searches."""

from collections.abc import Callable
from typing import Any

import click

from fuzzyctl.cli.system_options import Command

_FLAGS: dict[str, dict[str, Any]] = {
    "preset": {
        "type": click.Choice(["paper"]),
        "help": "Search exactly as the paper does: a penalty, and no repair or polish.",
    },
    "seed": {"metavar": "N", "type": int, "help": "Repeat a result.  [default: drawn and printed]"},
    "population": {"metavar": "N", "type": int, "help": "Members in the population."},
    "generations": {"metavar": "N", "type": int, "help": "The most generations in a run."},
    "time_limit": {
        "metavar": "SECONDS",
        "type": float,
        "help": "End each run after this long, with its best so far.",
    },
    "jobs": {"metavar": "N", "type": int, "help": "Runs at once.  [default: one a core]"},
    "scheduler": {"metavar": "ADDRESS", "help": "Send the runs to this Dask scheduler."},
}


def search_options(*left_out: str) -> Callable[[Command], Command]:
    """Each flag arrives as the keyword argument with its name, None if not given."""

    def decorate(command: Command) -> Command:
        for name, settings in reversed(_FLAGS.items()):
            if name not in left_out:
                command = click.option(f"--{name.replace('_', '-')}", **settings)(command)
        return command

    return decorate
