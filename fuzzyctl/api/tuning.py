"""`fuzzyctl.tune`: improve a rule file, on systems or on the caller's own functions."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

from numpy.typing import ArrayLike
from scipy.optimize import Bounds

from fuzzyctl.api.frontend import python_frontend
from fuzzyctl.api.keywords import with_system_options
from fuzzyctl.api.saving import as_output, output_paths
from fuzzyctl.api.tuned import Tuned, tuned_of
from fuzzyctl.arguments import optional_number
from fuzzyctl.dispatch.readers.options import SystemLike, SystemOptions
from fuzzyctl.errors import InputError
from fuzzyctl.files import PathLike, check_writable, write_each
from fuzzyctl.search.methods.registry import RulesLike
from fuzzyctl.tuning.settings import build_study
from fuzzyctl.tuning.study.definition import Study
from fuzzyctl.tuning.study.running import run_study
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
    out: PathLike | None = None,
    report: PathLike | None = None,
    **options: Unpack[SystemOptions],
) -> Tuned:
    """Tune a rule file's terms and rules, and test the result on unseen seeds.

    Files are written only if `out`, `report` or `storage` is given.

    Args:
        rules: The start file: a bundled name, a path or a `Rules`. With neither `systems` nor
            `functions` it names a study, whose keys the other arguments override.
        systems: One or a list of: a bundled name, a path, a table of units in columns, what
            `load_system` returned, or a mapping of "system" and its own settings, as in a study.
        functions: One or a list of: a (func, bounds) pair, or a mapping of those two and any of
            "name", "runs" and `minimize`'s "args", "vectorized", "maxfev" and "population".
        preset: "paper" searches the systems exactly as the paper does.
        population: The number of members in a system's search.
        generations: The most generations in a system's search.
        add: Controls and signals to give the file and tune, such as "CR" or "SR".
        freeze: What to leave alone: "rules", "terms", or a part such as "terms PD".
        weights: Whether to tune the weights of RULE lines too. By default, no.
        sampler: "cmaes", the default, or "tpe".
        trials: The number of trials in total, stored ones included. By default, 1,000.
        batch: The number of trials that share their seeds. By default, 20.
        runs: Seeds for each trial and system or function. By default, 8 in all.
        holdout: Unseen seeds for each system or function. By default 20 to 500, by `trials`.
        seed: Repeats a study. By default it is the stored study's, or else one is drawn.
        storage: A journal file or a database URL that keeps the study, so that it can resume.
            By default, a journal beside `out`.
        jobs: The number of runs at once. By default, one for each core.
        scheduler: The address of a Dask scheduler to send the runs to.
        out: An .fcl file to write the rules to.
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
    """
    settings = {
        "systems": systems,
        "functions": functions,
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
    target = None if out is None else as_output(out, "out")
    jobs = optional_number(jobs, "jobs")
    study = study_of(rules, settings)
    if target:
        check_out(target, study)
    paths = output_paths(target, report, [])
    place = choose_storage(storage, target, seed)
    finished = run_study(study, place, jobs, scheduler)
    call = python_frontend("tune", {"rules": rules, **settings}).repeat(seed=finished.seed)
    tuned = tuned_of(finished, target, place, call)
    write_each(paths, tuned.save)
    return tuned


def study_of(first: RulesLike, settings: Mapping[str, Any]) -> Study:
    """`first` is a rule file if there is something to tune it on, and otherwise a study."""
    has_cases = any(settings.get(key) is not None for key in ("systems", "functions"))
    if not isinstance(first, str | os.PathLike):
        return build_study({**settings, "start": first})
    if has_cases and Path(first).suffix.lower() == ".toml":
        raise InputError(f"{first}: a study names its own systems; only a rule file takes --system")
    return build_study({**settings, "start": first}) if has_cases else load_study(first, settings)


def check_out(out: Path, study: Study) -> None:
    """Before any work is done. The suffix keeps a slip from replacing a table or a study."""
    if out.suffix.lower() != ".fcl":
        hint = '; "fuzzyctl convert" makes a .fis file of it' * (out.suffix.lower() == ".fis")
        raise InputError(f"{out}: the result is an FCL file, so its name must end in .fcl{hint}")
    check_writable(out, study.start.rules.name)


def choose_storage(storage: Place, out: Path | None, seed: int | None) -> Place:
    """By default a journal beside the result, and one for each seed that is asked for."""
    if out is None:
        return storage
    if storage is None:
        return out.with_suffix(".journal" if seed is None else f".seed{seed}.journal")
    if not is_url(storage) and Path(storage).resolve() == out.resolve():
        raise InputError(f"{out}: cannot be both the result and the storage")
    return storage
