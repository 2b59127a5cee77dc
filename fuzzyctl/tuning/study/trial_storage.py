"""A study's record in an Optuna storage.

A trial is written once, complete, in one step. So a crash leaves no trial half done, and a batch
that was cut short is simply run again: its seeds and points come out the same.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import optuna
from optuna.storages import BaseStorage

from fuzzyctl.arrays import Floats
from fuzzyctl.errors import InputError, listing
from fuzzyctl.seeds import draw_seed
from fuzzyctl.tuning.objectives.interface import Scores
from fuzzyctl.tuning.study.attributes import read_attribute, write_attribute
from fuzzyctl.tuning.study.definition import Study
from fuzzyctl.tuning.study.fingerprint import differences, fingerprint
from fuzzyctl.tuning.study.samplers import DISTRIBUTION
from fuzzyctl.tuning.study.storage import Place, busy, is_url, open_storage, shown

FORMAT_VERSION = 1
_HEADER, _SELECTION = "fuzzyctl", "fuzzyctl verdict"
_FAILURES = "failed runs"


class OtherStudy(InputError):
    """The storage holds trials that were made with other rules, systems or settings."""


@dataclass(frozen=True, eq=False)
class Batch:
    points: Floats
    scores: Floats  # the start file's is 0 on the same seeds


@dataclass(frozen=True, eq=False)
class Selection:
    """A study's winner, and its test."""

    point: list[float]
    undone: list[str]  # conclusions that keep the start file's terms, as a change affected no run
    unseen: list[Scores]  # for each case: the start file's row, and the winner's


class TrialStorage:
    def __init__(self, storage: BaseStorage, place: Place, study: Study) -> None:
        self._name, self._study = shown(place), study
        # A journal is one study's, whatever its files are called now; a database may hold many.
        names = optuna.get_all_study_names(storage)
        name = names[0] if len(names) == 1 and not is_url(place) else study.name
        opening: Any = optuna.load_study if name in names else optuna.create_study
        with self._writing():
            self._record: optuna.Study = opening(
                storage=storage,
                study_name=name,
                sampler=optuna.samplers.RandomSampler(),  # never asked
            )
        self._trials = self._read()
        self.seed = self._check_header()

    def __len__(self) -> int:
        return len(self._trials)

    def batch(self, number: int) -> Batch:
        """As far as it is written. Scores are relative, so its last trial has the valid ones."""
        trials = self._trials[number * self._study.batch :][: self._study.batch]
        names = self._study.space.names  # a trial of fuzzyctl 1.0 lacks the trends
        points = [[trial.params.get(name, 0.0) for name in names] for trial in trials]
        return Batch(np.array(points), np.array(trials[-1].user_attrs["batch scores"]))

    def write(
        self,
        number: int,
        batch: Batch,
        fitness: Sequence[dict[str, float]],
        failures: Sequence[int],
    ) -> None:
        """Adds the trials of this batch that are not there yet."""
        if len(self._read()) != len(self):
            raise busy(self._name)
        names, first = self._study.space.names, number * self._study.batch
        for at in range(len(self) - first, len(batch.points)):
            attributes = {"trial": first + at, "batch scores": batch.scores[: at + 1].tolist()}
            attributes |= {f"fitness on {k}": v for k, v in fitness[at].items() if np.isfinite(v)}
            attributes |= {_FAILURES: failures[at]} if failures[at] else {}
            trial = optuna.create_trial(
                params=dict(zip(names, batch.points[at].tolist(), strict=True)),
                distributions=dict.fromkeys(names, DISTRIBUTION),
                value=float(batch.scores[at]),
                user_attrs=attributes,
            )
            with self._writing():
                self._record.add_trial(trial)
            self._trials.append(trial)

    def failures(self) -> int:
        return sum(trial.user_attrs.get(_FAILURES, 0) for trial in self._trials)

    def selection(self) -> Selection | None:
        """What `keep_selection` was given, if it was for as many trials and unseen seeds."""
        kept = read_attribute(self._record, _SELECTION) or {}
        if kept.get("after") != self._extent():
            return None
        fields = json.loads(kept["json"])
        unseen = [Scores(*np.array(case)) for case in fields["unseen"]]
        point = fields["point"] + [0.0] * (len(self._study.space.names) - len(fields["point"]))
        return Selection(point, fields["undone"], unseen)

    def keep_selection(self, selection: Selection) -> None:
        unseen = [np.array(case).tolist() for case in selection.unseen]
        # As text, since it may hold infinity, which a dashboard cannot read.
        text = json.dumps({"point": selection.point, "undone": selection.undone, "unseen": unseen})
        with self._writing():
            write_attribute(self._record, _SELECTION, {"after": self._extent(), "json": text})

    def _extent(self) -> list[int]:
        return [len(self), self._study.holdout]

    def _read(self) -> list[optuna.trial.FrozenTrial]:
        """Ours, in order. Trials that someone added by other means are passed over."""
        trials: list[optuna.trial.FrozenTrial] = []
        for trial in self._record.get_trials(deepcopy=False):
            if trial.user_attrs.get("trial") == len(trials):
                trials.append(trial)
        return trials

    def _check_header(self) -> int:
        """Gives the study's seed: the stored one, or the caller's, or a new one."""
        study, header = self._study, read_attribute(self._record, _HEADER)
        elsewhere = (
            f"delete {'the study' if is_url(self._name) else 'it'} or give another --storage"
        )
        if not self._record.get_trials(deepcopy=False):  # nothing to lose
            earlier = header["seed"] if header else draw_seed()
            seed = earlier if study.seed is None else study.seed
            header = {"format_version": FORMAT_VERSION, "seed": seed, "inputs": fingerprint(study)}
            with self._writing():
                write_attribute(self._record, _HEADER, header)
        if header is None:
            raise InputError(f"{self._name}: holds another program's study; give another --storage")
        if (version := header.get("format_version")) != FORMAT_VERSION:
            cause = f"has format_version {version!r}, but this fuzzyctl reads {FORMAT_VERSION}"
            raise InputError(f"{self._name}: {cause}")
        seed = header["seed"] if study.seed is None else study.seed
        changes = differences(
            {**header["inputs"], "the seed": header["seed"]},
            {**fingerprint(study), "the seed": seed},
        )
        if changes:
            raise OtherStudy(
                f"{self._name}: cannot resume its study, since this has changed: "
                f"{listing(changes, 'and')}. To start anew, {elsewhere}."
            )
        return seed

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = str(error.strerror).lower()
            raise InputError(f"{self._name}: cannot write it: {cause}") from None


@contextmanager
def open_trials(place: Place, study: Study) -> Iterator[TrialStorage]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with open_storage(place, study.name) as storage:
            yield TrialStorage(storage, place, study)
    finally:
        optuna.logging.set_verbosity(verbosity)
