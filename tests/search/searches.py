"""Searches on a bowl, in plain Python, whose state a test can look at."""

import numpy as np

from fuzzyctl.search.functions import function_problem
from fuzzyctl.search.running import Search


def bowl(x):
    return ((x - 0.3) ** 2).sum(axis=0)


def start(method, size=8, dimensions=6, generations=100, seed=1, func=bowl):
    """A search whose starting members have been scored."""
    bounds = np.column_stack([-1.0 - np.arange(dimensions), np.full(dimensions, 2.0)])
    problem = function_problem(func, bounds, (), True, size * (generations + 1), size)
    search = Search(problem.objective, method, problem.plan, seed)
    search.spend(int(search.status.alive))
    return search


def step(search):
    """One generation. Returns the members before it, and its trials."""
    before = search.population.members.copy()
    search.spend(int(search.status.alive))
    return before, search.population.trials.copy()


def frozen_step(search):
    """A generation after which the members are put back, so that they never converge."""
    fitness = search.population.fitness.copy()
    members, trials = step(search)
    search.population.members[:], search.population.fitness[:] = members, fitness
    return members, trials
