"""Every test here drives the server's process over the protocol."""

import contextlib
import random
import re

import pytest

from fuzzyctl.language.formats.fcl.formatter import format_text
from fuzzyctl.search.vocabulary import CONTROLS, SIGNALS
from tests.language.mutations import mutated
from tests.language.samples import FAN, FIS, PAPER, UNTIDY, edited, load
from tests.lsp.editor import URI, Editor, Refused

# Letters of two, three and four bytes, the last of two UTF-16 units; and Windows line ends.
FOREIGN = FAN.replace("heat", "🌡wärme").replace("mild", "温和").replace("\n", "\r\n")
OPTIONS = {"tabSize": 4, "insertSpaces": True}


@pytest.fixture(scope="module")
def editor():
    editor = Editor()
    yield editor
    status, rest, _ = editor.quit()
    assert (status, rest) == (0, b"")


def labels(editor, text):
    editor.write(text)
    return [item["label"] for item in editor.ask("completion")["items"]]


def shown(editor, text):
    editor.write(text)
    return editor.ask("hover")["contents"]["value"]


def renamed(editor, text, name):
    editor.write(text)
    return editor.applied(editor.ask("rename", newName=name)["changes"][URI])


def test_a_mistake_is_marked_and_its_quick_fix_mends_it(editor):
    (found,) = editor.write(edited(FOREIGN, "温和 AND damp IS dry", "温和 AND damp IS d‸ri"))
    assert (found["code"], found["severity"]) == ("unknown-term", 1)
    assert editor.within(found["range"]) == "dri"
    action = editor.ask("codeAction", context={"diagnostics": [found]})[0]
    assert editor.applied(action["edit"]["changes"][URI]) == FOREIGN
    assert editor.write(FOREIGN) == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-32"])
def test_positions_count_in_the_units_that_the_editor_prefers(encoding):
    editor = Editor({"general": {"positionEncodings": [encoding, "utf-16"]}})
    (found,) = editor.write(edited(FOREIGN, "温和 AND damp IS dry", "温和 AND da‸mp IS dri"))
    assert editor.capabilities["positionEncoding"] == encoding
    assert editor.within(found["range"]) == "dri"
    assert editor.within(editor.ask("hover")["range"]) == "damp"
    assert editor.quit() == (0, b"", "")


def test_a_file_typed_a_character_at_a_time(editor):
    table = "TABLE fan\r\n| 🌡wärme \\ damp | dry |\r\n|-|-|\r\n| warm | fast |\r\nEND_TABLE\r\n"
    text = edited(FOREIGN, "END_RULEBLOCK", f"{table}END_RULEBLOCK")
    others = ("hover", "definition", "documentSymbol", "semanticTokens/full")
    for length in range(len(text) + 1):
        found = editor.write(f"{text[:length]}‸")
        assert bool(found) == (length < len(text.rstrip()))
        assert len(found) <= 3
        editor.ask("completion")
        editor.ask(others[length % len(others)])


def test_every_request_is_answered_in_mutated_files(editor):
    draw = random.Random(1)
    more = {"options": OPTIONS, "context": {"diagnostics": [], "includeDeclaration": True}}
    for _ in range(40):
        text = mutated(draw, draw.choice([FOREIGN, PAPER, UNTIDY, FIS]))
        at = draw.choice([0, *(word.start() for word in re.finditer(r"\w+", text))])
        for found in editor.write(f"{text[:at]}‸{text[at:]}"):
            assert editor.offset(found["range"]["start"]) <= editor.offset(found["range"]["end"])
        for method in ("hover", "definition", "references", "prepareRename", "codeAction"):
            editor.ask(method, **more)
        for method in ("completion", "documentSymbol", "semanticTokens/full"):
            editor.ask(method)
        if edits := editor.ask("rangeFormatting", **more):
            assert format_text(editor.applied(edits)) == format_text(text)
        with contextlib.suppress(Refused):
            editor.ask("rename", newName="other")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("heat IS cold", "heat IS ‸", ["cold", "mild", "warm", "NOT", "very"]),
        ("damp IS dry", "damp IS NOT very d‸", ["dry", "wet", "NOT"]),
        ("THEN fan IS slow;", "THEN fan IS ‸", ["slow", "fast"]),
        ("THEN fan IS slow;", "THEN ‸", ["fan"]),
        ("IF heat IS cold THEN fan IS slow;", "IF (‸", ["heat", "damp", "fan", "NOT"]),
        ("IS cold THEN fan IS slow;", "‸", ["IS"]),
        ("THEN fan IS slow;", "‸", ["AND", "OR", "THEN"]),
        ("RULE 1 :", "RULE 1 : ‸\nRULE 0 :", ["IF"]),
        ("RULE 1", "R‸\nRULE 1", ["RULE", "TABLE", "AND"]),
        ("AND : MIN;", "AND : ‸", ["MIN", "PROD"]),
        ("METHOD : COG;", "METHOD : C‸", ["COG", "COGS"]),
        ("TERM slow := (0, 0) (2, 1) (6, 0);", "TERM slow := ‸", ["TRIAN", "TRAPE"]),
        ("TERM slow := (0, 0) (2, 1) (6, 0);", "TERM slow := FUNCTION 2 * ‸", ["heat", "damp"]),
        ("FUZZIFY damp", "FUZZIFY ‸", ["damp", "heat"]),
        ("FUZZIFY damp", "‸\nFUZZIFY damp", ["VAR_INPUT", "VAR_OUTPUT"]),
        ("damp : REAL;", "damp : ‸", ["REAL"]),
        ("damp : REAL;", "‸", list(SIGNALS)),
        ("fan : REAL;", "fan : REAL; ‸", list(CONTROLS)),
        ("// Sets", "‸\n// Sets", ["FUNCTION_BLOCK"]),
    ],
)
def test_completion_offers_what_fits_first(editor, old, new, expected):
    assert labels(editor, edited(FAN, old, new))[: len(expected)] == expected


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("TABLE ‸", ["fan"]),
        ("TABLE fan\n| ‸", ["heat", "damp"]),
        ("TABLE fan\n| heat \\ ‸", ["damp"]),
        ("TABLE fan\n| heat \\ damp | dry | ‸", ["dry", "wet"]),
        ("TABLE fan\n| heat \\ damp | dry |\n|---|---|\n| ‸", ["cold", "mild", "warm"]),
        ("TABLE fan\n| heat \\ damp | dry |\n| cold | s‸ |\nEND_TABLE", ["slow", "fast", "DC"]),
        ("TABLE fan\n| heat \\ damp | dry |\n| cold | slow |\nE‸", ["END_TABLE"]),
        ("// heat IS ‸", []),
    ],
)
def test_completion_in_tables_and_comments(editor, typed, expected):
    assert labels(editor, edited(FAN, "END_RULEBLOCK", f"{typed}\nEND_RULEBLOCK")) == expected


def test_a_completion_replaces_the_word_so_far(editor):
    editor.write(edited(FOREIGN, "IF 🌡wärme IS cold", "IF 🌡wä‸ IS cold"))
    assert editor.applied([editor.ask("completion")["items"][0]["textEdit"]]) == FOREIGN


def test_hover(editor):
    assert SIGNALS["GP"] in shown(editor, edited(PAPER, "PD \\ GP", "PD \\ G‸P"))
    assert CONTROLS["F"].meaning in shown(editor, edited(PAPER, "TABLE F", "TABLE ‸F"))
    cell = shown(editor, edited(PAPER, "| H  | DC | L ", "| H  | DC | ‸L "))
    assert "IF PD IS VL AND GP IS M THEN F IS L\n" in cell
    assert "0 ·▁▂▃▄▅▆▇█▇▆▅▄▃▂▁················· 0.3" in cell
    assert "No rule for PD IS VL AND GP IS L" in shown(editor, edited(PAPER, "H  | DC", "H  | D‸C"))
    bell = edited(FAN, "(10, 0) (20, 1) (30, 0)", "GBELL 5 2 20", "IS mild", "IS mi‸ld")
    assert "bell of heat: width 5, slope 2, centre 20" in shown(editor, bell)
    editor.write(edited(FAN, "METHOD", "MET‸HOD"))
    assert editor.ask("hover") is None


def test_hover_is_markdown_only_for_editors_that_show_it(editor):
    text = edited(PAPER, "TABLE F", "TABLE ‸F")
    assert shown(editor, text).startswith("output F")
    other = Editor({"textDocument": {"hover": {"contentFormat": ["markdown", "plaintext"]}}})
    assert shown(other, text).startswith("```text\noutput F")
    other.quit()


def test_definition_and_references_keep_variables_apart(editor):
    editor.write(edited(PAPER, "| H  | DC | L ", "| ‸H  | DC | L "))
    line = editor.ask("definition")["range"]["start"]["line"]
    assert "TERM H  := (0.15, 0)" in PAPER.splitlines()[line]
    assert len(editor.ask("references", context={"includeDeclaration": True})) == 2
    editor.write(edited(FOREIGN, "IS 温和", "IS 温‸和"))
    places = editor.ask("references", context={"includeDeclaration": False})
    assert [editor.within(place["range"]) for place in places] == ["温和"] * 2


def test_rename_changes_that_name_and_no_other(editor):
    text = renamed(editor, edited(PAPER, "| PD \\ GP | VL", "| PD \\ GP | V‸L"), "früh")
    assert text.count("früh") == 2
    assert load(text).evaluate(PD=0.1, GP=0.1) == load(PAPER).evaluate(PD=0.1, GP=0.1)
    text = renamed(editor, edited(FOREIGN, "FUZZIFY 🌡", "FUZZIFY 🌡‸"), "t")
    assert text == FOREIGN.replace("🌡wärme", "t")
    assert renamed(editor, edited(FIS, "'low'", "'l‸ow'"), "dry") == edited(FIS, "low'", "dry'")
    formula = renamed(editor, edited(UNTIDY, "fuzzify 2nd", "fuzzify 2‸nd"), "x")
    assert formula == UNTIDY.replace("2nd-stage", "x")


@pytest.mark.parametrize(
    ("name", "cause"),
    [("vl", "there is a term VL"), ("two words", "cannot be a name"), ("DC", "something else")],
)
def test_rename_refuses_to_change_the_meaning(editor, name, cause):
    with pytest.raises(Refused, match=cause):
        renamed(editor, edited(PAPER, "| H  | DC | L ", "| ‸H  | DC | L "), name)


def test_rename_waits_for_sound_syntax(editor):
    with pytest.raises(Refused, match="syntax errors"):
        renamed(editor, edited(FAN, "TERM mild", "TERM mi‸ld", "dry THEN", "dry"), "fair")


def test_the_outline_nests_terms_in_variables(editor):
    editor.write(FOREIGN)
    (function,) = editor.ask("documentSymbol")
    blocks = {block["name"]: block for block in function["children"]}
    assert list(blocks) == ["VAR_INPUT", "VAR_OUTPUT", "🌡wärme", "damp", "fan", "airing"]
    assert [term["name"] for term in blocks["🌡wärme"]["children"]] == ["cold", "温和", "warm"]
    assert editor.within(blocks["damp"]["range"]).endswith("END_FUZZIFY")


@pytest.mark.parametrize("text", [UNTIDY, edited(FOREIGN, "cold :=", "cold:="), FAN + "\n\n", FAN])
def test_formatting_is_that_of_fmt(editor, text):
    editor.write(text)
    assert editor.applied(editor.ask("formatting", options=OPTIONS)) == format_text(text)


def test_formatting_a_range_leaves_the_rest(editor):
    untidy = edited(PAPER, "METHOD : COG", "method:cog")
    editor.write(edited(untidy, "| M       | VH |", "|M|‸VH|"))
    assert editor.applied(editor.ask("rangeFormatting", options=OPTIONS)) == untidy


def test_a_broken_file_is_not_formatted(editor):
    editor.write(FAN[:300])
    assert editor.ask("formatting", options=OPTIONS) == []


def test_highlighting_knows_a_term_from_the_hedge_of_its_name(editor):
    editor.write(UNTIDY.replace("größe", "🌡").replace("\n", "\r\n"))
    data = editor.ask("semanticTokens/full")["data"]
    kinds = editor.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"]
    found, line, column = [], 0, 0
    for down, across, length, kind, _ in zip(*[iter(data)] * 5, strict=True):
        line, column = line + down, across + (0 if down else column)
        ends = [{"line": line, "character": column + extra} for extra in (0, length)]
        found.append((editor.within({"start": ends[0], "end": ends[1]}), kinds[kind]))
    at = found.index(("if", "keyword"))
    assert found[at + 1 : at + 5] == [
        ("🌡", "variable"),
        ("is", "keyword"),
        ("very", "keyword"),
        ("very", "enumMember"),
    ]
    assert {("/* two", "comment"), ("      lines */", "comment"), ("+2.", "number")} <= set(found)


def test_odd_requests_get_answers(editor):
    editor.write(FAN)
    assert editor.ask("hover", position={"line": 999, "character": 999}) is None
    assert editor.ask("hover", textDocument={"uri": "file:///never/opened.fcl"}) is None
    assert editor.write("\0\ud83c \u2028 (* " + "(" * 500)


def test_the_server_ends_when_its_editor_vanishes():
    editor = Editor()
    editor.write(FAN)
    assert editor.process.communicate(timeout=20)[0] == b""
    editor.log.close()


def test_closing_a_file_clears_its_diagnostics(editor):
    assert editor.write("FUZZ")
    editor.send("textDocument/didClose", {"textDocument": {"uri": URI}})
    editor.is_open = False
    assert editor.receive()["params"] == {"uri": URI, "diagnostics": []}
