"""`fuzzyctl.solve`, and the steps that it shares with the command."""

from pathlib import Path
from typing import Unpack

from fuzzyctl.api.frontend import Frontend, python_frontend
from fuzzyctl.api.keywords import with_system_options
from fuzzyctl.api.saving import Paths, output_paths
from fuzzyctl.api.settings import SearchSettings
from fuzzyctl.api.solution import Solution, solution_of
from fuzzyctl.dispatch.model.objective import restated
from fuzzyctl.dispatch.readers.loading import load_system
from fuzzyctl.dispatch.readers.options import SystemLike, SystemOptions
from fuzzyctl.dispatch.solver.convex.model import MOST_VARIABLES, ConvexModel
from fuzzyctl.dispatch.solver.problem import find_start
from fuzzyctl.dispatch.solver.solving import solve_convex, solve_problem
from fuzzyctl.files import PathLike, is_page, write_each
from fuzzyctl.search.methods.registry import RulesLike


@with_system_options
def solve(
    system: SystemLike,
    *,
    rules: RulesLike | None = None,
    method: str = "flc-de",
    preset: str | None = None,
    runs: int = 1,
    seed: int | None = None,
    population: int | None = None,
    generations: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Paths | None = None,
    report: PathLike | None = None,
    **options: Unpack[SystemOptions],
) -> Solution:
    """Find the cheapest dispatch of a system's units.

    A convex system is solved directly, unless `rules`, another `method`, `preset`, `population`
    or `generations` asks for a search.

    Args:
        system: A bundled name, a path, a table of units, or what `load_system` returned.
        rules: The rules that steer the search: a bundled name, a path or a `Rules`.
        method: "flc-de", or a baseline that reads no rules: "de", "lshade", "pso" or "rga".
        preset: "paper" searches exactly as the paper does: a penalty, and no repair or polish.
        runs: The number of independent runs, of which the best gives the dispatch.
        seed: Repeats a result. By default one is drawn, and the solution keeps it.
        population: The number of members in the population.
        generations: The most generations in a run.
        time_limit: Seconds after which each run ends with its best so far.
        jobs: The number of runs at once. By default, one for each core.
        scheduler: The address of a Dask scheduler to send the runs to.
        out: A file or a list of files to write, as `Solution.save` does.
        report: An .html file to write a page of tables and charts to.
        **options: `demand`, `losses` and the other keywords of `load_system`.

    Returns:
        The best run's solution. Check its `feasible`, since finding no such dispatch is no error.

    Raises:
        InputError: The input cannot be used, or the units cannot meet the demand.

    Example:
        >>> units = {"pmax": [200, 200], "quadratic": [0.01, 0.02], "linear": [10, 13]}
        >>> solution = fuzzyctl.solve(units, demand=240, seed=1)
        >>> round(solution.cost), [round(mw) for mw in solution.dispatch]
        (2952, [200, 40])
    """
    settings = SearchSettings(
        method=method,
        rules=rules,
        preset=preset,
        runs=runs,
        seed=seed,
        population=population,
        generations=generations,
        time_limit=time_limit,
        jobs=jobs,
        scheduler=scheduler,
    )
    frontend = python_frontend("solve", {"system": system, **options, **vars(settings)})
    solution, paths = run_solve(system, options, settings, out, report, frontend)
    write_each(paths, solution.save)
    if solution.interrupted:
        raise KeyboardInterrupt
    return solution


def run_solve(
    system: SystemLike,
    options: SystemOptions,
    settings: SearchSettings,
    out: Paths | None,
    report: PathLike | None,
    frontend: Frontend,
) -> tuple[Solution, list[Path]]:
    """The solution, and the files that are still to be written."""
    effort = settings.repeats()
    loaded = load_system(system, **options)
    paths = output_paths(out, report, [*loaded.files, settings.rules])
    frontend.show_notes(loaded.notes)
    start = model = solved = None
    if not settings.asks_for_search and len(loaded.units) * len(loaded.demand) <= MOST_VARIABLES:
        start, model = find_start(loaded), ConvexModel(restated(loaded))
        solved = solve_convex(loaded, model, start, effort)
    if solved is None:
        problem = settings.problem(loaded, start)
        method, traced = settings.chosen_method(problem), any(map(is_page, paths))
        with frontend.progress_bar(f"Solving {loaded.name}", effort.runs) as progress:
            solved = solve_problem(problem, method, effort, progress, traced, model)
    return solution_of(solved, frontend.repeat(seed=effort.seed)), paths
