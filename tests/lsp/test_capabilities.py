import pytest

from fuzzyctl import load_rules
from tests.lsp.editor import CURSOR, MODERN, Editor


@pytest.mark.parametrize("is_modern", [True, False])
def test_a_client_gets_only_what_it_announced(is_modern):
    editor = Editor(MODERN if is_modern else {})
    text = load_rules("paper").with_term("GP", "spare", "TRIAN 0 0.5 1").text
    found = editor.write(text.replace("spare", f"{CURSOR}spare"))
    (unused,) = (one for one in found if "spare" in one["message"])
    actions = editor.ask("codeAction", context={"diagnostics": [unused]})
    symbols = editor.ask("documentSymbol")
    editor.write(text.replace("END_RULEBLOCK", f"RULE 1 : IF GP IS {CURSOR}\nEND_RULEBLOCK"))
    kinds = {item["label"]: item["kind"] for item in editor.ask("completion")["items"]}
    assert editor.quit()[0] == 0

    assert unused.get("tags") == ([1] if is_modern else None)
    assert [action["isPreferred"] for action in actions] == ([True] if is_modern else [])
    assert kinds["spare"] == (20 if is_modern else 12)
    assert {"children" in symbol for symbol in symbols} == {is_modern}
    if not is_modern:
        (spare,) = (symbol for symbol in symbols if symbol["name"] == "spare")
        assert (spare["containerName"], spare["kind"]) == ("GP", 14)
