"""What a user's type checker makes of the public names."""

import os
import re
import subprocess
import sys
from pathlib import Path

import fuzzyctl

ROOT = Path(__file__).parents[2]
# Each line that ends in a comment must fail with that code, and no other line may fail.
SCRIPT = """
from pathlib import Path
from typing import assert_type

import numpy as np

import fuzzyctl

try:
    system: fuzzyctl.System = fuzzyctl.load_system({"pmax": [9], "b": [1]}, np.ones(3))
except fuzzyctl.InputError as error:
    print(error)
rules = fuzzyctl.load_rules("paper")
assert_type(fuzzyctl.parse_rules(rules.text), fuzzyctl.Rules)
assert_type(rules.explain(PD=0.1, GP=0.5), fuzzyctl.Explanation)
solution = fuzzyctl.solve(system, rules=rules, demand=5, sheet=None, out=[Path("a.csv"), "a.json"])
assert_type(solution, fuzzyctl.Solution)
assert_type(solution.runs[0], fuzzyctl.RunResult)
assert_type(solution.cost, float)
solution.save("a.html")
assert_type(fuzzyctl.verify("valve3", [300, 400, 150]), fuzzyctl.Verification)
assert_type(fuzzyctl.verify(system, solution).violations[0], fuzzyctl.Violation)
comparison = fuzzyctl.compare([system, "valve3"], with_=[rules, "de"], runs=30)
assert_type(comparison, fuzzyctl.Comparison)
assert_type(comparison.rows[0], fuzzyctl.ComparisonRow)
assert_type(fuzzyctl.minimize(sum, [(0, 1)]).fun, float)
front: fuzzyctl.Front = fuzzyctl.front("emission6", points=5)
assert_type(front.points[0], fuzzyctl.FrontPoint)
assert_type(fuzzyctl.tune(rules, "valve3"), fuzzyctl.Tuned)
learned: fuzzyctl.Learned = fuzzyctl.learn("cars.csv", output="mpg", inputs=["weight"])
assert_type(learned.rmse, float | None)
print(fuzzyctl.FuzzyRegressor(max_rules=5).rules_.text)

fuzzyctl.slove("valve3")  # attr-defined
print(solution.cots)  # attr-defined
fuzzyctl.solve(3)  # arg-type
fuzzyctl.solve("valve3", runs="many")  # arg-type
fuzzyctl.solve("valve3", loss_base="100")  # arg-type
fuzzyctl.compare("valve3", demnad=800)  # call-arg
fuzzyctl.verify("valve3")  # call-arg
fuzzyctl.load_rules(3)  # arg-type
rules.text = ""  # misc
"""


def test_the_script_uses_every_public_name():
    assert set(fuzzyctl.__all__) - set(re.findall(r"fuzzyctl\.(\w+)", SCRIPT)) == set()


def test_strict_mypy_accepts_right_calls_and_rejects_wrong_ones():
    Path("script.py").write_text(SCRIPT)
    # Silent, as for any installed package: only the script's own faults are reported.
    flags = ["--strict", "--follow-imports=silent", f"--cache-dir={ROOT / '.mypy_cache' / 'user'}"]
    done = subprocess.run(
        [sys.executable, "-m", "mypy", *flags, "script.py"],
        env={**os.environ, "MYPYPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    found = re.findall(r"^script.py:(\d+): error: .*\[([\w-]+)\]$", done.stdout, re.M)
    lines = enumerate(SCRIPT.split("\n"), 1)
    expected = [(str(number), line.split("# ")[1]) for number, line in lines if "# " in line]
    assert found == expected, done.stdout + done.stderr
