"""Inference on arrays, for callers in Python. Importing this imports the compiler."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzyctl.arrays import Floats
from fuzzyctl.fuzzy.controller import Controller, Term
from fuzzyctl.fuzzy.engine import engine_for
from fuzzyctl.fuzzy.program import Program, lower_strengths, scratch_for
from fuzzyctl.fuzzy.shapes import Shape

_CHUNK = 8192  # points; also how often Ctrl-C is heard


def run_columns(program: Program, inputs: Sequence[NDArray[Any]], outputs: int) -> Floats:
    """A program's outputs, a row each, for an array of each input, all of one shape.

    The arrays may have any layout and type of number. They are copied a chunk at a time.
    """
    points, scratch = inputs[0].size, scratch_for(program)
    infer = engine_for(program)
    results = np.empty((outputs, points))
    flat = [a.reshape(-1) if a.ndim < 2 or a.flags.c_contiguous else a.flat for a in inputs]
    for start in range(0, points, _CHUNK):
        chunk = np.array([values[start : start + _CHUNK] for values in flat], np.float64)
        found = np.empty((outputs, chunk.shape[1]))
        infer(program, scratch, chunk, found)
        results[:, start : start + _CHUNK] = found
    return results


def rule_strengths(controller: Controller, inputs: ArrayLike) -> Floats:
    """How strongly each rule (a row) fires at each point (a column). `inputs` has a row each."""
    return run_columns(lower_strengths(controller), list(np.asarray(inputs)), len(controller.rules))


def membership(term: Term, xs: ArrayLike) -> Floats:
    """A term's degree at each value. A formula has none."""
    assert isinstance(term.shape, Shape)
    values = np.asarray(xs, np.float64)
    return np.reshape(term.shape.degrees(values.ravel().tolist()), values.shape)
