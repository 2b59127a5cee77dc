"""The running command as a line that repeats its result, for reports."""

import os
import shlex
from typing import Any

import click

# These change no result, and an address may hold a password.
_LEFT_OUT = ("jobs", "scheduler", "storage", "out", "report", "as_json")


def command_line(**settled: Any) -> str:
    """`settled` gives parameters whose values were chosen while running, such as the seed."""
    context = click.get_current_context()
    values = {**context.params, **settled}
    words = ["fuzzyctl", str(context.command.name)]
    for parameter in context.command.params:
        name = str(parameter.name)
        given = context.get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE
        if name in _LEFT_OUT or not (given or name in settled):
            continue
        for value in values[name] if isinstance(values[name], tuple | list) else [values[name]]:
            if isinstance(parameter, click.Argument):
                text = str(value)  # a file's name, which must not pass for a flag
                words.append(os.path.join(os.curdir, text) if text.startswith("-") else text)
            else:
                words += [parameter.opts[0]] if value is True else [parameter.opts[0], str(value)]
    return shlex.join(words)
