"""The flags that say how a system's files are read, for every command that takes a SYSTEM."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])

# Each flag arrives as the keyword argument of `load_system` with its name, None if not given.
_FLAGS: dict[str, dict[str, Any]] = {
    "demand": {"metavar": "MW|FILE", "help": "Demand in MW, or a table of it by period."},
    "step": {
        "metavar": "MINUTES",
        "type": float,
        "help": "The length of a period.  [default: from the demand's times, or else 60]",
    },
    "available": {
        "metavar": "FILE",
        "help": "A table of the MW that wind, solar and other varying units have in each period.",
    },
    "reserve": {
        "metavar": "MW|N%|FILE",
        "help": "Spinning reserve in every period: MW, a share of demand, or a table.",
    },
    "emission_cap": {
        "metavar": "X",
        "type": float,
        "help": "The most that may be emitted over all periods, in the table's unit of mass.",
    },
    "emission_price": {"metavar": "X", "type": float, "help": "$ for each unit of that mass."},
    "losses": {
        "metavar": "FILE",
        "help": "Transmission loss coefficients: the matrix B, then optionally B0 and B00.",
    },
    "loss_base": {
        "metavar": "MVA",
        "type": float,
        "help": "The loss coefficients are per unit on this base; 1 if they are in MW.",
    },
    "columns": {
        "metavar": "HEADER=MEANING,...",
        "help": "What columns hold, such as a=constant,c=quadratic.",
    },
    "sheet": {"metavar": "NAME", "help": "The workbook's sheet that holds the units."},
    "decimal": {
        "type": click.Choice(["point", "comma"]),
        "help": "The tables' decimal mark, if it cannot be detected.",
    },
    "encoding": {"metavar": "NAME", "help": "The tables' text encoding, such as cp1251."},
}
SYSTEM_OPTIONS = tuple(_FLAGS)


def take_system_options(flags: dict[str, Any]) -> Any:
    """Remove them from a command's keyword arguments, and give them as `SystemOptions`."""
    return {name: flags.pop(name) for name in _FLAGS}


def system_options(command: Command) -> Command:
    for name, settings in reversed(_FLAGS.items()):
        command = click.option(f"--{name.replace('_', '-')}", **settings)(command)
    return command
