import _thread
import time
from dataclasses import dataclass

import pytest

from fuzzyctl.execution.opening import open_executor
from fuzzyctl.execution.tasks import Interrupted
from fuzzyctl.search.methods.registry import baseline
from fuzzyctl.search.runs import Run


@dataclass
class Scripted:
    action: object
    budget: int = 1

    def prepare(self, method):
        pass

    def run(self, method, seed, monitor):
        return self.action(seed, monitor)


def carry_out(action, count, jobs, **settings):
    runs = [Run(Scripted(action), baseline("de"), seed, **settings) for seed in range(count)]
    with open_executor(jobs) as executor:
        return executor.run(runs)


def wait_for_the_end(seed, monitor):
    while not monitor.expired():
        time.sleep(0.001)
    return seed


def test_outcomes_come_in_order():
    assert carry_out(lambda seed, _: time.sleep(0.01 * (4 - seed)) or seed, 4, 4) == [0, 1, 2, 3]


def test_each_run_has_its_own_time_limit():
    assert carry_out(wait_for_the_end, 3, 1, time_limit=0.01) == [0, 1, 2]


def test_ctrl_c_keeps_what_had_begun():
    def action(seed, monitor):
        if seed == 1:
            time.sleep(0.05)
            _thread.interrupt_main()
            return wait_for_the_end(seed, monitor)
        return seed

    with pytest.raises(Interrupted) as interruption:
        carry_out(action, 4, 1)
    assert interruption.value.results == [0, 1, None, None]


def test_a_failing_run_stops_the_others():
    with pytest.raises(ZeroDivisionError):
        carry_out(
            lambda seed, monitor: 1 / 0 if seed == 1 else wait_for_the_end(seed, monitor), 9, 2
        )
