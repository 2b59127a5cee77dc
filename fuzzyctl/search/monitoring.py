"""How a running search is followed and cut short from outside."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.execution.tasks import Flag
from fuzzyctl.search.methods import flc_de
from fuzzyctl.search.signals import INTERVAL
from fuzzyctl.search.vocabulary import BY_DIMENSION

_MOST_SNAPSHOTS = 250
_MOST_DIMENSIONS = 240


class Snapshot(NamedTuple):
    """Where rules read RANK, `inputs` and `controls` are those of the middle rank."""

    evaluations: int
    inputs: Floats  # a row for each of the controller's inputs, a column for each dimension
    controls: Floats  # a row for each of CONTROLS


@dataclass
class Trace:
    """What a controller read and set, at evenly spaced moments and in evenly spaced dimensions."""

    snapshots: list[Snapshot] = field(default_factory=list)
    dimensions: list[int] = field(default_factory=list)
    stride: int = INTERVAL  # generations between snapshots

    def take(self, evaluations: int, memory: flc_de.Memory) -> None:
        controls = memory.evolution.controls
        levels, _, count = controls.by_dimension.shape
        self.dimensions = kept = list(range(0, count, math.ceil(count / _MOST_DIMENSIONS)))
        inputs = memory.inputs.reshape(len(memory.inputs), levels, -1)[:, levels // 2]
        inputs = np.broadcast_to(inputs, (len(inputs), count))[:, kept]
        values = np.repeat(controls.mean[levels // 2, :, None], len(kept), axis=1)
        values[:BY_DIMENSION] = controls.by_dimension[levels // 2][:, kept]
        self.snapshots.append(Snapshot(evaluations, inputs, values))
        if len(self.snapshots) > _MOST_SNAPSHOTS:
            del self.snapshots[1::2]
            self.stride *= 2


@dataclass
class Monitor:
    """One run's link to the outside. The run may be several searches in a row."""

    stop: Flag | None = None
    deadline: float = math.inf  # on time.perf_counter's clock
    progress: Callable[[int], None] | None = None  # given the run's evaluations so far
    trace: Trace | None = None

    def expired(self) -> bool:
        return time.perf_counter() >= self.deadline or bool(self.stop and self.stop.is_set())
