import doctest
import inspect
import re
import subprocess
import sys

import click
import pytest

import fuzzyctl
from fuzzyctl.cli.main import main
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


@pytest.mark.parametrize("name", ["solve", "verify", "compare", "learn"])
def test_flags_and_keywords_agree(name):
    command = main.get_command(click.Context(main), name)
    flags = {parameter.name for parameter in command.params} - {"as_json"}
    assert flags == set(inspect.signature(PUBLIC[name]).parameters)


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
