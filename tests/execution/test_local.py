import _thread
import os
import threading
import time
from dataclasses import dataclass

import pytest

import fuzzyctl
from fuzzyctl.execution import local
from fuzzyctl.execution.opening import open_executor
from fuzzyctl.execution.tasks import Interrupted, Task


def carry_out(function, count, jobs=2):
    @dataclass(frozen=True, eq=False)
    class Call(Task):  # local, so that it is sent as code
        number: int
        is_mostly_python = True

        def run(self, stop, progress=None):
            return self.problem(self.number, stop)

    with open_executor(jobs) as executor:
        return executor.run([Call(function, number) for number in range(count)])


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(local, "_WORTH_SHARING", 0.0)


def test_brief_work_starts_no_process():
    assert set(carry_out(lambda *_: os.getpid(), 50)) == {os.getpid()}


@pytest.mark.usefixtures("eager")
def test_a_process_joins_in_and_results_come_in_order(tmp_path):
    def meet(number, stop):
        (tmp_path / str(os.getpid())).touch()
        while number > 1 and len(list(tmp_path.iterdir())) < 2:
            time.sleep(0.001)
        return number, os.getpid()

    numbers, processes = zip(*carry_out(meet, 20), strict=True)
    assert numbers == tuple(range(20))
    assert len(set(processes)) == 2
    assert os.getpid() in processes


@pytest.mark.usefixtures("eager")
def test_what_no_process_can_be_given_is_done_here():
    lock = threading.Lock()

    def locked(number, stop):
        with lock:
            time.sleep(0.05)
        return number

    assert carry_out(locked, 8) == list(range(8))


def test_ctrl_c_keeps_what_had_begun():
    def action(number, stop):
        if number == 1:
            time.sleep(0.05)
            _thread.interrupt_main()
            stop.wait()
        return number

    with pytest.raises(Interrupted) as interruption:
        carry_out(action, 4)
    assert interruption.value.results == [0, 1, None, None]


def test_a_failure_is_raised():
    with pytest.raises(ZeroDivisionError):
        carry_out(lambda number, _: 1 / (number - 3), 9)


@pytest.mark.usefixtures("eager")
def test_a_solve_is_the_same_with_and_without_a_process():
    alone, shared = (fuzzyctl.solve("valve13", runs=120, seed=1, jobs=jobs) for jobs in (1, 2))
    assert [run.evaluations for run in alone.runs] == [run.evaluations for run in shared.runs]
    assert alone.dispatch == shared.dispatch
