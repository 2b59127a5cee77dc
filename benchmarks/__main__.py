"""`python -m benchmarks [NAME...]`: run all benchmarks, or some, and print Markdown."""

import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

from fuzzyctl.cores import usable_cores

NAMES = (
    "search",
    "inference",
    "avr",
    "optima",
    "days",
    "fronts",
    "scaling",
    "startup",
    "editor",
    "viewer",
    "functions",
    "ablation",
    "tuning",
    "fitting",
    "learning",
)
_LIBRARIES = ("numba", "numpy", "scipy", "pygmo", "pymoo", "ferrifuzz", "scikit-fuzzy")


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no benchmark {unknown.pop()}. Choose from: {' '.join(NAMES)}")
    libraries = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
    machine = f"{_processor()}, {usable_cores()} cores"
    print(f"{machine}; Python {platform.python_version()}, {libraries}", flush=True)
    # Each in its own process, so that none inherits another's memory or threads.
    for name in names or NAMES:
        subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)


def _processor() -> str:
    facts = Path("/proc/cpuinfo")
    model = facts.exists() and re.search(r"model name\s*: (.*)", facts.read_text())
    return model[1] if model else platform.processor()


if __name__ == "__main__":
    main(sys.argv[1:])
