"""`fuzzyctl.tune`: improve a rule file, on systems or on the caller's own functions."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fuzzyctl.arguments import optional_number
from fuzzyctl.errors import InputError
from fuzzyctl.files import PathLike, check_writable, write_whole
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.search.methods.registry import RulesLike
from fuzzyctl.tuning.study.changes import changes
from fuzzyctl.tuning.study.definition import Study, build_study
from fuzzyctl.tuning.study.holdout import Holdout
from fuzzyctl.tuning.study.running import Finished, run_study
from fuzzyctl.tuning.study.storage import Place, is_url, shown
from fuzzyctl.tuning.study.study_file import load_study


@dataclass(frozen=True)
class Tuned:
    """The keys of `fuzzyctl tune --json`, and the rules for `solve` or `minimize`."""

    trials: int
    improved: bool
    out: str | None
    storage: str | None
    seed: int
    holdout: Holdout
    changes: list[str]
    rules: RuleFile = field(repr=False)


def tune(
    rules: RulesLike,
    systems: Any = None,
    *,
    functions: Any = None,
    demand: float | Sequence[float] | PathLike | None = None,
    losses: PathLike | None = None,
    columns: str | Mapping[str, str] | None = None,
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
) -> Tuned:
    """Tune a rule file. The arguments are a study's keys and the flags of `fuzzyctl tune`.

    `systems` are paths, bundled names, results of `load_system`, or mappings like a study's.
    `functions` are (func, bounds) pairs, or mappings of those and `minimize`'s `args`,
    `vectorized`, `maxfev` and `population`. With neither, the first argument is a study.

    Files are written only if `out` or `storage` is given.
    """
    settings = {
        **{"systems": systems, "functions": functions},
        **{"demand": demand, "losses": losses, "columns": columns},
        **{"preset": preset, "population": population, "generations": generations},
        **{"add": add, "freeze": freeze, "weights": weights, "sampler": sampler},
        **{"trials": trials, "batch": batch, "runs": runs, "holdout": holdout, "seed": seed},
    }
    for name, value in (("out", out), ("storage", storage)):
        if not isinstance(value, str | os.PathLike | None):
            raise InputError(f"{name} must be a path, not {value!r:.60}")
    jobs = optional_number(jobs, "jobs")
    study = study_of(rules, settings)
    target = None if out is None else Path(out)
    if target:
        check_out(target, study)
    place = choose_storage(storage, target, seed)
    return deliver(run_study(study, place, jobs, scheduler), target, place)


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


def deliver(finished: Finished, out: Path | None, storage: Place) -> Tuned:
    study, rules = finished.study, finished.rules
    if out:
        try:
            write_whole(out, study.start.saved_as.encode(rules.text))
        except UnicodeEncodeError:  # a system's name that the file's code page lacks
            write_whole(out, rules.text)
    return Tuned(
        trials=study.trials,
        improved=finished.improved,
        out=None if out is None else str(out),
        storage=None if storage is None else shown(storage),
        seed=finished.seed,
        holdout=finished.holdout,
        changes=changes(study, finished.winner) if finished.improved else [],
        rules=rules,
    )
