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

_MOST_SNAPSHOTS = 250
_MOST_DIMENSIONS = 240


class Snapshot(NamedTuple):
    evaluations: int
    inputs: Floats  # a row for each of the controller's inputs, a column for each dimension
    controls: Floats  # a row for each of CONTROLS


@dataclass
class Trace:
    """What a controller read and set, at evenly spaced moments and in evenly spaced dimensions."""

    snapshots: list[Snapshot] = field(default_factory=list)
    dimensions: list[int] = field(default_factory=list)
    stride: int = flc_de.INTERVAL  # generations between snapshots

    def take(self, evaluations: int, memory: flc_de.Memory) -> None:
        controls = memory.evolution.controls
        count = controls.shape[1]
        self.dimensions = kept = list(range(0, count, math.ceil(count / _MOST_DIMENSIONS)))
        inputs = np.broadcast_to(memory.inputs, (len(memory.inputs), count))
        self.snapshots.append(Snapshot(evaluations, inputs[:, kept], controls[:, kept]))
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
