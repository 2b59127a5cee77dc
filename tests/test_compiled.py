"""The kernel cache, tried on a small copy of the package so that its sources can be edited."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fuzzyctl

CALLEE = "from fuzzyctl.compiled import inlined\n@inlined\ndef factor():\n    return {}\n"
CALLER = """from fuzzyctl.callee import factor
from fuzzyctl.compiled import kernel
@kernel
def scale(x):
    return x * factor()
"""
PROGRAM = """import logging
logging.basicConfig(level=logging.INFO)
from fuzzyctl.caller import scale
print(scale(10))
"""


@pytest.fixture
def package(tmp_path):
    (copy := tmp_path / "fuzzyctl").mkdir()
    for name in ("__init__", "compiled", "errors", "files"):
        shutil.copy(Path(fuzzyctl.__file__).with_name(f"{name}.py"), copy)
    (copy / "callee.py").write_text(CALLEE.format(2))
    (copy / "caller.py").write_text(CALLER)
    return copy


def run(package, **environment):
    """What the kernel returned, and whether it had to be compiled."""
    inherited = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    done = subprocess.run(
        [sys.executable, "-B", "-c", PROGRAM],
        cwd=package.parent,
        env={**inherited, **environment},
        capture_output=True,
        text=True,
        check=True,
    )
    return int(done.stdout), "Compiling" in done.stderr


def test_code_is_kept_until_any_of_its_sources_changes_or_the_file_is_damaged(package):
    assert run(package) == (20, True)
    assert run(package) == (20, False)
    (package / "callee.py").write_text(CALLEE.format(3))
    assert run(package) == (30, True)
    (stored,) = package.glob("__pycache__/*.nbc")
    stored.write_bytes(stored.read_bytes()[:100])
    assert run(package) == (30, True)


def test_with_no_writable_folder_it_compiles_every_time(package):
    # A file in a folder's place stops even root, whom permissions would not.
    (obstacle := package / "__pycache__").write_text("")
    assert run(package, HOME=str(obstacle), XDG_CACHE_HOME=str(obstacle)) == (20, True)
