"""Inference at one point at a time, as in a simulation, where the cost of each call is all."""

from collections.abc import Callable, Sequence
from functools import partial
from struct import Struct
from typing import NamedTuple

import numpy as np

from fuzzyctl.fuzzy.engine import engine_for
from fuzzyctl.fuzzy.program import Program, scratch_for
from fuzzyctl.jit.direct import direct


class _Workspace(NamedTuple):
    inputs: memoryview
    run: Callable[[], None]
    read_outputs: Callable[[], list[float]]


def point_runner(
    program: Program, inputs: int, outputs: int
) -> Callable[[Sequence[float]], list[float]]:
    """A function from a value for each input to one for each output. Threads may share it."""
    pack = Struct(f"{inputs}d").pack_into
    idle: list[_Workspace] = []  # a call takes one out, so no other thread can write to it

    def run_point(values: Sequence[float]) -> list[float]:
        try:
            workspace = idle.pop()
        except IndexError:
            workspace = _workspace(program, inputs, outputs)
        column, run, read_outputs = workspace
        pack(column, 0, *values)
        run()
        results = read_outputs()
        idle.append(workspace)
        return results

    return run_point


def _workspace(program: Program, inputs: int, outputs: int) -> _Workspace:
    column, results = np.zeros((inputs, 1)), np.zeros((outputs, 1))
    arguments = program, scratch_for(program), column, results
    run = partial(direct(engine_for(program), *arguments), *arguments)
    return _Workspace(column.data, run, results.reshape(-1).tolist)
