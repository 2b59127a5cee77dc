import _thread
import importlib.util
import os
import pickle
import subprocess
import sys
import threading
import time
from dataclasses import dataclass

import pytest

from fuzzyctl.execution.opening import open_executor
from fuzzyctl.execution.packing import packed_with_code
from fuzzyctl.execution.tasks import Interrupted, Task


def calls(function, count):
    @dataclass(frozen=True, eq=False)
    class Call(Task):  # local, so that it is sent as code
        number: int

        def run(self, stop, progress=None):
            return self.problem(self.number)

        def lost(self, cause):
            return cause

    return [Call(function, number) for number in range(count)]


def carry_out(function, count, jobs=2):
    with open_executor(jobs, holds_gil=True) as executor:
        return executor.run(calls(function, count))


def is_alive(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


def test_two_processes_work_at_once_and_results_come_in_order(tmp_path):
    def meet(number):
        (tmp_path / str(os.getpid())).touch()
        while len(list(tmp_path.iterdir())) < 2:
            time.sleep(0.001)
        print("chatter")
        return number

    assert carry_out(meet, 50) == list(range(50))
    pids = [int(path.name) for path in tmp_path.iterdir()]
    assert os.getpid() not in pids
    assert not any(map(is_alive, pids))


def test_one_job_runs_in_the_callers_thread():
    assert carry_out(lambda _: threading.get_ident(), 1, jobs=1) == [threading.get_ident()]


def test_a_task_that_ends_its_process_loses_only_itself():
    results = carry_out(lambda number: os._exit(3) if number == 1 else number, 12)
    assert results == [0, "its process ended (exit status 3)", *range(2, 12)]


def test_an_exception_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        carry_out(lambda number: 1 / number, 4)


def test_what_cannot_be_sent_runs_here_with_a_warning(caplog):
    lock = threading.Lock()
    assert carry_out(lambda _: lock and os.getpid(), 2) == [os.getpid()] * 2
    assert "one at a time" in caplog.text


def test_ctrl_c_ends_a_task_that_never_would(tmp_path):
    def hang(number):
        (tmp_path / str(os.getpid())).touch()
        time.sleep(1000)

    def interrupt():
        while not any(tmp_path.iterdir()):
            time.sleep(0.001)
        _thread.interrupt_main()

    threading.Thread(target=interrupt).start()
    with pytest.raises(Interrupted):
        carry_out(hang, 2)
    assert not any(is_alive(int(path.name)) for path in tmp_path.iterdir())


def test_a_module_that_others_cannot_import_goes_as_code(tmp_path, monkeypatch):
    (tmp_path / "private.py").write_text("import os\nK = 7\ndef f(n): return K * n, os.getpid()")
    spec = importlib.util.spec_from_file_location("private", tmp_path / "private.py")
    monkeypatch.setitem(sys.modules, "private", module := importlib.util.module_from_spec(spec))
    spec.loader.exec_module(module)
    values, pids = zip(*carry_out(module.f, 3), strict=True)
    assert values == (0, 7, 14)
    assert os.getpid() not in pids
    data = packed_with_code(module.f)
    monkeypatch.delitem(sys.modules, "private")
    assert pickle.loads(data)(2)[0] == 14


def test_a_script_needs_no_main_guard(tmp_path):
    script = (
        "from tests.execution.test_processes import carry_out\n"
        "K = 3\n"
        "def triple(n): return K * n\n"
        "print(carry_out(triple, 3))"
    )
    (tmp_path / "script.py").write_text(script)
    env = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, env=env)
    assert (done.stdout, done.stderr) == (b"[0, 3, 6]\n", b"")
