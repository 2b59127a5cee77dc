"""`fuzzyctl.tune`: improve a rule file, for a search, a simulation or a table of samples."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Unpack

from numpy.typing import ArrayLike
from scipy.optimize import Bounds

from fuzzyctl.api.frontend import python_frontend
from fuzzyctl.api.keywords import with_system_options
from fuzzyctl.api.objectives import Cost, WithPublicRules
from fuzzyctl.api.saving import Paths, output_paths
from fuzzyctl.api.tuned import Tuned, check_suffix, tuned_of, tuned_of_fit
from fuzzyctl.arguments import optional_number
from fuzzyctl.dispatch.readers.options import SystemLike, SystemOptions
from fuzzyctl.errors import InputError
from fuzzyctl.files import PathLike, write_each
from fuzzyctl.language.formats.registry import format_named
from fuzzyctl.samples.table import Source
from fuzzyctl.search.methods.registry import RulesLike
from fuzzyctl.tuning.fitting.definition import Fit
from fuzzyctl.tuning.fitting.running import run_fit
from fuzzyctl.tuning.migration import resumable
from fuzzyctl.tuning.objectives.user_code import named_function
from fuzzyctl.tuning.settings import SUBJECTS, build_study
from fuzzyctl.tuning.study.definition import Study
from fuzzyctl.tuning.study.running import Bar, no_bar, run_study
from fuzzyctl.tuning.study.storage import Place, is_url
from fuzzyctl.tuning.study_file import load_study

SystemEntry = SystemLike | Mapping[str, object]
FunctionEntry = tuple[Callable[..., ArrayLike], ArrayLike | Bounds] | Mapping[str, object]


@with_system_options
def tune(
    rules: RulesLike,
    systems: SystemEntry | Iterable[SystemEntry] | None = None,
    *,
    functions: FunctionEntry | Iterable[FunctionEntry] | None = None,
    objective: Cost | str | None = None,
    data: Source | None = None,
    test: Source | None = None,
    split: str | None = None,
    preset: str | None = None,
    population: int | None = None,
    generations: int | None = None,
    add: str | Sequence[str] | None = None,
    freeze: str | Sequence[str] | None = None,
    weights: bool | None = None,
    sampler: str | None = None,
    trials: int | None = None,
    batch: int | None = None,
    runs: int | None = None,
    holdout: int | None = None,
    seed: int | None = None,
    storage: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Paths | None = None,
    report: PathLike | None = None,
    **options: Unpack[SystemOptions],
) -> Tuned:
    """Tune a rule file's terms and rules, and test the result on unseen seeds or rows.

    Give one thing to tune it on: `systems` and `functions` for a search, an `objective`, or `data`.
    Files are written only if `out`, `report` or `storage` is given.

    Args:
        rules: The start file: a bundled name, a path or a `Rules`. With nothing to tune on, or
            if it ends in .toml, it names a study, whose keys the other arguments override.
        systems: One or a list of: a bundled name, a path, a table of units in columns, what
            `load_system` returned, or a mapping of "system" and its own settings, as in a study.
        functions: One or a list of: a (func, bounds) pair, or a mapping of those two and any of
            "name", "runs" and `minimize`'s "args", "vectorized", "maxfev" and "population".
        objective: A function `cost(rules, seed)` to minimise, such as a simulation, or its place
            as "FILE.py:NAME". A run that raises an exception or gives NaN loses.
        data: Samples to fit: a path, a DataFrame or a mapping, with a column for each variable.
        test: Samples on which to measure the fit. By default, a fifth of `data` is set aside.
        split: "random", the default, or "time", which validates and tests on the latest rows.
        preset: "paper" searches the systems exactly as the paper does.
        population: The number of members in a system's search.
        generations: The most generations in a system's search.
        add: Controls and signals to give the file and tune, such as "CR" or "SR".
        freeze: What to leave alone: "rules", "terms", or a part such as "terms PD".
        weights: Whether to tune the weights of RULE lines too. By default, only for `data`.
        sampler: "cmaes", the default, or "tpe".
        trials: The number of trials in total, stored ones included. By default, 1,000.
        batch: The number of trials that share their seeds. By default, 20.
        runs: Seeds for each trial and system or function. By default, 8 in all; for an
            `objective` 4, or 1 if it ignores its seed.
        holdout: Unseen seeds for each system or function. By default 20 to 500, by `trials`.
        seed: Repeats a study. By default it is the stored study's, or else one is drawn.
        storage: A journal file or a database URL that keeps the study, so that it can resume.
            By default, a journal beside `out`.
        jobs: The number of runs at once. By default, one for each core. An `objective` then
            runs in other processes; with 1 it runs in the caller's thread.
        scheduler: The address of a Dask scheduler to send the runs to.
        out: One or a list of files to write, as `Tuned.save` does.
        report: An .html file to write a page of tables and charts to.
        **options: `demand`, `losses` and the other keywords of `load_system`, for every system.

    Returns:
        The result. Its `rules` are the start file's unless `improved` is true.

    Raises:
        InputError: The input cannot be used, or the storage holds a different study.

    Example:
        >>> tuned = fuzzyctl.tune("paper", "valve3", generations=5, trials=4, runs=1, seed=1)
        >>> tuned.trials, [case.name for case in tuned.holdout.cases]
        (4, ['valve3'])
        >>> fuzzyctl.solve("valve3", rules=tuned.rules, seed=2).feasible
        True
        >>> def cost(rules, seed):
        ...     return abs(rules.evaluate(PD=0.5, GP=0.5)["F"] - 0.1)
        >>> fuzzyctl.tune("paper", objective=cost, trials=20, seed=1, jobs=1).improved
        True
    """
    settings = {
        "systems": systems,
        "functions": functions,
        "objective": objective,
        "data": data,
        "test": test,
        "split": split,
        **options,
        "preset": preset,
        "population": population,
        "generations": generations,
        "add": add,
        "freeze": freeze,
        "weights": weights,
        "sampler": sampler,
        "trials": trials,
        "batch": batch,
        "runs": runs,
        "holdout": holdout,
        "seed": seed,
    }
    if not isinstance(storage, str | os.PathLike | None):
        raise InputError(f"storage must be a path or a URL as text, not a {type(storage).__name__}")
    frontend = python_frontend("tune", {"rules": rules, **settings})
    with study_of(rules, settings) as study:
        frontend.show_notes(notes_of(study))
        paths = checked_paths(study, out, report)
        place = choose_storage(study, storage, paths, seed)
        tuned = run_tune(study, paths, place, jobs, scheduler, frontend.repeat)
    write_each(paths, tuned.save)
    if tuned.interrupted:
        raise KeyboardInterrupt
    return tuned


@contextmanager
def study_of(first: RulesLike, settings: Mapping[str, Any]) -> Iterator[Study | Fit]:
    """`first` is a rule file if there is something to tune it on, and otherwise a study.

    The file that an objective names stays loaded until the block ends.
    """
    with ExitStack() as stack:
        objective = settings.get("objective")
        if isinstance(objective, str | os.PathLike):
            objective = stack.enter_context(named_function(os.fspath(objective)))
        if callable(objective):
            settings = {**settings, "objective": WithPublicRules(objective)}
        subjects = {key for key in SUBJECTS if settings.get(key) is not None}
        is_path = isinstance(first, str | os.PathLike)
        if not is_path or (subjects and not str(first).lower().endswith(".toml")):
            yield resumable(build_study({**settings, "start": first}), None, settings)
        elif subjects & {"systems", "functions"}:
            cause = "a study names its own systems; only a rule file takes --system"
            raise InputError(f"{first}: {cause}")
        else:
            yield resumable(load_study(str(first), settings), str(first), settings)


def notes_of(study: Study | Fit) -> list[str]:
    if isinstance(study, Fit):
        return list(study.notes)
    return [*study.start.notes, *(note for case in study.cases for note in case.notes)]


def checked_paths(study: Study | Fit, out: Paths | None, report: PathLike | None) -> list[Path]:
    """Before any work is done."""
    paths = output_paths(
        out, report, study.files if isinstance(study, Fit) else [study.start.rules.name]
    )
    for path in paths:
        check_suffix(path, study.start)
    return paths


def rule_file_among(paths: Iterable[Path]) -> Path | None:
    return next((path for path in paths if format_named(path)), None)


def run_tune(
    study: Study | Fit,
    paths: Sequence[Path],
    place: Place,
    jobs: int | None,
    scheduler: str | None,
    repeat: Callable[..., str],
    bar: Bar = no_bar,
) -> Tuned:
    """Writes nothing but the study's storage."""
    out, jobs = rule_file_among(paths), optional_number(jobs, "jobs")
    if isinstance(study, Fit):
        if place is not None or scheduler is not None:
            raise InputError("a fit to data makes no trials, so it takes no storage or scheduler")
        return tuned_of_fit(run_fit(study, bar), out, repeat(seed=study.seed))
    finished = run_study(study, place, jobs, scheduler, bar)
    return tuned_of(finished, out, place, repeat(seed=finished.seed))


def choose_storage(
    study: Study | Fit, storage: Place, paths: Sequence[Path], seed: int | None
) -> Place:
    """By default a journal beside the result, and one for each seed that is asked for."""
    if storage is None:
        out = None if isinstance(study, Fit) else rule_file_among(paths)
        return out and out.with_suffix(".journal" if seed is None else f".seed{seed}.journal")
    for path in paths:
        if not is_url(storage) and Path(storage).resolve() == path.resolve():
            raise InputError(f"{path}: cannot be both the result and the storage")
    return storage
