"""The kernel cache, tried on a small copy of the package so that its sources can be edited."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fuzzyctl
from fuzzyctl.jit.internals import compiler

CALLEE = "from fuzzyctl.jit import inlined\n@inlined\ndef factor():\n    return {}\n"
CALLER = """{}
from fuzzyctl.jit import kernel, pointer
from fuzzyctl.jit.vectors import use_widest_vectors
@kernel
def scale(x):
    use_widest_vectors()
    x[0] *= {}()
@kernel
def apply(function, x):
    function(x)
"""
PROGRAM = """import logging, numpy
logging.basicConfig(level=logging.INFO)
from fuzzyctl.caller import apply, pointer, scale
x = numpy.array([10])
apply(pointer(scale, x), x)
print(x[0])
"""
# Only a second process can end this wait.
AWAITING = """import glob, numpy, time
from fuzzyctl.caller import pointer, scale
pointer(scale, numpy.array([10]))
for _ in range(6000):
    if glob.glob("fuzzyctl/__pycache__/*.scale.*.nbc"):
        break
    time.sleep(0.01)
else:
    raise SystemExit("nothing was compiled")
"""
TWO_CORES = "import fuzzyctl.cores; fuzzyctl.cores.usable_cores = lambda: 2\n"
# As if numba had renamed what we use, while it still finds all of that itself.
CHANGED_NUMBA = """import numba.core.caching, numba.core.options, numba.experimental.function_type
del numba.core.caching.FunctionCache, numba.core.options.DefaultOptions
del numba.types.CompileResultWAP, numba.core.codegen.JITCodeLibrary
"""


@pytest.fixture
def package(tmp_path):
    source = Path(fuzzyctl.__file__).parent
    copy = tmp_path / "fuzzyctl"
    shutil.copytree(source / "jit", copy / "jit", ignore=shutil.ignore_patterns("__pycache__"))
    for name in (
        "__init__",
        "arrays",
        "child_processes",
        "garbage_collection",
        "cores",
        "errors",
        "files",
    ):
        shutil.copy(source / f"{name}.py", copy)
    (copy / "callee.py").write_text(CALLEE.format(2))
    (copy / "caller.py").write_text(CALLER.format("from fuzzyctl.callee import factor", "factor"))
    return copy


def run(package, prelude="", **environment):
    """What the kernel returned, and whether it had to be compiled."""
    inherited = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    done = subprocess.run(
        [sys.executable, "-B", "-c", prelude + PROGRAM],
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
    (stored,) = package.glob("__pycache__/*.scale.*.nbc")
    stored.write_bytes(stored.read_bytes()[:100])
    assert run(package) == (30, True)


def test_with_no_writable_folder_it_compiles_every_time(package):
    # A file in a folder's place stops even root, whom permissions would not.
    (obstacle := package / "__pycache__").write_text("")
    assert run(package, HOME=str(obstacle), XDG_CACHE_HOME=str(obstacle)) == (20, True)


@pytest.mark.parametrize(
    ("statement", "name"),
    [
        ("from .callee import factor", "factor"),
        ("from . import callee", "callee.factor"),
        ("import fuzzyctl.callee as other", "other.factor"),
    ],
)
def test_every_form_of_import_is_followed(package, statement, name):
    (package / "caller.py").write_text(CALLER.format(statement, name))
    assert run(package) == (20, True)
    (package / "callee.py").write_text(CALLEE.format(3))
    assert run(package) == (30, True)


def test_without_numbas_private_interfaces_kernels_are_still_cached_and_never_stale(package):
    assert run(package, CHANGED_NUMBA)[0] == 20
    assert list(package.glob("__pycache__/*scale*.nbi"))  # numba's own index
    (package / "callee.py").write_text(CALLEE.format(3))
    assert run(package, CHANGED_NUMBA)[0] == 30


def test_with_the_compiler_off_nothing_is_compiled(package):
    assert run(package, NUMBA_DISABLE_JIT="1") == (20, False)


def test_a_second_process_compiles_what_is_not_needed_yet(package):
    assert run(package, TWO_CORES + AWAITING)[0] == 20


@pytest.mark.parametrize("python", ["/nowhere/python", shutil.which("false")])
def test_if_that_process_fails_this_one_compiles(package, python):
    assert run(package, f"{TWO_CORES}import sys; sys.executable = {python!r}\n") == (20, True)


def test_this_numba_lets_subroutines_go_without_machine_code():
    assert compiler._working_change()
