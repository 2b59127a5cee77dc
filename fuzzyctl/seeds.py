"""Seeds. Each piece of work derives its own from the user's, so its place changes no result."""

import secrets

import numpy as np

from fuzzyctl.arguments import whole_number


def draw_seed() -> int:
    """A seed for a user who gave none, short enough to type again."""
    return secrets.randbelow(10**9)


def given_or_drawn(seed: object) -> int:
    return draw_seed() if seed is None else whole_number(seed, "seed", least=0)


def child_seed(seed: int, *path: int) -> int:
    """An independent seed for each path below a seed, such as (seed, run number)."""
    return int(np.random.SeedSequence(seed, spawn_key=path).generate_state(1, np.uint64)[0])
