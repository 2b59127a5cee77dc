"""How soon the language server's process answers, from sending an edit to reading the reply."""

import time
from collections.abc import Iterator
from statistics import median

from benchmarks.grid_rules import rule_file
from benchmarks.measuring import median_seconds, print_table
from tests.lsp.editor import CURSOR, Editor

EDITS = 40


def waits_for_diagnostics(editor: Editor, text: str) -> list[float]:
    """Edits alternate between a sound file, which is linted too, and one with a misspelt term."""
    seconds = []
    for edit in range(EDITS):
        is_wrong = edit % 2 == 1
        started = time.perf_counter()
        found = editor.write(text.replace("IS t1;", "IS tx;", is_wrong) + f"// edit {edit}\n")
        seconds.append(time.perf_counter() - started)
        assert any(one["code"] == "unknown-term" for one in found) == is_wrong
    return seconds


def rows(editor: Editor) -> Iterator[list[str]]:
    for rules, sizes in {20: (5, 4), 100: (10, 10), 729: (3,) * 6}.items():
        text = rule_file(sizes)
        waits = waits_for_diagnostics(editor, text)
        editor.write(text.replace(";\nEND_RULEBLOCK", f"{CURSOR};\nEND_RULEBLOCK"))
        completion = median_seconds(lambda: editor.ask("completion"))
        highlighting = median_seconds(lambda: editor.ask("semanticTokens/full"))
        figures = median(waits), max(waits), completion, highlighting
        yield [str(rules), *(f"{seconds * 1e3:.0f}" for seconds in figures)]


def main() -> None:
    editor = Editor()
    editor.write("")  # the first reading builds the parser
    header = ["rules", "diagnostics, median", "slowest", "completion", "highlighting"]
    print_table(f"Milliseconds to answer, over {EDITS} edits", header, rows(editor))
    editor.quit()


if __name__ == "__main__":
    main()
