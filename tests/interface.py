"""Describes the public interface as facts, one a line: flags, signatures, attributes, JSON keys.

To record a release:  python -m tests.interface > tests/released/VERSION.txt
"""

import contextlib
import inspect
import json
import tempfile
from pathlib import Path

import click
from click.testing import CliRunner

import fuzzyctl
from fuzzyctl.cli.main import main

BRIEF = "--preset paper --generations 5 --seed 1"
JSON_COMMANDS = (
    f"solve valve3 {BRIEF}",
    "verify valve3 short.csv",
    f"compare paper13 --runs 2 {BRIEF}",
    f"tune paper --system valve3 --trials 4 --runs 2 {BRIEF}",
    "check broken.fcl",
    "eval paper PD=0.1 GP=0.6 --explain",
    "eval paper --csv points.csv",
    "tune paper --data samples.csv --trials 4 --seed 1",
    "learn samples.csv --output F --max-rules 2 --seed 1",
    "front emission6 --points 2 --seed 1",
)
FILES = {
    "short.csv": "unit,mw\n1,300\n2,300\n3,100\n",
    "broken.fcl": "FUNCTION_BLOCK\nVAR_INPUT x : REAL; END_VAR\n",
    "points.csv": "PD,GP\n0.1,0.6\n",
    "samples.csv": "PD,GP,F\n" + "".join(f"{k % 7 / 7},{k / 60},{k / 70}\n" for k in range(60)),
}


def flags():
    context = click.Context(main)
    for name in main.list_commands(context):
        yield f"command {name}"
        parameters = main.get_command(context, name).params
        for place, argument in enumerate(p for p in parameters if isinstance(p, click.Argument)):
            yield f"command {name}: argument {place + 1} takes {argument.nargs}"
        for option in (p for p in parameters if isinstance(p, click.Option)):
            for flag in option.opts:
                yield f"command {name} {flag}: takes {0 if option.is_flag else option.nargs}"
                if option.multiple:
                    yield f"command {name} {flag}: repeats"
                if not option.required:
                    yield f"command {name} {flag}: is optional"
                for choice in getattr(option.type, "choices", ()):
                    yield f"command {name} {flag}: accepts {choice}"


def signature(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"function {name}: {parameter.name} is argument {place + 1}"
        if parameter.kind in (parameter.KEYWORD_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"function {name}: {parameter.name} is a keyword"
        if parameter.kind is parameter.VAR_KEYWORD:
            yield f"function {name}: takes any keyword"
        if parameter.default is not parameter.empty:
            yield f"function {name}: {parameter.name} defaults to {parameter.default!r}"


def results():
    brief = {"preset": "paper", "generations": 5, "seed": 1}
    solution = fuzzyctl.solve("valve3", **brief)
    tuned = fuzzyctl.tune("paper", "valve3", trials=4, runs=2, **brief)
    system = fuzzyctl.load_system("gaing6")
    compared = fuzzyctl.compare("valve3", runs=2, **brief)
    front = fuzzyctl.front("emission6", points=2, seed=1)
    checked = fuzzyctl.verify("valve3", [300, 300, 100])
    return {
        "compare()": compared,
        "compare().rows[0]": compared.rows[0],
        "front()": front,
        "front().points[0]": front.points[0],
        "learn()": fuzzyctl.learn({"x": range(40), "y": range(40)}, "y", max_rules=2, seed=1),
        "verify()": checked,
        "verify().violations[0]": checked.violations[0],
        "load_rules().explain()": fuzzyctl.load_rules("paper").explain(PD=0.1, GP=0.6),
        "load_rules()": fuzzyctl.load_rules("paper"),
        "load_system()": system,
        "load_system().units[0]": system.units[0],
        "load_system().units[0].fuels[0]": system.units[0].fuels[0],
        "load_system().losses": system.losses,
        "minimize()": fuzzyctl.minimize(sum, [(0, 1)], maxfev=50, seed=1),
        "solve()": solution,
        "solve().runs[0]": solution.runs[0],
        "tune()": tuned,
        "tune().holdout": tuned.holdout,
        "tune().holdout.cases[0]": tuned.holdout.cases[0],
    }


def python():
    for name in fuzzyctl.__all__:
        yield f"name {name}"
        if inspect.isfunction(function := getattr(fuzzyctl, name)):
            yield from signature(name, function)
    for source, result in results().items():
        for name in (name for name in dir(result) if not name.startswith("_")):
            yield f"attribute {source}.{name}"
            if inspect.ismethod(method := getattr(result, name)):
                yield from signature(f"{source}.{name}", method)


def keys(value, path):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from keys(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from keys(inner, f"{path}[]")


def json_keys():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in FILES.items():
            Path(name).write_text(text)
        for line in JSON_COMMANDS:
            done = CliRunner().invoke(main, [*line.split(), "--json"], catch_exceptions=False)
            yield from keys(json.loads(done.stdout), f"json {line.split()[0]} ")


def facts():
    return sorted({*flags(), *python(), *json_keys()})


if __name__ == "__main__":
    print(*facts(), sep="\n")
