"""Which samples are fitted, which choose among fits, and which only measure the result."""

import math
from typing import Literal, NamedTuple

import numpy as np

from fuzzyctl.arguments import one_of
from fuzzyctl.arrays import Ints
from fuzzyctl.errors import InputError
from fuzzyctl.samples.reading import Samples

Order = Literal["random", "time"]
ORDERS = ("random", "time")
FEWEST_SAMPLES = 10
TEST_SHARE = 0.2
VALIDATION_SHARE = 0.25  # of what the test leaves


class Split(NamedTuple):
    training: Samples
    validation: Samples
    test: Samples


def split_samples(samples: Samples, order: str, seed: int, test: Samples | None = None) -> Split:
    """60, 20 and 20 percent, or 75 and 25 beside a `test` table. In time order, test comes last."""
    rest, test = hold_out(samples, order, seed, test)
    fitted, validation = cut(rest, order, seed, VALIDATION_SHARE)
    return Split(rest.take(fitted), rest.take(validation), test)


def hold_out(
    samples: Samples, order: str, seed: int, test: Samples | None = None
) -> tuple[Samples, Samples]:
    """The samples that a fit may see, and those that it may not."""
    one_of(order, ORDERS, "split")
    if len(samples) < FEWEST_SAMPLES:
        cause = f"has {len(samples)} complete rows, and at least {FEWEST_SAMPLES} are needed"
        raise InputError(f"{samples.name}: {cause}")
    if test is not None:
        return samples, test
    rest, held = cut(samples, order, seed, TEST_SHARE)
    return samples.take(rest), samples.take(held)


def cut(samples: Samples, order: str, seed: int, share: float) -> tuple[Ints, Ints]:
    """The indices of the samples before, and in, the last `share` of the order."""
    position = positions(samples, order, seed)
    levels = np.unique(position)
    is_late = position >= levels[-max(1, round(share * len(levels)))]
    return np.flatnonzero(~is_late), np.flatnonzero(is_late)


def positions(samples: Samples, order: str, seed: int) -> Ints:
    """Each sample's place in the order, from 0. Samples that must stay together share one.

    Time is that of a column of dates, or else the order of the rows.
    """
    if order == "time":
        times = np.arange(len(samples)) if samples.times is None else samples.times
        return np.argsort(np.argsort(times, kind="stable"))
    groups = _copies(samples)
    return np.random.default_rng(seed).permutation(groups.max() + 1)[groups]


def _copies(samples: Samples) -> Ints:
    """One number for all copies of a row: a fit that has seen one has seen them all.

    Where columns have so few values that rows repeat by chance, each row counts alone.
    """
    columns = [*samples.inputs.values(), *samples.outputs.values()]
    rows = np.column_stack(columns)
    _, firsts, groups = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    combinations = math.prod(len(np.unique(column)) for column in columns)
    by_chance = combinations < len(samples) ** 2 or len(firsts) < FEWEST_SAMPLES
    # Numbered as they first appear, so that correcting a cell does not deal all rows anew.
    return np.arange(len(samples)) if by_chance else firsts.argsort().argsort()[groups.ravel()]
