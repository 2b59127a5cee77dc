"""`fuzzyctl.front`, its result, and the steps that it shares with the command."""

from dataclasses import asdict
from pathlib import Path
from typing import Any, Unpack

from fuzzyctl.api.frontend import Frontend, python_frontend
from fuzzyctl.api.keywords import with_system_options
from fuzzyctl.api.saving import Paths, output_paths
from fuzzyctl.api.settings import SearchSettings
from fuzzyctl.arguments import optional_number, whole_number
from fuzzyctl.dispatch.front.points import FrontPoint, best_compromise
from fuzzyctl.dispatch.front.solving import Approach
from fuzzyctl.dispatch.front.tracing import Traced, trace_front
from fuzzyctl.dispatch.readers.dispatch_file import time_labels
from fuzzyctl.dispatch.readers.loading import load_system
from fuzzyctl.dispatch.readers.options import SystemLike, SystemOptions
from fuzzyctl.dispatch.solver.solving import rule_files
from fuzzyctl.errors import InputError
from fuzzyctl.files import PathLike, is_page, write_each, write_whole
from fuzzyctl.report import front as wording
from fuzzyctl.report.json_output import to_json
from fuzzyctl.report.notebook import html_table
from fuzzyctl.search.methods.registry import RulesLike, choose_method
from fuzzyctl.search.vocabulary import METHODS
from fuzzyctl.tables.writing import write_table

INTERRUPTED = "Interrupted: these are the points found so far."
_MOST_POINTS = 1_000
_PICTURES = (".pdf", ".png", ".svg")


class Front:
    """The dispatches that trade cost against emission. The attributes are the keys of the JSON.

    Attributes:
        points: A `FrontPoint` for each, from the cheapest to the cleanest.
        compromise: The index in `points` of the fuzzy best compromise. None if there is no point.
        units, times: As in a `Solution`.
        system, seed: What was run.

    Example:
        >>> front = fuzzyctl.front("emission6", points=5, seed=1)
        >>> front
        <Front of 'emission6': 5 points, cost 605.9984 to 646.2065>
        >>> front.save("front.csv")
    """

    def __init__(self, approach: Approach, traced: Traced, seed: int, command: str) -> None:
        self._approach, self._traced, self._command = approach, traced, command
        self.system: str = approach.system.name
        self.seed: int = seed
        self.units: list[str] = [unit.name for unit in approach.system.units]
        self.times: list[str] | None = time_labels(approach.system)
        self.points: list[FrontPoint] = list(traced.points)
        self.compromise: int | None = best_compromise(self.points) if self.points else None

    def save(self, path: PathLike) -> None:
        """Write a file whole, or leave it as it was.

        Args:
            path: Its suffix chooses the content. `.json` is the whole result, `.html` the report,
                and `.pdf`, `.png` or `.svg` the chart. `.xlsx`, `.tsv` or any other is a table
                of the points with their dispatches.
        """
        system, points = self._approach.system, self._traced.points
        (path,) = output_paths(path, None, [*system.files, *rule_files([self._approach.method])])
        suffix = path.suffix.lower()
        if suffix == ".json":
            write_whole(path, front_json(self) + "\n")
        elif not points:
            raise InputError(f"{path}: no feasible dispatch was found, so there is no front")
        elif is_page(path):
            write_whole(path, self._page())
        elif suffix in _PICTURES:
            write_whole(path, self._picture(suffix[1:]))
        else:
            write_table(path, list(wording.file_rows(system, points)))

    def _page(self) -> str:
        from fuzzyctl.report.pages.front import front_page  # matplotlib is slow to import
        from fuzzyctl.report.pages.page import how_to_repeat

        approach, traced = self._approach, self._traced
        repeat = how_to_repeat(
            self._command,
            self.seed,
            "piqp",
            rules=filter(None, [approach.method.rules]),
            cut_short=traced.interrupted or approach.time_limit is not None,
        )
        return front_page(approach.system, traced.points, INTERRUPTED * traced.interrupted, repeat)

    def _picture(self, kind: str) -> bytes:
        from fuzzyctl.report.figures.canvas import render
        from fuzzyctl.report.figures.front import SIZE, draw_front

        system, points = self._approach.system, self._traced.points
        return render(lambda figure: draw_front(figure.subplots(), system, points), SIZE, kind)

    def __repr__(self) -> str:
        points = self._traced.points
        costs = f", cost {points[0].cost:.4f} to {points[-1].cost:.4f}" if points else ""
        return f"<Front of {self.system!r}: {len(points)} point{'s' * (len(points) != 1)}{costs}>"

    def _repr_html_(self) -> str:
        rows = wording.text_rows(self._traced.points) if self._traced.points else ()
        return html_table(wording.headers(self._approach.system), rows, self.system)


@with_system_options
def front(
    system: SystemLike,
    *,
    points: int = 30,
    rules: RulesLike | None = None,
    method: str = "flc-de",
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
) -> Front:
    """Trace the trade-off between fuel cost and emission.

    Args:
        system: A system as `solve` takes it, whose units have emission curves.
        points: The number of points, both ends included. A front with breaks may have fewer.
        rules: The rules that steer the search: a bundled name, a path or a `Rules`.
        method: "flc-de", or a baseline that reads no rules: "de", "lshade", "pso" or "rga".
        runs: The number of independent runs for each point, of which the best counts.
        seed: Repeats a result. By default one is drawn, and the front keeps it.
        population: The number of members in the population.
        generations: The most generations in a run.
        time_limit: Seconds after which each run ends with its best so far.
        jobs: The number of runs at once. By default, one for each core.
        scheduler: The address of a Dask scheduler to send the runs to.
        out: A file or a list of files to write, as `Front.save` does.
        report: An .html file to write a page with the chart and the table to.
        **options: `demand`, `reserve` and the other keywords of `load_system`. With an emission
            cap or price, the front begins at the dispatch that `solve` would look for.

    Returns:
        The front. Every point is feasible.

    Raises:
        InputError: The input cannot be used, or the units cannot meet the constraints.

    Example:
        >>> front = fuzzyctl.front("emission6", points=5, seed=1)
        >>> round(front.points[0].cost, 2), round(front.points[-1].emission, 5)
        (606.0, 0.19418)
    """
    settings = SearchSettings(
        method=method,
        rules=rules,
        runs=runs,
        seed=seed,
        population=population,
        generations=generations,
        time_limit=time_limit,
        jobs=jobs,
        scheduler=scheduler,
    )
    arguments = {"system": system, "points": points, **options, **vars(settings)}
    frontend = python_frontend("front", arguments)
    result, paths = run_front(system, points, options, settings, out, report, frontend)
    write_each(paths, result.save)
    if is_interrupted(result):
        raise KeyboardInterrupt
    return result


def run_front(
    system: SystemLike,
    points: int,
    options: SystemOptions,
    settings: SearchSettings,
    out: Paths | None,
    report: PathLike | None,
    frontend: Frontend,
) -> tuple[Front, list[Path]]:
    """The front, and the files that are still to be written."""
    count, effort = whole_number(points, "points", least=2, most=_MOST_POINTS), settings.repeats()
    loaded = load_system(system, **options)
    paths = output_paths(out, report, [*loaded.files, settings.rules])
    frontend.show_notes(loaded.notes)
    approach = Approach(
        system=loaded,
        method=choose_method(settings.method or METHODS[0], settings.rules),
        population=optional_number(settings.population, "population", least=0),
        generations=optional_number(settings.generations, "generations"),
        time_limit=effort.time_limit,
        always_search=settings.asks_for_search,
    )
    with frontend.progress_bar(f"Tracing the front of {loaded.name}", count) as progress:
        traced = trace_front(approach, count, effort, progress)
    return Front(approach, traced, effort.seed, frontend.repeat(seed=effort.seed)), paths


def is_interrupted(result: Front) -> bool:
    return result._traced.interrupted


def print_front(result: Front) -> None:
    wording.print_front(result._approach.system, result.points, result.seed)


def front_json(result: Front) -> str:
    fields: dict[str, Any] = {key: value for key, value in vars(result).items() if key[0] != "_"}
    fields["points"] = [asdict(point) for point in result.points]
    return to_json({**fields, "interrupted": is_interrupted(result)})
