"""Generated underdamped plants, each with the usual first guess at a controller for it."""

import math
import random
from dataclasses import dataclass

import numpy as np

from tests.fitting.controllers import Design

TASKS = ("setpoint", "release", "incremental", "offset")
STEP, STEPS = 0.05, 160


@dataclass(frozen=True)
class Plant:
    """x'' + 2 ζ ω x' + ω² x = gain · u. The controller reads the error and its rate, scaled."""

    task: str
    frequency: float
    damping: float
    gain: float
    error_scale: float
    rate_scale: float

    def __call__(self, rules, seed):
        draw = random.Random(seed)
        frequency = self.frequency * draw.uniform(0.9, 1.1)
        size = draw.uniform(0.5, 1.0) * (1 if self.task == "offset" else draw.choice([-1, 1]))
        target, position = (0.0, size) if self.task == "release" else (size, 0.0)
        speed = drive = total = 0.0
        for step in range(STEPS):
            error = target - position
            measured = (error + draw.gauss(0, 0.005)) * self.error_scale
            rate = -speed * self.rate_scale
            u = rules.evaluate(e=min(max(measured, -1), 1), de=min(max(rate, -1), 1))["u"]
            drive = drive + STEP * u if self.task == "incremental" else u
            pull = self.gain * min(max(drive, -3), 3) - position
            speed += STEP * frequency * (frequency * pull - 2 * self.damping * speed)
            position += STEP * speed
            total += STEP * (step * STEP * abs(error) + 0.01 * u * u)
        return total if math.isfinite(total) else math.nan


def plant(seed):
    draw = random.Random(seed)
    frequency, task = draw.uniform(1.2, 2.5), TASKS[seed % len(TASKS)]
    return Plant(
        task=task,
        frequency=frequency,
        damping=draw.uniform(0.25, 0.4) if task == "incremental" else draw.uniform(0.03, 0.15),
        gain=draw.uniform(1.5, 3.0),
        error_scale=draw.uniform(0.4, 1.0),
        rate_scale=draw.uniform(0.03, 0.12) / frequency,
    )


def first_guess(terms=5, **options):
    """The diagonal table, with evenly spaced terms."""
    tops = {name: np.linspace(0, 1, terms) for name in ("e", "de", "u")}
    ranks = np.arange(terms)
    cells = np.clip(ranks[:, None] + ranks - terms // 2, 0, terms - 1)
    if options.get("kind") == "linear":
        options["formulas"] = {"u": np.tile([0.8, 0.8, 0.5], (terms * terms, 1))}
        cells = np.arange(terms * terms).reshape(terms, terms)
    return Design(tops, {"u": cells}, **options).rules()
