"""Compiles controllers that were exported as C, many into one program, and runs them."""

import shutil
import subprocess

import numpy as np
import pytest

from fuzzyctl.language.dialects import DIALECTS
from fuzzyctl.language.formats.c.writer import write_c
from fuzzyctl.language.formats.targets import Destination

STRICT = ["-pedantic", "-Wall", "-Wextra", "-Werror", "-Wshadow"]
C99, CPP = ["gcc", "-std=c99", *STRICT], ["g++", "-x", "c++", "-std=c++11", *STRICT]
DTYPES = {"float": np.float32, "double": np.float64}
SANITIZED = [*C99, "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


def needs(*programs):
    missing = [program for program in programs if not shutil.which(program)]
    return pytest.mark.skipif(bool(missing), reason=f"needs {' and '.join(missing)}")


def execute(command, folder, **options):
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=600, **options)
    assert (done.returncode, done.stderr) == (0, b""), done.stderr.decode()
    return done.stdout


def outputs_in_c(folder, cases, compiler=SANITIZED, real="double", before=np.nan):
    """A case is a controller and its inputs, a row each. `before` is what the outputs start as."""
    sources, calls, data, dtype = [], [], b"", DTYPES[real]
    for number, (controller, rows) in enumerate(cases):
        name, count = f"c{number}", len(controller.outputs)
        target = Destination(DIALECTS["iec"], strict=False, stem=name)
        (folder / f"{name}.c").write_text(write_c(controller, target))
        define = f"#define {name.upper()}_FLOAT\n" * (real == "float")
        (folder / f"{name}.h").write_text(define + target.companions[".h"])
        sources.append(f"{name}.c")
        calls.append(f"run({name}_evaluate, {len(rows)}, {count}, {len(rows[0])})")
        data += np.r_[rows, np.full((count, len(rows[0])), before)].T.astype(dtype).tobytes()
    includes = "".join(f'#include "{source[:-2]}.h"\n' for source in sources)
    program = _PROGRAM.replace("REAL", real).replace("CALLS", " || ".join(calls))
    (folder / "main.c").write_text(includes + program)
    execute([*compiler, "-o", "main", "main.c", *sources, "-lm"], folder)
    values = np.frombuffer(execute([folder / "main"], folder, input=data), dtype)
    ends = np.cumsum([len(controller.outputs) * len(rows[0]) for controller, rows in cases])
    parts = zip(np.split(values, ends[:-1]), cases, strict=True)
    return [part.reshape(len(rows[0]), -1).T for part, (_, rows) in parts]


# The arrays are on the heap and of the exact size, so that the sanitizer sees any step beyond.
_PROGRAM = """\
#include <stdio.h>
#include <stdlib.h>

static int run(void (*evaluate)(const REAL *, REAL *), size_t inputs, size_t outputs, int points)
{
    REAL *x = (REAL *)malloc(inputs * sizeof *x), *y = (REAL *)malloc(outputs * sizeof *y);

    while (points && fread(x, sizeof *x, inputs, stdin) && fread(y, sizeof *y, outputs, stdin)) {
        evaluate(x, y);
        fwrite(y, sizeof *y, outputs, stdout);
        points--;
    }
    free(x);
    free(y);
    return points;
}

int main(void)
{
    return CALLS;
}
"""
