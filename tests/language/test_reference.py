"""docs/language.md: its examples give what it shows, and its tables are complete."""

import re
import shlex
from pathlib import Path

import pytest

from fuzzyctl import language
from fuzzyctl.language.formats.fcl.formatter import format_text
from fuzzyctl.language.spellings import (
    FCL_METHODS,
    FCL_OPERATORS,
    FUNCTIONS,
    MATLAB_METHODS,
    OTHER_TERMS,
    SHAPES,
)
from fuzzyctl.language.syntax.keywords import HEDGES
from tests.language.samples import PAPER, edited, found, load

PAGE = (Path(__file__).parents[2] / "docs" / "language.md").read_text("utf-8")
_REPORTED = re.compile(
    r'(?:\.(?:error|warn|misspelt|abort)\(\s*|\.add\(\w+, |code, message = )"([a-z-]+)"'
)


def blocks(kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)


def test_the_files_are_sound_and_formatted():
    assert [(found(text), format_text(text)) for text in blocks("fcl")] == [
        ([], text) for text in blocks("fcl")
    ]


@pytest.mark.parametrize("session", blocks("console"), ids=lambda text: text.split("\n")[0])
def test_a_command_prints_what_is_shown(cli, tmp_path, monkeypatch, session):
    monkeypatch.chdir(tmp_path)
    for text in blocks("fcl"):
        Path(f"{load(text).controller.name}.fcl").write_text(text)
    command, shown = session.split("\n", 1)
    assert cli(*shlex.split(command)[2:]).output.split() == shown.split()


def test_the_error_that_is_shown():
    (error,) = found(edited(PAPER, "| H  | DC | L ", "| HH | DC | L "))
    assert str(error).replace("test:", "slip.fcl:") in PAGE


def test_the_codes_are_those_that_the_reader_reports():
    sources = "".join(p.read_text("utf-8") for p in Path(language.__file__).parent.rglob("*.py"))
    section = PAGE[PAGE.index("## check") : PAGE.index("## eval")]
    listed = re.findall(r"`([a-z-]+)`", "".join(re.findall(r"^\| `.*?\|", section, re.MULTILINE)))
    assert sorted(listed) == sorted(set(_REPORTED.findall(sources)))


def test_every_word_of_the_language_is_there():
    shown = {word.upper() for word in re.findall(r"`(\w+)", PAGE)}
    words = [*FCL_OPERATORS, *FCL_METHODS, *MATLAB_METHODS, *FUNCTIONS, *HEDGES, *OTHER_TERMS]
    assert [word for word in words + [s.word for s in SHAPES] if word.upper() not in shown] == []


def test_the_numbers_of_each_shape_are_in_the_order_that_is_read():
    for shape in SHAPES:
        if given := re.search(rf"`{shape.word} \[?([a-z -]+)\]?`", PAGE):
            assert given[1].split() == shape.labels.split(), shape.word
