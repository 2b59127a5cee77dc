"""The flags that say how and where to search, for every command that does."""

from collections.abc import Callable
from typing import Any

import click

from fuzzyctl.cli.system_options import Command
from fuzzyctl.search.vocabulary import METHODS

_FLAGS: dict[str, dict[str, Any]] = {
    "preset": {
        "type": click.Choice(["paper"]),
        "help": "Search as the FLC-DE paper does: with its rules, and a penalty for unmet demand. "
        "The result is slightly off balance.",
    },
    "seed": {
        "metavar": "N",
        "type": int,
        "help": "The same seed gives the same result.  [default: drawn and printed]",
    },
    "population": {"metavar": "N", "type": int, "help": "Candidates in each generation."},
    "generations": {"metavar": "N", "type": int, "help": "The most generations in a run."},
    "time_limit": {
        "metavar": "SECONDS",
        "type": float,
        "help": "End each run after this long, with its best so far.",
    },
    "jobs": {"metavar": "N", "type": int, "help": "Runs at once.  [default: one per core]"},
    "scheduler": {"metavar": "ADDRESS", "help": "Send the runs to this Dask scheduler."},
}


rules_option = click.option(
    "--rules",
    metavar="RULES",
    help='The rule file that steers the search.  [default: the bundled "default"]',
)
method_option = click.option(
    "--method",
    type=click.Choice(METHODS),
    default=METHODS[0],
    show_default=True,
    help="flc-de is differential evolution steered by rules. The others are baselines that read "
    "none.",
)


def search_options(*left_out: str) -> Callable[[Command], Command]:
    """Each flag arrives as the keyword argument with its name, None if not given."""

    def decorate(command: Command) -> Command:
        for name, settings in reversed(_FLAGS.items()):
            if name not in left_out:
                command = click.option(f"--{name.replace('_', '-')}", **settings)(command)
        return command

    return decorate
