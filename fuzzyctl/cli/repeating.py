"""The terminal as a frontend, and the running command as a line that repeats its result."""

import os
import shlex
from typing import Any

import click

from fuzzyctl.api.frontend import NOT_REPEATED, Frontend


def terminal() -> Frontend:
    from fuzzyctl.report.console import print_notes
    from fuzzyctl.report.progress import progress_bar

    return Frontend(command_line, print_notes, progress_bar)


def command_line(**settled: Any) -> str:
    """`settled` gives parameters whose values were chosen while running, such as the seed."""
    context = click.get_current_context()
    values = {**context.params, **settled}
    words = ["fuzzyctl", str(context.command.name)]
    for parameter in context.command.params:
        name = str(parameter.name)
        given = context.get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE
        if name in NOT_REPEATED or not (given or name in settled):
            continue
        for value in values[name] if isinstance(values[name], tuple | list) else [values[name]]:
            if isinstance(parameter, click.Argument):
                text = str(value)  # a file's name, which must not pass for a flag
                words.append(os.path.join(os.curdir, text) if text.startswith("-") else text)
            elif isinstance(value, bool):
                words += (parameter.opts if value else parameter.secondary_opts)[:1]
            else:
                words += [parameter.opts[0], str(value)]
    return shlex.join(words)
