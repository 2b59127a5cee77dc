"""The result of `fuzzyctl.tune`."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

from fuzzyctl.api.rules import Rules, as_rules
from fuzzyctl.api.saving import output_paths
from fuzzyctl.errors import InputError
from fuzzyctl.files import PathLike, Text, is_page, write_whole
from fuzzyctl.language.formats.registry import FCL, format_named
from fuzzyctl.report import fitting, tuning
from fuzzyctl.report.json_output import to_json
from fuzzyctl.report.notebook import html_table
from fuzzyctl.tuning.fitting.measuring import OutputErrors, RowCounts, holdout_of
from fuzzyctl.tuning.fitting.running import Fitted
from fuzzyctl.tuning.space.start import Start
from fuzzyctl.tuning.study.changes import changes
from fuzzyctl.tuning.study.holdout import Holdout
from fuzzyctl.tuning.study.running import Finished
from fuzzyctl.tuning.study.storage import Place, shown


class _Origin(NamedTuple):
    """What the report needs beyond the public fields."""

    finished: Finished | Fitted
    start: Start
    inputs: Sequence[object]  # files that must not be overwritten
    command: str


@dataclass(frozen=True)
class Tuned:
    """The keys of `fuzzyctl tune --json`, and the tuned rules.

    Attributes:
        trials: The number of trials in the study. For `data`, of the candidates evaluated.
        improved: Whether the result proved better than the start file, on unseen seeds or on
            validation rows.
        out: The path of the rule file that `tune` wrote, if any; of several, the first.
        storage: Where the study is kept, without passwords.
        seed: Repeats the study.
        holdout: The winner against the start file on unseen seeds, in all and case by case. For
            `data` a case is an output, and its means are of the test rows' squared errors.
        changes: A line for each variable that tuning changed.
        rules: The winner if it proved better, and otherwise the start file.
        kind: What it was tuned on: "search", "objective" or "data".
        failures: The number of the trials' runs that failed.
        rows: For `data`, the numbers of `training`, `validation`, `test` and `incomplete` rows.
        errors: For `data`, each output's `name`, and the `rmse`, `mae` and `r2` of the `start`
            and the `tuned` rules on the test rows.
        interrupted: Whether Ctrl-C cut a fit to `data` short.
    """

    trials: int
    improved: bool
    out: str | None
    storage: str | None
    seed: int
    holdout: Holdout
    changes: list[str]
    rules: Rules
    kind: str = "search"
    failures: int = 0
    rows: RowCounts | None = None
    errors: tuple[OutputErrors, ...] = ()
    interrupted: bool = False

    def save(self, path: PathLike) -> None:
        """Write a file whole, or leave it as it was.

        Args:
            path: Its suffix chooses the content. `.json` is the result without the rules, `.html`
                the report, and `.fcl` the rule file, as is the start file's own suffix.
        """
        origin: _Origin | None = vars(self).get("_origin")
        (path,) = output_paths(path, None, origin.inputs if origin else [])
        check_suffix(path, origin.start if origin else None)
        if path.suffix.lower() == ".json":
            write_whole(path, tuned_json(self) + "\n")
        elif is_page(path):
            _write_page(path, origin)
        elif format_named(path) is FCL:
            _write_rules(path, self.rules.text, origin.start.saved_as if origin else Text(""))
        else:
            self.rules.save(path)

    def __repr__(self) -> str:
        outcome = "improved" if self.improved else "not improved"
        how = f"on {self.rows.training} rows" if self.rows else f"in {self.trials} trials"
        return f"<Tuned {self.rules.name!r}: {outcome} {how}, seed {self.seed}>"

    def _repr_html_(self) -> str:
        if self.rows:
            answer = fitting.conclusion(self.rows, self.improved, self.errors)
            caption = f"{self.rules.name}: {answer}"
            return html_table(fitting.HEADERS, map(fitting.row, self.errors), caption)
        answer = tuning.conclusion(self.holdout, self.improved, self.kind)
        caption = f"{self.rules.name}: {answer}"
        wording = tuning.WORDINGS[self.kind]
        return html_table(wording.headers, map(wording.row, self.holdout.cases), caption)

    def __getstate__(self) -> dict[str, Any]:
        """Without the study, which holds the caller's functions; those may not pickle."""
        return {name: value for name, value in vars(self).items() if name != "_origin"}


def tuned_of(finished: Finished, out: Path | None, storage: Place, command: str) -> Tuned:
    study = finished.study
    tuned = Tuned(
        trials=study.trials,
        improved=finished.improved,
        out=None if out is None else str(out),
        storage=None if storage is None else shown(storage),
        seed=finished.seed,
        holdout=finished.holdout,
        changes=changes(study, finished.winner) if finished.improved else [],
        rules=as_rules(finished.rules),
        kind=study.objective.kind,
        failures=finished.failures,
    )
    vars(tuned)["_origin"] = _Origin(finished, study.start, [study.start.rules.name], command)
    return tuned


def tuned_of_fit(fitted: Fitted, out: Path | None, command: str) -> Tuned:
    fit = fitted.fit
    tuned = Tuned(
        trials=fitted.evaluations,
        improved=fitted.improved,
        out=None if out is None else str(out),
        storage=None,
        seed=fit.seed,
        holdout=holdout_of(fitted.measured),
        changes=fitted.changes,
        rules=as_rules(fitted.rules),
        kind="data",
        rows=fitted.rows,
        errors=tuple(output.errors for output in fitted.measured),
        interrupted=fitted.interrupted,
    )
    vars(tuned)["_origin"] = _Origin(fitted, fit.start, fit.files, command)
    return tuned


def print_tuned(tuned: Tuned) -> None:
    finished = vars(tuned)["_origin"].finished
    if isinstance(finished, Fitted):
        fitting.print_fit(finished)
    else:
        tuning.print_study(finished, tuned.changes)


def tuned_json(tuned: Tuned) -> str:
    fields = tuned.__getstate__() | {
        "holdout": asdict(tuned.holdout),
        "rows": tuned.rows and asdict(tuned.rows),
        "errors": list(map(asdict, tuned.errors)),
    }
    del fields["rules"]
    return to_json(fields)


def check_suffix(path: Path, start: Start | None) -> None:
    """It keeps a slip from replacing a table or a study."""
    own = format_named(start.rules.name) if start else None
    written = format_named(path)
    if not (written in (FCL, own or FCL) or path.suffix.lower() == ".json" or is_page(path)):
        hint = f'; "fuzzyctl convert" makes a {written.suffix} file of the first' if written else ""
        raise InputError(f"{path}: its name must end in .fcl, .json or .html{hint}")


def _write_rules(path: Path, text: str, saved_as: Text) -> None:
    try:
        write_whole(path, saved_as.encode(text))
    except UnicodeEncodeError:  # a system's name that the file's code page lacks
        write_whole(path, text)


def _write_page(path: Path, origin: _Origin | None) -> None:
    from fuzzyctl.report.pages.fitting import fitting_page  # Matplotlib is slow to import
    from fuzzyctl.report.pages.tuning import tuning_page

    if origin is None:
        raise InputError(f"{path}: only the result that tune returned has a report, not a copy")
    if isinstance(origin.finished, Fitted):
        write_whole(path, fitting_page(origin.finished, origin.command))
    else:
        write_whole(path, tuning_page(origin.finished, origin.command))
