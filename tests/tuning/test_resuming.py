import fcntl
import shutil
from pathlib import Path

import optuna
import pytest
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend

import fuzzyctl
from fuzzyctl import InputError
from fuzzyctl.tuning.study.storage import shown
from tests.tuning.studies import TINY, small_study, stored_trials

FORMATS = Path(__file__).parents[1] / "formats"


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    journal = tmp_path_factory.mktemp("unbroken") / "study.journal"
    tuned = small_study(storage=journal)
    assert tuned.improved
    return tuned, journal


@pytest.fixture
def journal(unbroken, tmp_path):
    return Path(shutil.copy(unbroken[1], tmp_path))


@pytest.mark.parametrize(
    ("lines", "more"),
    [(0, 0), (0, 5), (1, 0), (1, 40), (2, 0), (5, 300), (10, 0), (14, -1), (14, 70)],
)
def test_a_journal_cut_anywhere_ends_as_an_unbroken_one(unbroken, journal, lines, more):
    data = journal.read_bytes()
    journal.write_bytes(data[: sum(map(len, data.splitlines(True)[:lines])) + more])
    journal.with_name("study.journal.lock").symlink_to(journal)  # as a killed Optuna leaves it
    resumed = small_study(storage=journal)
    assert (resumed.rules.text, resumed.holdout) == (unbroken[0].rules.text, unbroken[0].holdout)
    assert stored_trials(journal) == stored_trials(unbroken[1])
    assert [trial[:2] for trial in stored_trials(journal)] == [(n, "COMPLETE") for n in range(12)]


@pytest.mark.parametrize("place", ["{}/study.journal", "sqlite:///{}/study.db"])
def test_trials_is_a_total_that_can_be_raised(unbroken, tmp_path, place):
    storage = place.format(tmp_path)
    small_study(storage=storage, trials=7)
    assert small_study(storage=storage, seed=None).rules.text == unbroken[0].rules.text
    assert [t[2] for t in stored_trials(storage)] == [t[2] for t in stored_trials(unbroken[1])]
    with pytest.raises(InputError, match="already holds 12 trials"):
        small_study(storage=storage, trials=11)


def test_comments_layout_and_names_are_no_change(unbroken, journal, tmp_path):
    text = TINY.replace("Few rules", "Two rules").replace("0.5,", "0.50 ,")
    (tmp_path / "moved.fcl").write_text(f"(* new *)\n{text}")
    before = journal.read_bytes()
    tuned = small_study(tmp_path / "moved.fcl", storage=journal)
    assert tuned.holdout == unbroken[0].holdout
    assert "Two rules" in tuned.rules.text
    assert journal.read_bytes() == before


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"generations": 601}, r"the generations of the system \(was 600, now 601\)"),
        ({"demand": 9000}, r"the demand of the system \(was 10500, now 9000\)"),
        ({"systems": "valve40"}, "the units of the system"),
        (
            {"systems": ["paper40", "paper13"]},
            r"the number of systems and functions \(was 1, now 2\)",
        ),
        ({"preset": None}, "the preset"),
        ({"add": None}, r"the added outputs \(was JUMP, now none\)"),
        ({"freeze": "rules"}, "what is frozen"),
        ({"sampler": "tpe"}, "the sampler"),
        ({"runs": 3}, "the runs"),
        ({"seed": 2}, r"the seed \(was 1, now 2\)"),
        (("0.25;", "0.26;"), "the start file's variable F"),
        (("THEN F IS H", "THEN F IS L"), "the start file's rules"),
        (("ACT : MIN", "ACT : PROD"), "the start file's rules"),
    ],
)
def test_changed_inputs_are_refused_by_name(journal, tmp_path, change, named):
    is_edit, before = isinstance(change, tuple), journal.read_bytes()
    (tmp_path / "start.fcl").write_text(TINY.replace(*change) if is_edit else TINY)
    with pytest.raises(InputError, match=f"this has changed: .*{named}"):
        small_study(tmp_path / "start.fcl", storage=journal, **{} if is_edit else change)
    assert journal.read_bytes() == before


def test_a_changed_function_is_refused(tmp_path):
    def tune(func):
        function = {"func": func, "bounds": [(0, 1)], "maxfev": 20}
        options = {"trials": 1, "runs": 1, "holdout": 2, "storage": tmp_path / "study.journal"}
        return fuzzyctl.tune("paper", functions=function, **options)

    assert tune(lambda x: x[0]).seed == tune(sum).seed
    with pytest.raises(InputError, match="this has changed"):
        tune(lambda x: -x[0])


def test_a_second_tuner_leaves_a_live_study_alone(journal):
    with journal.open("ab") as file, Path(f"{journal}.tuner").open("ab") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        file.write(b'{"op_code":4,"half a line')
        file.flush()
        before = journal.read_bytes()
        with pytest.raises(InputError, match="another tuner is working"):
            small_study(storage=journal, trials=32)
    assert journal.read_bytes() == before


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"unit,pmax\n", "is no Optuna journal"),
        (lambda data: b"SQLite format 3\0", "give sqlite:///"),
        (lambda data: data.replace(b"}\n", b"\n", 1), "line 1 of the journal is damaged"),
        (
            lambda data: data.replace(b'"format_version":1', b'"format_version":2'),
            "format_version 2",
        ),
    ],
)
def test_other_files_are_refused_and_kept(journal, spoil, message):
    journal.write_bytes(before := spoil(journal.read_bytes()))
    with pytest.raises(InputError, match=message):
        small_study(storage=journal)
    assert journal.read_bytes() == before


def test_another_programs_study_is_left_alone(tmp_path):
    path = tmp_path / "theirs.journal"
    study = optuna.create_study(storage=JournalStorage(JournalFileBackend(str(path))))
    study.add_trial(optuna.create_trial(value=1.0))
    with pytest.raises(InputError, match="another program's study"):
        small_study(storage=path)
    assert len(stored_trials(path)) == 1


def test_messages_hide_passwords():
    assert shown("postgresql://me:se@cret@host/db") == "postgresql://me:***@host/db"
    with pytest.raises(InputError, match=r"^nosuch://me:\*\*\*@/db: cannot open it") as caught:
        small_study(storage="nosuch://me:secret@/db")
    assert "secret" not in str(caught.value)


def test_a_study_and_its_journal_of_format_1_resume(tmp_path):
    journal = shutil.copy(FORMATS / "study_v1.journal", tmp_path)
    kept = stored_trials(journal)
    tuned = fuzzyctl.tune(FORMATS / "study_v1.toml", storage=journal)
    assert (len(kept), tuned.trials, tuned.seed) == (6, 12, 7)
    assert stored_trials(journal)[:6] == kept
    assert len(stored_trials(journal)) == 12


@pytest.mark.parametrize(
    ("sample", "first", "settings"),
    [
        ("study_v1_bundled.journal", "paper13-tuned", {}),
        ("study_v1_bundled_start.journal", "default", {"systems": "valve3", "preset": "paper"}),
    ],
)
def test_a_study_of_bundled_files_resumes_with_those_it_began_with(
    tmp_path, sample, first, settings
):
    journal = shutil.copy(FORMATS / sample, tmp_path)
    kept, settings = stored_trials(journal), {"runs": 1, "storage": journal, **settings}
    tuned = fuzzyctl.tune(first, trials=4, generations=20, **settings)
    assert stored_trials(journal)[:2] == kept
    assert len(stored_trials(journal)) == 4
    assert "FUZZIFY PD" in tuned.rules.text
    assert "FUZZIFY PD" in fuzzyctl.load_rules(f"1.0/{first}").text
    with pytest.raises(InputError, match="cannot resume"):
        fuzzyctl.tune(first, trials=4, generations=21, **settings)
