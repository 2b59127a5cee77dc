"""The result of `fuzzyctl.tune`."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

from fuzzyctl.api.rules import Rules, as_rules
from fuzzyctl.api.saving import output_paths
from fuzzyctl.errors import InputError
from fuzzyctl.files import PathLike, Text, is_page, write_whole
from fuzzyctl.report.json_output import to_json
from fuzzyctl.report.notebook import html_table
from fuzzyctl.report.tuning import HEADERS, conclusion, row
from fuzzyctl.tuning.study.changes import changes
from fuzzyctl.tuning.study.holdout import Holdout
from fuzzyctl.tuning.study.running import Finished
from fuzzyctl.tuning.study.storage import Place, shown


class _Origin(NamedTuple):
    """What the report needs beyond the public fields."""

    finished: Finished
    command: str


@dataclass(frozen=True)
class Tuned:
    """The keys of `fuzzyctl tune --json`, and the rules for `solve` or `minimize`.

    Attributes:
        trials: The number of trials in the study.
        improved: Whether the study's winner proved better than the start file on unseen seeds.
        out: The path of the rule file that `tune` wrote, if any.
        storage: Where the study is kept, without passwords.
        seed: Repeats the study.
        holdout: The winner against the start file on unseen seeds, in all and case by case.
        changes: A line for each variable that tuning changed.
        rules: The winner if it proved better, and otherwise the start file.
    """

    trials: int
    improved: bool
    out: str | None
    storage: str | None
    seed: int
    holdout: Holdout
    changes: list[str]
    rules: Rules

    def save(self, path: PathLike) -> None:
        """Write a file whole, or leave it as it was.

        Args:
            path: Its suffix chooses the content. `.json` is the result without the rules, `.html`
                the report, and `.fcl` the rule file.
        """
        origin: _Origin | None = vars(self).get("_origin")
        start = origin.finished.study.start if origin else None
        (path,) = output_paths(path, None, [start.rules.name] if start else [])
        if path.suffix.lower() == ".json":
            write_whole(path, tuned_json(self) + "\n")
        elif is_page(path):
            _write_page(path, origin)
        elif path.suffix.lower() == ".fcl":
            _write_rules(path, self.rules.text, start.saved_as if start else Text(""))
        else:
            raise InputError(f"{path}: its name must end in .fcl, .json or .html")

    def __repr__(self) -> str:
        outcome = "improved" if self.improved else "not improved"
        return f"<Tuned {self.rules.name!r}: {outcome} in {self.trials} trials, seed {self.seed}>"

    def _repr_html_(self) -> str:
        caption = f"{self.rules.name}: {conclusion(self.holdout, self.improved)}"
        return html_table(HEADERS, map(row, self.holdout.cases), caption)

    def __getstate__(self) -> dict[str, Any]:
        """Without the study, which holds the caller's functions; those may not pickle."""
        return {name: value for name, value in vars(self).items() if name != "_origin"}


def tuned_of(finished: Finished, out: Path | None, storage: Place, command: str) -> Tuned:
    tuned = Tuned(
        trials=finished.study.trials,
        improved=finished.improved,
        out=None if out is None else str(out),
        storage=None if storage is None else shown(storage),
        seed=finished.seed,
        holdout=finished.holdout,
        changes=changes(finished.study, finished.winner) if finished.improved else [],
        rules=as_rules(finished.rules),
    )
    vars(tuned)["_origin"] = _Origin(finished, command)
    return tuned


def tuned_json(tuned: Tuned) -> str:
    fields = tuned.__getstate__() | {"holdout": asdict(tuned.holdout)}
    del fields["rules"]
    return to_json(fields)


def _write_rules(path: Path, text: str, saved_as: Text) -> None:
    try:
        write_whole(path, saved_as.encode(text))
    except UnicodeEncodeError:  # a system's name that the file's code page lacks
        write_whole(path, text)


def _write_page(path: Path, origin: _Origin | None) -> None:
    from fuzzyctl.report.pages.tuning import tuning_page  # Matplotlib is slow to import

    if origin is None:
        raise InputError(f"{path}: only the result that tune returned has a report, not a copy")
    write_whole(path, tuning_page(origin.finished, origin.command))
