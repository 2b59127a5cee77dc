import codecs

import pytest

from fuzzyctl import InputError
from fuzzyctl.bundled import STUDIES
from fuzzyctl.tuning.settings import build_study
from fuzzyctl.tuning.study.fingerprint import fingerprint
from fuzzyctl.tuning.study_file import load_study
from tests.tuning.studies import PAPER

PLAIN = 'start = "paper"\nsystems = ["paper13"]\n'


@pytest.fixture
def load(tmp_path):
    def read(text, **overrides):
        path = tmp_path / "study.toml"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_study(path, overrides)

    return read


def test_a_file_and_flags_build_the_same_study(load):
    study = load(PLAIN + 'preset = "paper"\nadd = "CR"\nfreeze = ["rules F"]\n', generations=50)
    settings = {"start": "paper", "systems": "paper13", "preset": "paper", "generations": 50}
    flagged = build_study({**settings, "add": ("cr",), "freeze": ("rules F",)})
    assert fingerprint(study) == fingerprint(flagged)


def test_a_system_overrides_the_study_and_a_flag_overrides_both(load):
    text = (
        'start = "paper"\ngenerations = 5\nsystems = ["valve3", {system="valve3", generations=9}]'
    )
    assert [case.problem.generations for case in load(text).cases] == [5, 9]
    assert [case.problem.generations for case in load(text, generations=7).cases] == [7, 7]
    assert [case.name for case in load(text).cases] == ["valve3 (1)", "valve3 (2)"]


def test_paths_are_relative_to_the_file(load, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/mine.fcl").write_text(f"// mine\n{PAPER}")
    (tmp_path / "data/units.csv").write_text("pmin,pmax,b\n0,100,10\n0,100,12\n")
    (tmp_path / "day.csv").write_text("hour,demand\n1,50\n2,80\n")
    study = load("start = 'data\\mine.fcl'\nsystems = 'data/units.csv'\ndemand = 'day.csv'")
    assert study.start.rules.text.startswith("// mine")
    assert list(study.cases[0].problem.system.demand) == [50, 80]


@pytest.mark.parametrize(
    "data",
    [codecs.BOM_UTF8 + PLAIN.encode(), PLAIN.encode("utf-16"), PLAIN.replace("\n", "\r").encode()],
)
def test_however_it_was_saved(load, data):
    assert fingerprint(load(data)) == fingerprint(load(PLAIN))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("start = ", "is not valid TOML"),
        ("", 'needs the key "start"'),
        ('start = "paper"', "nothing to tune on"),
        ("start = 3", "start must be text"),
        ('start = "papr"\nsystems = "valve3"', 'did you mean "?paper'),
        (PLAIN + "trails = 5", 'no key "trails"; did you mean'),
        (PLAIN + "trials = 1.5", "trials"),
        (PLAIN + "trials = true", "trials"),
        (PLAIN + "weights = 1", "true or false"),
        (PLAIN + "demand = {}", "demand cannot be"),
        (PLAIN + "demand = 1e9", "demand"),
        (PLAIN + "add = 4", "signal or control"),
        (PLAIN + "preset = []", "preset"),
        (PLAIN + "sampler = []", "sampler"),
        (PLAIN + "format_version = 2", "format_version 2"),
        (PLAIN + 'functions = [{ func = "os.system" }]', "a function is written"),
        (PLAIN + 'functions = [{ name = "alpin", dimensions = 2 }]', "alpine"),
        ('start = "paper"\n[[systems]]\ndemand = 5', 'needs the key "system"'),
        ('start = "paper"\n[[systems]]\nsystem = "valve3"\ntrials = 5', 'no key "trials"'),
    ],
)
def test_mistakes_name_the_file_and_the_cause(load, text, message):
    with pytest.raises(InputError, match=rf"study\.toml: .*{message}"):
        load(text)


@pytest.mark.parametrize("name", STUDIES.names())
def test_a_copy_of_a_bundled_study_is_the_same_study(load, name):
    bundled = load_study(name, {})
    assert bundled.seed is not None
    assert fingerprint(load(STUDIES.path(name).read_bytes())) == fingerprint(bundled)
