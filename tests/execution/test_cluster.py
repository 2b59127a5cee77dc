"""A real scheduler and two workers, each a process of its own, on loopback."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

import fuzzyctl
from fuzzyctl import InputError
from fuzzyctl.execution.opening import open_executor
from fuzzyctl.execution.tasks import Interrupted
from fuzzyctl.search.functions import function_problem
from fuzzyctl.search.methods.registry import baseline
from fuzzyctl.search.runs import Run
from tests.tuning.studies import small_study

cluster = pytest.importorskip("fuzzyctl.execution.cluster")

BOX = [(-1, 1)] * 2


@contextmanager
def started(program, folder, *arguments):
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *loopback, *arguments]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def new_cluster(folder):
    """The scheduler's address and process."""
    card = folder / "scheduler.json"
    worker = (
        "--scheduler-file",
        card,
        "--nthreads",
        "1",
        "--no-nanny",
        "--local-directory",
        folder,
    )
    with (
        started("scheduler", folder, "--port", "0", "--scheduler-file", card) as scheduler,
        started("worker", folder, *worker),
        started("worker", folder, *worker),
    ):
        while not (card.exists() and card.read_text().rstrip().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        address = json.loads(card.read_text())["address"]
        with cluster.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, scheduler


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with new_cluster(tmp_path_factory.mktemp("cluster")) as (address, _):
        yield address


@pytest.fixture
def own_cluster(tmp_path):
    """For a test that kills a part of it."""
    with new_cluster(tmp_path) as started:
        yield started


def runs_of(func, count, maxfev=40):
    problem = function_problem(func, BOX, maxfev=maxfev)
    return [Run(problem, baseline("de"), seed) for seed in range(count)]


@pytest.mark.parametrize("options", [{"preset": "paper", "generations": 50}, {}])
def test_solve_gives_what_threads_give(address, options):
    here, there = (
        fuzzyctl.solve("valve13", runs=5, seed=1, scheduler=place, **options)
        for place in (None, address)
    )
    assert there.dispatch == here.dispatch
    assert [(r.fitness, r.evaluations) for r in there.runs] == [
        (r.fitness, r.evaluations) for r in here.runs
    ]


def test_the_callers_exceptions_pass_through(address):
    with open_executor(scheduler=address) as executor:
        with pytest.raises(ZeroDivisionError):
            executor.run(runs_of(lambda x: 1 // 0, 3))
        lock = threading.Lock()
        with pytest.raises(InputError, match="must pickle"):
            executor.run(runs_of(lambda x: lock.locked(), 1))


def test_a_worker_of_another_version_is_refused(address, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "0.1")
    with pytest.raises(InputError, match=r"a worker has fuzzyctl .*, but this is 0\.1"):
        fuzzyctl.solve("valve3", scheduler=address)


def test_ctrl_c_gives_each_runs_best_so_far(address, tmp_path):
    def press_once_begun(done):
        if (tmp_path / "begun").exists():
            raise KeyboardInterrupt

    endless = runs_of(lambda x: (tmp_path / "begun").touch() or sum(x), 6, maxfev=10**9)
    with open_executor(scheduler=address) as executor, pytest.raises(Interrupted) as caught:
        executor.run(endless, press_once_begun)
    begun = [outcome for outcome in caught.value.results if outcome]
    assert len(caught.value.results) == 6
    assert 1 <= len(begun) <= 2
    assert all(outcome.fitness == sum(outcome.x) for outcome in begun)


def test_a_study_is_the_same_when_a_worker_dies_midway(own_cluster, tmp_path):
    address, _ = own_cluster
    tuner, evaluations = os.getpid(), []

    def deadly(x):
        evaluations.append(None)
        if os.getpid() != tuner and len(evaluations) == 500:
            try:
                Path(tmp_path, "died").touch(exist_ok=False)
            except FileExistsError:
                return sum(x**2)
            os.kill(os.getpid(), 9)
        return sum(x**2)

    options = {"functions": [{"func": deadly, "bounds": BOX, "maxfev": 60}]}
    there = small_study(**options, scheduler=address)
    here = small_study(**options)
    assert (tmp_path / "died").exists()
    assert here.improved
    assert (there.rules.text, there.holdout) == (here.rules.text, here.holdout)


def test_losing_the_scheduler_is_a_message(own_cluster, monkeypatch):
    address, scheduler = own_cluster
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with open_executor(scheduler=address) as executor, pytest.raises(InputError, match="lost the"):
        executor.run(runs_of(lambda x: 0.0, 2, maxfev=10**9), lambda done: scheduler.kill())


def test_addresses_that_lead_nowhere(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with closing(socket.socket()) as ours:  # bound and not listening, so it refuses
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match=r"no Dask scheduler answered within 0\.2 s"):
            fuzzyctl.solve("valve3", scheduler=f"127.0.0.1:{ours.getsockname()[1]}")
    for address in ("", "tcp://127.0.0.1:port", "pigeon://127.0.0.1:0"):
        with pytest.raises(InputError, match="such as tcp://"):
            fuzzyctl.solve("valve3", scheduler=address)


def test_an_objective_goes_to_workers_with_the_neighbours_that_it_imports(address, tmp_path):
    (tmp_path / "wanted.py").write_text("def level(seed): return 0.1 + seed % 5 / 100")
    (tmp_path / "plant.py").write_text(
        "import wanted\n"
        "def cost(rules, seed): return rules.evaluate(PD=0.5, GP=0.5)['F'] - wanted.level(seed)"
    )
    study = {"objective": f"{tmp_path}/plant.py:cost", "trials": 8, "batch": 4, "seed": 1}
    here, there = (fuzzyctl.tune("paper", **study, jobs=1, scheduler=s) for s in (None, address))
    assert (there.holdout, there.failures) == (here.holdout, 0)
