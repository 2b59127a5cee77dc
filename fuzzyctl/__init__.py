"""Steer differential evolution with fuzzy rules that people can read.

The names in `__all__` are the public interface. So are `FuzzyRegressor` and `FuzzyClassifier`,
which `import *` leaves out because they need scikit-learn. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fuzzyctl.errors import InputError

__version__ = "1.1.0"

# A public name stands three times below: for `import *`, for type checkers, and for Python.
__all__ = [
    "Comparison",
    "ComparisonRow",
    "Explanation",
    "Front",
    "FrontPoint",
    "InputError",
    "Learned",
    "Rules",
    "RunResult",
    "Solution",
    "System",
    "Tuned",
    "Verification",
    "Violation",
    "compare",
    "front",
    "learn",
    "load_rules",
    "load_system",
    "minimize",
    "parse_rules",
    "solve",
    "tune",
    "verify",
]

if TYPE_CHECKING:
    from fuzzyctl.api.comparing import Comparison, compare
    from fuzzyctl.api.estimators import FuzzyClassifier as FuzzyClassifier
    from fuzzyctl.api.estimators import FuzzyRegressor as FuzzyRegressor
    from fuzzyctl.api.fronts import Front, front
    from fuzzyctl.api.learned import Learned
    from fuzzyctl.api.learning import learn
    from fuzzyctl.api.rules import Rules, load_rules, parse_rules
    from fuzzyctl.api.solution import Solution
    from fuzzyctl.api.solving import solve
    from fuzzyctl.api.tuned import Tuned
    from fuzzyctl.api.tuning import tune
    from fuzzyctl.api.verifying import Verification, verify
    from fuzzyctl.comparison.results import ComparisonRow
    from fuzzyctl.dispatch.front.points import FrontPoint
    from fuzzyctl.dispatch.model.system import System
    from fuzzyctl.dispatch.readers.loading import load_system
    from fuzzyctl.dispatch.solver.solution import RunResult
    from fuzzyctl.dispatch.verification import Violation
    from fuzzyctl.language.explaining import Explanation
    from fuzzyctl.search.minimizing import minimize
else:
    # Imported on first use, so that `fuzzyctl --help` waits for neither NumPy nor numba.
    _MODULES = {
        "Comparison": "fuzzyctl.api.comparing",
        "ComparisonRow": "fuzzyctl.comparison.results",
        "Explanation": "fuzzyctl.language.explaining",
        "Rules": "fuzzyctl.api.rules",
        "Front": "fuzzyctl.api.fronts",
        "FrontPoint": "fuzzyctl.dispatch.front.points",
        "FuzzyClassifier": "fuzzyctl.api.estimators",
        "FuzzyRegressor": "fuzzyctl.api.estimators",
        "Learned": "fuzzyctl.api.learned",
        "RunResult": "fuzzyctl.dispatch.solver.solution",
        "Solution": "fuzzyctl.api.solution",
        "System": "fuzzyctl.dispatch.model.system",
        "Tuned": "fuzzyctl.api.tuned",
        "Verification": "fuzzyctl.api.verifying",
        "Violation": "fuzzyctl.dispatch.verification",
        "compare": "fuzzyctl.api.comparing",
        "front": "fuzzyctl.api.fronts",
        "learn": "fuzzyctl.api.learning",
        "load_rules": "fuzzyctl.api.rules",
        "load_system": "fuzzyctl.dispatch.readers.loading",
        "minimize": "fuzzyctl.search.minimizing",
        "parse_rules": "fuzzyctl.api.rules",
        "solve": "fuzzyctl.api.solving",
        "tune": "fuzzyctl.api.tuning",
        "verify": "fuzzyctl.api.verifying",
    }

    # Hidden from type checkers, which would otherwise accept any name.
    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module 'fuzzyctl' has no attribute {name!r}")
        return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__
