"""Runs the `sh` and `python` examples of the README and docs, and parses the `console` ones."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import click
import pytest

from fuzzyctl.cli.main import COMMANDS, main
from fuzzyctl.search.vocabulary import CONTROLS, SIGNALS

ROOT = Path(__file__).parents[1]
MANUAL = sorted((ROOT / "docs").glob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]
# Status 1 is an answer, such as "this dispatch is not feasible".
STOP_ON_FAILURE = "trap 'status=$?; [ $status = 1 ] || exit $status' ERR\n"


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    return [block for block in found if language == "console" or "pip install" not in block]


def pages_with(*languages):
    chosen = [page for page in PAGES if any(blocks(page, language) for language in languages)]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


def parse(line):
    """Raises for an unknown flag, a value of the wrong kind or a missing argument."""
    name, *arguments = shlex.split(re.split(r" [>|&]", line)[0], comments=True)[1:]
    context = click.Context(main)
    return main.get_command(context, name).make_context(name, arguments, context)


@pytest.mark.parametrize("words", ["x --method bogus", "x --runs many", "x --bogus", "", "x y"])
def test_a_wrong_example_would_be_noticed(words):
    with pytest.raises(click.UsageError):
        parse(f"fuzzyctl solve {words}")


@pages_with("sh", "python")
def test_examples_run(page, tmp_path):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    shell, python = "".join(blocks(page, "sh")), "".join(blocks(page, "python"))
    for command in (
        ["bash", "-c", STOP_ON_FAILURE + shell + "true"],
        [sys.executable, "-c", python],
    ):
        done = subprocess.run(
            command, cwd=tmp_path, env={**os.environ, "PATH": path}, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        assert "Traceback" not in done.stderr


@pages_with("console")
def test_slow_examples_use_real_flags(page):
    text = "".join(blocks(page, "console")).replace("\\\n", "")
    for line in re.findall(r"^\$ (fuzzyctl .*)", text, re.M):
        assert parse(line)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_help_has_examples_with_real_flags(cli, name):
    examples = re.findall(r"^ +(fuzzyctl .*)", cli(name, "--help").stdout, re.M)
    assert any(line.split()[1] == name for line in examples)
    assert all(map(parse, examples))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_readme_lists_every_page_and_shows_the_real_table_and_test_command():
    readme = PAGES[0].read_text("utf-8")
    assert all(f"(docs/{page.name})" in readme for page in MANUAL)
    (table,) = blocks(PAGES[0], "fcl")
    assert " ".join(table.split()) in " ".join((ROOT / "rules" / "paper.fcl").read_text().split())
    (arguments,) = re.findall(r'/bin/pytest" (.*)', (ROOT / ".ci" / "run").read_text())
    assert f".venv/bin/pytest {arguments}\n" in readme


def test_the_docs_give_each_signal_and_control_the_meaning_that_the_editor_shows():
    page = (ROOT / "docs" / "search.md").read_text("utf-8")
    meanings = SIGNALS | {name: control.meaning for name, control in CONTROLS.items()}
    assert [name for name in meanings if f"| `{name}` | {meanings[name]} |" not in page] == []
