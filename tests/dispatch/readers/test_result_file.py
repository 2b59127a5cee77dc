import json
from pathlib import Path

import pytest

from fuzzyctl import InputError, load_system
from fuzzyctl.dispatch.readers.result_file import read_result

FORMATS = Path(__file__).parents[2] / "formats"


def test_the_stored_result_still_opens_and_a_new_one_has_all_its_keys(cli):
    system, path = FORMATS / "system_v1.toml", FORMATS / "result_v1.json"
    stored = json.loads(path.read_text())
    verdict = json.loads(cli("verify", system, path, "--json").stdout)
    assert (verdict["feasible"], verdict["cost"]) == (True, pytest.approx(stored["cost"]))
    new = json.loads(cli("solve", system, "--generations", 5, "--json").stdout)
    for old, now in [(stored, new), (stored["runs"][0], new["runs"][0])]:
        assert {key: type(now.get(key)) for key in old} == {key: type(old[key]) for key in old}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"dispatch": [1, 2, 3]', "line 1 column 23"),
        ("[" * 100_000, "not valid JSON"),
        ("[1, 2, 3]", 'has no "dispatch"'),
        ('{"dispatch": [1, null, 3]}', "must be a list of MW"),
        ('{"dispatch": [[1, 2], [3]]}', "must be a list of MW"),
        ('{"dispatch": [1, 2]}', "has 2 units over 1 h, but valve3 has 3"),
        ('{"dispatch": [1, 2, 3], "units": ["3", "2", "1"]}', "not those of valve3"),
    ],
    ids=lambda value: value[:30],
)
def test_unusable_results(tmp_path, text, words):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(InputError, match=words):
        read_result(tmp_path / "result.json", load_system("valve3"))
