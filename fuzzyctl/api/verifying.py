"""`fuzzyctl.verify`, its result, and the steps that it shares with the command."""

import math
import numbers
from dataclasses import asdict, dataclass, field
from typing import NamedTuple, Unpack

from fuzzyctl.api.frontend import Frontend, python_frontend
from fuzzyctl.api.keywords import with_system_options
from fuzzyctl.api.saving import output_paths
from fuzzyctl.api.solution import Solution
from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch import verification
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, System
from fuzzyctl.dispatch.readers.columns import Choices
from fuzzyctl.dispatch.readers.dispatch_file import read_dispatch
from fuzzyctl.dispatch.readers.loading import load_system
from fuzzyctl.dispatch.readers.options import SystemLike, SystemOptions, TableLike
from fuzzyctl.dispatch.readers.result_file import result_outputs
from fuzzyctl.dispatch.verification import Violation
from fuzzyctl.errors import InputError
from fuzzyctl.files import PathLike, write_whole
from fuzzyctl.report.json_output import to_json
from fuzzyctl.report.notebook import html_table
from fuzzyctl.tables.grid import Style


@dataclass(frozen=True, repr=False)
class Verification:
    """What a dispatch costs and what it breaks.

    Attributes:
        cost: The fuel cost, in $/h, or in $ over all hours.
        feasible: Whether every constraint holds, within the tolerance.
        imbalance: Output less loss less demand, in the hour where that is furthest from 0.
        loss: In MW, or in MWh over all hours.
        violations: A `Violation` for each broken constraint, in order of time.
        emission, reserve, curtailment: As in a `Solution`; None where they do not apply.
        notes: How the tables were read. The JSON has all the fields but this one.

    Example:
        >>> verification = fuzzyctl.verify("valve3", [300, 400, 100])
        >>> verification.feasible, verification.imbalance
        (False, -50.0)
        >>> print(verification.violations[0])
        output is 50 MW under demand
    """

    cost: float
    feasible: bool
    imbalance: float
    loss: float
    violations: list[Violation]
    notes: tuple[str, ...] = field(default=(), compare=False)
    emission: float | None = None
    reserve: float | list[float] | None = None
    curtailment: float | list[float] | None = None

    def save(self, path: PathLike) -> None:
        """Write what `fuzzyctl verify --json` prints.

        Args:
            path: A .json file.
        """
        (path,) = output_paths(path, None, ())
        if path.suffix.lower() != ".json":
            raise InputError(f"{path}: a verification is JSON, so its name must end in .json")
        write_whole(path, verification_json(self) + "\n")

    def __repr__(self) -> str:
        count = len(self.violations)
        answer = "feasible" if self.feasible else f"{count:,} violation{'s' * (count > 1)}"
        return f"<Verification: cost {self.cost:.4f}, {answer}>"

    def _repr_html_(self) -> str:
        totals = [f"{self.cost:.4f}", "yes" if self.feasible else "no", self.imbalance, self.loss]
        page = html_table(["cost", "feasible", "imbalance", "loss"], [totals])
        rows = [[v.kind, v.hour, v.unit, v.amount, v.message] for v in self.violations]
        headers = ["kind", "hour", "unit", "amount", "message"]
        return page + html_table(headers, rows, "Violations") if rows else page


class Verified(NamedTuple):
    """A verification, with all that went into it, for the terminal."""

    verification: Verification
    system: System
    outputs: Floats
    details: verification.DispatchCheck


@with_system_options
def verify(
    system: SystemLike,
    dispatch: TableLike | Solution,
    *,
    tolerance: float | None = None,
    **options: Unpack[SystemOptions],
) -> Verification:
    """Check anyone's dispatch: its cost, its imbalance and each violation.

    Args:
        system: A bundled name, a path, a table of units, or what `load_system` returned.
        dispatch: MW for each unit in order, or a list of those for each hour. Or a table with
            the columns unit and mw, or with a column for each unit. Or a `Solution` or its JSON.
        tolerance: The MW by which a constraint may be missed, for rounded figures; 1e-6 if None.
        **options: `demand`, `losses` and the other keywords of `load_system`.

    Returns:
        The verification. A broken constraint is no error: see its `feasible`.

    Raises:
        InputError: The input cannot be used, or the dispatch does not fit the system.

    Example:
        >>> fuzzyctl.verify("valve3", [300, 400, 150])
        <Verification: cost 8234.2209, feasible>
    """
    frontend = python_frontend("verify", options)
    return run_verify(system, dispatch, tolerance, options, frontend).verification


def run_verify(
    system: SystemLike,
    dispatch: TableLike | Solution,
    tolerance: float | None,
    options: SystemOptions,
    frontend: Frontend,
) -> Verified:
    tolerance = TOLERANCE_MW if tolerance is None else tolerance
    if not (isinstance(tolerance, numbers.Real) and 0 <= tolerance < math.inf):
        raise InputError(f"--tolerance must be 0 MW or more, not {tolerance!r:.60}")
    loaded = load_system(system, **options)
    frontend.show_notes(loaded.notes)
    notes: tuple[str, ...] = ()
    if isinstance(dispatch, Solution):
        outputs = result_outputs(vars(dispatch), "dispatch", loaded)
    else:
        style = Style(options.get("decimal"), options.get("encoding"))
        choices = Choices.parse(options.get("columns"))
        outputs, notes = read_dispatch(dispatch, loaded, choices, style)
    frontend.show_notes(notes)
    found = verification.verify(loaded, outputs, tolerance)
    result = Verification(
        cost=found.cost,
        feasible=found.feasible,
        imbalance=found.imbalance,
        loss=found.loss,
        violations=list(found.violations),
        notes=(*loaded.notes, *notes),
        emission=found.emission,
        reserve=verification.by_period(found.reserve),
        curtailment=verification.by_period(found.curtailment),
    )
    return Verified(result, loaded, outputs, found)


def verification_json(result: Verification) -> str:
    return to_json({key: value for key, value in asdict(result).items() if key != "notes"})
