import re

import pytest

from fuzzyctl.catalogue import KINDS, description


def test_every_bundled_file_is_listed_with_a_description(cli):
    text = cli("list").stdout
    assert re.search(r"^valve3 +3 units with valve points", text, re.MULTILINE)
    for name in (name for kind in KINDS for name in kind.names()):
        assert re.search(rf"^{name} +\w", text, re.MULTILINE)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.fcl", "// Keeps F high\n// early on. It then falls.\nFUNCTION_BLOCK"),
        ("a.fcl", "(* Keeps F high early on *)\n\n// More"),
        ("a.toml", "# Keeps F high early on.\ntrials = 5"),
        ("a.toml", '# Other words\ndescription = "Keeps F high early on"'),
    ],
)
def test_where_a_description_comes_from(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert description(tmp_path / name) == "Keeps F high early on"
