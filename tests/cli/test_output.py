"""No result is lost to a closed pipe, a full disk or another output's failure."""

import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

BRIEF = "--preset paper --generations 5 --seed 1"
WRITERS = {
    f"solve paper13 {BRIEF} --out kept.csv": "kept.csv",
    f"compare paper13 {BRIEF} --runs 2 --json --out kept.md": "kept.md",
    f"tune paper --system valve3 {BRIEF} --trials 4 --runs 2 --out kept.fcl": "kept.fcl",
    "show paper": None,
    "--help": None,
}
UNITS = "unit,pmin,pmax,a,b,c\nAsh,10,200,0.01,10,100\nBirch,10,200,0.02,12,80\n"
needs_full_disk = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options):
    command = [sys.executable, "-m", "fuzzyctl", *line.split()]
    return subprocess.run(command, stdout=stdout, stderr=stderr, text=True, **options)


@pytest.mark.parametrize(("line", "kept"), WRITERS.items())
def test_a_closed_pipe_is_no_failure(line, kept):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe:
        assert run(line, pipe, pipe).returncode == 0
    assert kept is None or Path(kept).stat().st_size


@needs_full_disk
@pytest.mark.parametrize(("line", "kept"), WRITERS.items())
def test_a_full_disk_is_one_message(line, kept):
    with open("/dev/full", "w") as full:
        done = run(line, full)
    assert done.returncode == 2
    assert done.stderr.endswith("standard output: cannot write it: no space left on device\n")
    assert "Traceback" not in done.stderr
    assert kept is None or Path(kept).stat().st_size


@needs_full_disk
@pytest.mark.parametrize("command", ["solve valve3", "compare valve3 --runs 1 --with de"])
def test_every_output_is_tried_and_the_result_is_printed(cli, command):
    for name in ("first.csv", "third.tsv"):
        Path(name).symlink_to("/dev/full")
    outs = "--out first.csv --out a.json --out third.tsv --out a.csv --json"
    result = cli(*f"{command} {outs}".split())
    assert result.exit_code == 2
    assert re.findall("(.*): cannot write it", result.stderr) == ["first.csv", "third.tsv"]
    assert json.loads(result.stdout) == json.loads(Path("a.json").read_text())
    assert Path("a.csv").stat().st_size


@needs_full_disk
def test_tune_still_reports_and_prints_when_its_rule_file_cannot_be_written(cli):
    Path("full.fcl").symlink_to("/dev/full")
    line = f"tune paper --system valve3 {BRIEF} --trials 4 --runs 2 --out full.fcl --report a.html"
    result = cli(*line.split())
    assert (result.exit_code, Path("a.html").exists()) == (2, True)
    assert "full.fcl: cannot write it" in result.stderr
    assert "4 trials with seed 1" in result.stdout
    assert "Wrote" not in result.stdout


def test_files_come_before_printing(cli, monkeypatch):
    seen = []
    monkeypatch.setattr(
        "fuzzyctl.report.solution.print_solution", lambda _: seen.extend(sorted(os.listdir()))
    )
    assert cli("solve", "valve3", "--out", "a.csv", "--out", "a.json").exit_code == 0
    assert seen == ["a.csv", "a.json"]


def test_timestamps_are_kept(cli):
    stamps = ["2024-03-01 22:00", "2024-03-01 23:00", "2024-03-02 00:00"]
    Path("units.csv").write_text(UNITS)
    Path("stamps.csv").write_text("timestamp,demand\n" + "".join(f"{s},300\n" for s in stamps))
    demand = ("--demand", "stamps.csv")
    result = cli("solve", "units.csv", *demand, "--generations", 2, "--out", "o.csv", "--json")
    rows = list(csv.DictReader(Path("o.csv").read_text().splitlines()))
    assert list(rows[0]) == ["hour", "unit", "mw", "time"]
    assert [(row["hour"], row["time"]) for row in rows[::2]] == list(
        zip("123", stamps, strict=True)
    )
    assert json.loads(result.stdout)["times"] == stamps
    assert cli("verify", "units.csv", "o.csv", *demand).exit_code == 0


def test_a_narrow_terminal_says_what_it_leaves_out(cli, monkeypatch):
    words = "no room for each unit's output in each hour; --out FILE writes them"
    assert words not in cli("solve", "day10", "--generations", 1).stdout
    for name, value in {"COLUMNS": "80", "TTY_COMPATIBLE": "1", "TERM": "xterm"}.items():
        monkeypatch.setenv(name, value)
    assert words in cli("solve", "day10", "--generations", 1).stdout


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
def test_a_population_beyond_the_memory_allowed_is_one_line():
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (6_000_000 * 1024,) * 2)

    line = "solve valve40 --population 5000000 --method lshade --preset paper"
    done = run(line, preexec_fn=limit)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "memory" in done.stderr


def test_running_out_of_memory_is_one_line(cli, monkeypatch):
    monkeypatch.setattr("fuzzyctl.api.solving.solve_problem", lambda *_: bytearray(2**60))
    result = cli("solve", "valve3")
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
    assert result.stderr.startswith("Out of memory")


@pytest.mark.parametrize("flags", [(), ("--population", 4)])
def test_too_many_units_and_hours_are_named_as_the_cause(cli, monkeypatch, flags):
    monkeypatch.setattr("fuzzyctl.search.running._installed_memory", lambda: 16 * 10**9)
    Path("units.csv").write_text("pmax,b\n" + "10,1\n" * 20_000)
    Path("year.csv").write_text("demand\n" + "1000\n" * 8_784)
    result = cli("solve", "units.csv", "--demand", "year.csv", *flags)
    assert result.exit_code == 2
    assert "20,000 units × 8,784 hours" in result.stderr
    assert "smaller population" not in result.stderr
