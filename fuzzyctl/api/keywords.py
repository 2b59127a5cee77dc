"""The system options as real keywords of each function that takes `**options`."""

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from fuzzyctl.dispatch.readers.options import SystemOptions
from fuzzyctl.errors import did_you_mean

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def with_system_options(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Type checkers see the keys of `SystemOptions`. This shows them to `help` and notebooks."""
    signature = inspect.signature(function)
    parameters = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
    parameters += [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in SystemOptions.__annotations__.items()
    ]
    known = [parameter.name for parameter in parameters]

    @functools.wraps(function)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        for name in keywords:
            if name not in known:
                cause = f"got an unexpected keyword argument {name!r}{did_you_mean(name, known)}"
                raise TypeError(f"{function.__name__}() {cause}")
        return function(*arguments, **keywords)

    vars(checked)["__signature__"] = signature.replace(parameters=parameters)
    return checked
