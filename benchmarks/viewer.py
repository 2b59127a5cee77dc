"""How soon the page of `fuzzyctl view` follows a slider and a save, in headless Chromium.

Each wait ends after the browser has painted the frame that holds the change.
"""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import fuzzyctl
from benchmarks.grid_rules import rule_file
from benchmarks.measuring import print_table
from tests.viewer.driving import CHROMIUM, DRIVER, Page, chromium, view_command

MOVES, SAVES = 100, 20
SIZES = ((10, 10), (5, 5, 4), (3,) * 6)

# Promises of the times at which the output, and the surface, are next painted anew.
_WATCH = """
const painted = (selector) => new Promise((resolve) => {
  const observer = new MutationObserver(() => {
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => resolve(Date.now())));
  });
  observer.observe(document.querySelector(selector), { childList: true, subtree: true });
});
window.changes = ["#output-list", "#surface-plots"].slice(0, arguments[0]).map(painted);
"""
_MOVE = """
const slider = document.querySelector(arguments[0]), started = Date.now();
slider.value = arguments[1];
slider.dispatchEvent(new Event("input"));
return Promise.all(window.changes).then((times) => times.map((time) => time - started));
"""


def moves(page: Page, text: str, inputs: int) -> list[list[float]]:
    """The last input moves. With more than two it is a held one, so the surface changes too."""
    rules, waits = fuzzyctl.parse_rules(text), []
    for value in np.random.default_rng(1).permutation(MOVES) / MOVES:
        page.script(_WATCH, 1 if inputs == 2 else 2)
        waits.append(page.script(_MOVE, f"#slider-{inputs - 1}", value + 0.002))
        _check(page, rules)
    return waits


def saves(page: Page, path: Path, text: str) -> list[list[float]]:
    """Each save changes the weight of every rule, and is renamed into place."""
    waits, draft = [], path.with_suffix(".draft")
    for save in range(SAVES):
        lines = (
            line.replace(";", f" WITH {0.9 - save / 100};") if line.startswith("RULE ") else line
            for line in text.splitlines()
        )
        draft.write_text(edited := "\n".join(lines))
        page.script(_WATCH, 2)
        started = time.time() * 1e3
        draft.replace(path)
        waits.append([at - started for at in page.script("return Promise.all(window.changes)")])
        _check(page, fuzzyctl.parse_rules(edited))
    return waits


def _check(page: Page, rules: fuzzyctl.Rules) -> None:
    point = {f"x{at}": value for at, value in enumerate(page.inputs())}
    assert page.output() == rules.evaluate(point)["y"]


def _figures(waits: list[list[float]]) -> list[str]:
    found = [f"{median(own):.0f} / {max(own):.0f}" for own in zip(*waits, strict=True)]
    return [*found, "unchanged"][:2]


def rows(driver: Any, folder: Path) -> Iterator[list[Any]]:
    for sizes in SIZES:
        (path := folder / "grid.fcl").write_text(text := rule_file(sizes))
        with view_command(path, "--no-browser") as process:
            page = Page(driver, process.url).ready()
            moved, saved = moves(page, text, len(sizes)), saves(page, path, text)
        yield [np.prod(sizes), len(sizes), *_figures(moved), *_figures(saved)]


def main() -> None:
    if not (CHROMIUM and DRIVER):
        print("\nThe viewer's benchmark needs Debian's chromium and chromium-driver.")
        return
    title = f"Milliseconds for the page to follow {MOVES} moves and {SAVES} saves: median / slowest"
    header = ["rules", "inputs", "slider", "its surface", "save", "its surface"]
    with chromium() as driver, tempfile.TemporaryDirectory() as folder:
        print_table(title, header, rows(driver, Path(folder)))


if __name__ == "__main__":
    main()
