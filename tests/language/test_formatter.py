import pytest
from hypothesis import given, settings

from fuzzyctl import InputError
from fuzzyctl.language.diagnostics import Source
from fuzzyctl.language.formats.fcl.formatter import format_text
from fuzzyctl.language.formats.reading import read
from fuzzyctl.language.formats.registry import formatted
from fuzzyctl.language.syntax.tokens import COMMENT, scan
from tests.fuzzy.controllers import seeds
from tests.language.mutations import mutated
from tests.language.samples import FAN, FIS, PAPER, UNTIDY, edited


def comments(text):
    return [token.text.rstrip() for token in scan(text) if token.type == COMMENT]


def meaning(text):
    reading = read(Source("test", text))
    if reading.report.errors:
        return reading.report.errors
    return reading.dialect, [function.controller for function in reading.functions]


def test_the_papers_file_is_formatted():
    assert format_text(PAPER) == PAPER


def test_a_squeezed_file_gets_its_layout_back():
    lines = (
        " ".join(line.split()).replace(", ", ",").replace(" :", ":") for line in FAN.split("\n")
    )
    squeezed = "\n".join(filter(None, lines)).replace(";", "").replace("THEN", "then")
    assert format_text(squeezed) == FAN


def test_tables_line_up_by_the_width_on_screen():
    assert (
        "    TABLE y\n"
        "    | größe \\ 2nd-stage | or | 18-25 |  // heads\n"
        "    |-------------------|----|-------|\n"
        "    | 温度              | a  | DC    |\n"
        "    | not very          | -  | b     |\n"
        "    END_TABLE\n"
    ) in format_text(UNTIDY)


def test_formulas():
    assert ":= FUNCTION -größe ^ 2 + 2nd-stage * 2 - sin(range) / (1 + 1e+1);" in format_text(
        UNTIDY
    )


def test_rules_stay_as_fuzzylite_reads_them():
    text = edited(FAN, "(10, 1) (20, 0)", "Ramp 20 10", "IS slow;", "IS slow")
    assert "    RULE 1 : if heat is cold then fan is slow\n" in format_text(text)


def test_line_ends_are_kept():
    assert format_text(FAN.replace("\n", " \r\n")) == FAN.replace("\n", "\r\n")


def test_only_mistakes_of_syntax_stop_it():
    assert "IS colt" in format_text(edited(FAN, "IS cold", "IS  colt"))
    with pytest.raises(InputError, match=r"mine\.fcl:35:"):
        format_text(edited(FAN, "IS cold", "cold"), "mine.fcl")
    with pytest.raises(InputError, match="only FCL"):
        formatted(Source("a.fis", FIS))


@settings(max_examples=300)
@given(seeds)
def test_idempotent_and_keeps_comments_and_meaning(draw):
    text = draw.choice([FAN, PAPER, UNTIDY])
    for token in sorted(draw.sample(list(scan(text)), 3), key=lambda token: -token.start):
        filler = draw.choice([" /* a */ ", " // b\n", "\n\n# c \n", "(* d\n e *)", "\n", "  "])
        text = text[: token.start] + filler + text[token.start :]
    text = mutated(draw, text) if draw.random() < 0.4 else text
    try:
        formatted = format_text(text)
    except InputError:
        assert read(Source("test", text)).report.errors
        return
    assert format_text(formatted) == formatted
    assert comments(formatted) == comments(text)
    assert meaning(formatted) == meaning(text)
