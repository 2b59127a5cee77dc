"""Plugs a controller into the search, by the names of its variables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from fuzzyctl.arrays import Ints
from fuzzyctl.errors import InputError, did_you_mean, listing
from fuzzyctl.fuzzy.controller import Controller
from fuzzyctl.fuzzy.program import Program, lower
from fuzzyctl.search.vocabulary import CONTROLS, SIGNALS

_WIDEST_SHARE = 3.0  # terms that hang over an end may widen a range of 0 to 1 about this far


@dataclass(frozen=True, eq=False)
class Wiring:
    """A controller, and which signal or control each of its variables is."""

    program: Program
    reads: Ints
    sets: Ints
    highest: dict[int, float]  # the top of each output's range, by control


def wire(controller: Controller, name: str) -> Wiring:
    """Names match in any letter case."""
    inputs = [variable.name for variable in controller.inputs]
    outputs = [variable.name for variable in controller.outputs]
    if faults := naming_faults(controller, name):
        known = f"inputs {listing(SIGNALS, 'and')}, and the outputs {listing(CONTROLS, 'and')}"
        raise InputError("\n".join([*faults, f"The search knows the {known}."]))
    sets = _positions(outputs, CONTROLS)
    highest = {int(at): output.high for at, output in zip(sets, controller.outputs, strict=True)}
    return Wiring(lower(controller), _positions(inputs, SIGNALS), sets, highest)


def naming_faults(controller: Controller, name: str) -> list[str]:
    """Why a controller cannot steer the search. There are none if it can."""
    return [
        *_faults([variable.name for variable in controller.inputs], SIGNALS, "input", name),
        *_faults([variable.name for variable in controller.outputs], CONTROLS, "output", name),
    ]


def misread_scales(controller: Controller, name: str) -> Iterable[str]:
    """Warnings of variables that look like percentages, where the search deals in shares."""
    for variable in (*controller.inputs, *controller.outputs):
        control = CONTROLS.get(variable.name.upper())
        if variable.high > _WIDEST_SHARE and not (control and control.limit > 1.0):
            yield (
                f"{name}: warning: {variable.name} reaches to {variable.high:g}, but the search "
                "takes it as a share from 0 to 1"
            )


def _faults(names: Sequence[str], known: Iterable[str], kind: str, file: str) -> Iterable[str]:
    seen: dict[str, str] = {}
    for name in names:
        if name.upper() not in known:
            yield f'{file}: the search has no {kind} "{name}"{did_you_mean(name, known)}'
        elif seen.setdefault(name.upper(), name) != name:
            yield f'{file}: "{seen[name.upper()]}" and "{name}" are the same {kind} to the search'


def _positions(names: Sequence[str], known: Iterable[str]) -> Ints:
    return np.array([list(known).index(name.upper()) for name in names], np.int64)
