"""`fuzzyctl.compare`, its result, and the steps that it shares with the command."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

from fuzzyctl.api.frontend import Frontend, python_frontend
from fuzzyctl.api.keywords import with_system_options
from fuzzyctl.api.saving import Paths, output_paths
from fuzzyctl.api.settings import SearchSettings
from fuzzyctl.comparison import running
from fuzzyctl.comparison.methods import choose_methods, load_systems
from fuzzyctl.comparison.results import ComparisonResults, ComparisonRow
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.readers.options import SystemLike, SystemOptions
from fuzzyctl.errors import InputError, listing
from fuzzyctl.files import PathLike, write_each
from fuzzyctl.report.comparison import notebook_tables
from fuzzyctl.report.comparison_files import check_format, write_comparison
from fuzzyctl.search.methods.registry import RulesLike
from fuzzyctl.tables.memory import is_table


class Comparison:
    """Several methods' results on the same systems, seeds and budget.

    Attributes:
        rows: A `ComparisonRow` for each system and method. `pandas.DataFrame(rows)` tabulates them.
        seed, preset, time_limit: What was run.

    Example:
        >>> comparison = fuzzyctl.compare("valve3", with_=["default", "de"], runs=3, seed=1)
        >>> comparison
        <Comparison of default and de on valve3, seed 1>
        >>> comparison.save("table.md")
    """

    def __init__(self, results: ComparisonResults, command: str) -> None:
        self._results, self._command = results, command
        self.rows: list[ComparisonRow] = results.rows
        self.seed: int = results.seed
        self.preset: str | None = results.preset
        self.time_limit: float | None = results.time_limit

    def save(self, path: PathLike) -> None:
        """Write a file whole, or leave it as it was.

        Args:
            path: Its suffix chooses the format: .json, .csv, .tsv, .xlsx, .md, .tex, or .html
                for the report.
        """
        (path,) = output_paths(path, None, self._results.inputs)
        write_comparison(path, self._results, self._command)

    def __repr__(self) -> str:
        methods = listing(dict.fromkeys(row.method for row in self.rows), "and")
        systems = listing(dict.fromkeys(row.system for row in self.rows), "and")
        return f"<Comparison of {methods} on {systems}, seed {self.seed}>"

    def _repr_html_(self) -> str:
        return notebook_tables(self._results)


@with_system_options
def compare(
    systems: SystemLike | Sequence[SystemLike],
    *,
    with_: RulesLike | Sequence[RulesLike] | None = None,
    rules: RulesLike | None = None,
    method: str | None = None,
    preset: str | None = None,
    runs: int | None = None,
    seed: int | None = None,
    population: int | None = None,
    generations: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Paths | None = None,
    report: PathLike | None = None,
    **options: Unpack[SystemOptions],
) -> Comparison:
    """Run methods and rule files on the same seeds and budget, and test each against the first.

    Args:
        systems: A system as `solve` takes it, or a list of them.
        with_: What to run: methods' names, rule files or `Rules`. By default every method, or
            under the preset the paper's four. This is the flag `--with`.
        rules: Rules to put first.
        method: A method to put first.
        preset: "paper" searches exactly as the paper does: a penalty, and no repair or polish.
        runs: The number of runs of each. By default 30, or 5 if a system has several hours.
        seed: Repeats a result. By default one is drawn, and the comparison keeps it.
        population: The number of members in the population.
        generations: The most generations in a run.
        time_limit: Seconds after which each run ends with its best so far.
        jobs: The number of runs at once. By default, one for each core.
        scheduler: The address of a Dask scheduler to send the runs to.
        out: A file or a list of files to write, as `Comparison.save` does.
        report: An .html file to write a page of tables and charts to.
        **options: `demand`, `losses` and the other keywords of `load_system`, for every system.

    Returns:
        The comparison, with a row for each system and method.

    Raises:
        InputError: The input cannot be used, or the units cannot meet the demand.

    Example:
        >>> rows = fuzzyctl.compare("valve3", with_=["default", "de"], runs=3, seed=1).rows
        >>> [(row.method, round(row.min, 2)) for row in rows]
        [('default', 8234.07), ('de', 8234.07)]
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
    given = {"systems": systems, **options, "with_": with_, **vars(settings)}
    named: Any = with_ if isinstance(with_, list | tuple) else [] if with_ is None else [with_]
    frontend = python_frontend("compare", given)
    comparison, paths = run_compare(_each(systems), named, options, settings, out, report, frontend)
    write_each(paths, comparison.save)
    if results_behind(comparison).interrupted:
        raise KeyboardInterrupt
    return comparison


def run_compare(
    systems: Sequence[SystemLike],
    named: Sequence[RulesLike],
    options: SystemOptions,
    settings: SearchSettings,
    out: Paths | None,
    report: PathLike | None,
    frontend: Frontend,
) -> tuple[Comparison, list[Path]]:
    """The comparison, and the files that are still to be written."""
    if not systems:
        raise InputError("there is no system to compare the methods on")
    loaded = load_systems(systems, options)
    files = [file for system in loaded.values() for file in system.files]
    paths = output_paths(out, report, [*files, *named, settings.rules])
    for path in paths:
        check_format(path)
    frontend.show_notes(note for system in loaded.values() for note in system.notes)
    effort = settings.repeats(running.usual_runs(loaded.values()))
    problems = {name: settings.problem(system) for name, system in loaded.items()}
    methods = choose_methods(next(iter(problems.values())), named, settings.method, settings.rules)
    with frontend.progress_bar("Comparing", len(problems) * len(methods) * effort.runs) as progress:
        results = running.compare(problems, methods, effort, progress)
    return Comparison(results, frontend.repeat(seed=effort.seed, runs=effort.runs)), paths


def results_behind(comparison: Comparison) -> ComparisonResults:
    return comparison._results


def _each(systems: Any) -> list[SystemLike]:
    """A list may also be one table of units, whose items are then records."""
    if isinstance(systems, list | tuple) and all(map(_is_system, systems)):
        return list(systems)
    return [systems]


def _is_system(item: Any) -> bool:
    if isinstance(item, Mapping):  # of columns, unless it is one unit's record
        return sum(map(is_table, item.values())) > 1
    if isinstance(item, list | tuple):
        return all(isinstance(record, Mapping) for record in item)
    return isinstance(item, str | os.PathLike | System) or hasattr(item, "columns")
