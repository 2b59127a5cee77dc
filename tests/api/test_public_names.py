import doctest
import inspect
import re
import subprocess
import sys
from pathlib import Path

import click
import pytest

import fuzzyctl
from fuzzyctl.cli.main import COMMANDS, main
from fuzzyctl.cli.system_options import SYSTEM_OPTIONS
from fuzzyctl.dispatch.readers.options import SystemOptions

PUBLIC = {name: getattr(fuzzyctl, name) for name in fuzzyctl.__all__}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]


@pytest.mark.parametrize("name", PUBLIC)
def test_examples_give_what_they_show(name):
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for example in doctest.DocTestFinder().find(
        PUBLIC[name], name, extraglobs={"fuzzyctl": fuzzyctl}
    ):
        runner.run(example)
    assert runner.failures == 0
    assert runner.tries or name not in FUNCTIONS


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_is_documented(name):
    function = inspect.unwrap(PUBLIC[name])
    words = set(re.findall(r"\w+", function.__doc__))
    assert set(inspect.signature(function).parameters) - words == set()


@pytest.mark.parametrize("name", ["solve", "verify", "compare", "front", "learn"])
def test_flags_and_keywords_agree(name):
    command = main.get_command(click.Context(main), name)
    flags = {parameter.name for parameter in command.params} - {"as_json"}
    assert flags == set(inspect.signature(PUBLIC[name]).parameters)


def test_each_flag_of_tune_is_a_keyword():
    command = main.get_command(click.Context(main), "tune")
    flags = {p.name for p in command.params if isinstance(p, click.Option)} - {"as_json"}
    assert set(inspect.signature(fuzzyctl.tune).parameters) - flags == {
        "rules",
        *("functions", "batch", "holdout"),  # only Python and study files give these
    }
    assert flags <= set(inspect.signature(fuzzyctl.tune).parameters)


def test_the_help_describes_every_flag_and_cuts_no_summary_short(cli):
    for name in COMMANDS:
        options = main.get_command(click.Context(main), name).params
        assert all(o.help or o.hidden for o in options if isinstance(o, click.Option)), name
    assert "..." not in cli("--help").stdout.partition("Commands:")[2]


def test_the_python_page_has_every_public_name():
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text("utf-8")
    assert [name for name in PUBLIC if f"`{name}`" not in page] == []
    assert [name for name in FUNCTIONS if f"fuzzyctl.{name}(" not in page] == []


def test_the_system_options_are_the_keywords_of_load_system():
    _, *keywords = inspect.signature(fuzzyctl.load_system).parameters
    assert set(SYSTEM_OPTIONS) == set(SystemOptions.__annotations__) == set(keywords)


def test_slips_get_a_suggestion(cli):
    with pytest.raises(TypeError, match=r"solve\(\) got .* 'demnad'; did you mean demand"):
        fuzzyctl.solve("valve3", demnad=800)
    result = cli("slove", "valve3")
    assert result.exit_code == 2
    assert 'no command "slove"; did you mean solve' in result.stderr


def test_importing_and_help_load_nothing_slow():
    script = (
        "import sys; from fuzzyctl.cli.main import main; main(['--help'], standalone_mode=False);"
        "assert not {'numpy', 'numba', 'rich', 'lark', 'optuna'} & set(sys.modules);"
        "import fuzzyctl; fuzzyctl.verify({'pmax': [9], 'b': [1]}, [5], demand=5);"
        "assert not {'pandas', 'matplotlib', 'optuna'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
