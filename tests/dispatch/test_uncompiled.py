"""With NUMBA_DISABLE_JIT=1 the kernels run as Python, so that a debugger can step into them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from fuzzyctl import solve
from fuzzyctl.dispatch.bound import hourly, ramps
from tests.fleets import generate


def results(patch):
    """Cost and bound from each kind of kernel. The bound gets little work, as Python is slow."""
    patch.setattr(hourly, "_POINTS_PER_UNIT", 50)
    patch.setattr(ramps, "_STEPS", (2, 3))
    patch.setattr(ramps, "_COARSE_LINES", (20, 20))
    patch.setattr(ramps, "_FINE_LINES", 50)
    day = generate("mixed", 3, 1, hours=3)
    cases = [("valve3", None), ("gaing6", None), (day, None), ("valve3", "paper"), (day, "paper")]
    solutions = [
        solve(system, preset=preset, seed=1, population=6, generations=2, jobs=1)
        for system, preset in cases
    ]
    return [value for solution in solutions for value in (solution.cost, solution.lower_bound)]


def test_uncompiled_kernels_give_the_same_results_without_warnings(monkeypatch):
    script = "import pytest, tests.dispatch.test_uncompiled as test\n"
    script += "print(test.results(pytest.MonkeyPatch()))"
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", script],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout) == pytest.approx(results(monkeypatch), rel=1e-9)
