"""What `solve` returns."""

import copy
import dataclasses
from pathlib import Path
from typing import NamedTuple

from fuzzyctl.api.saving import output_paths
from fuzzyctl.dispatch.readers.dispatch_file import write_dispatch
from fuzzyctl.dispatch.solver.solution import SolutionFields
from fuzzyctl.dispatch.solver.solving import Solved, with_trace
from fuzzyctl.errors import InputError
from fuzzyctl.files import PathLike, is_page, write_whole
from fuzzyctl.report.json_output import to_json
from fuzzyctl.report.notebook import dispatch_table, html_table


class _Origin(NamedTuple):
    solved: Solved
    command: str


class Solution(SolutionFields):
    """The best run's dispatch, and a summary of every run. The fields are the keys of the JSON.

    Attributes:
        cost: The fuel cost, in $/h, or in $ over all hours.
        dispatch: MW for each unit. For several hours, a list of those for each hour.
        units: The units' names, in the same order.
        times: What the demand table calls the hours, if it does not just count them from 1.
        feasible: Whether every constraint holds to 1e-6 MW.
        imbalance: Output less loss less demand, in the hour where that is furthest from 0.
        loss: In MW, or in MWh over all hours.
        price: What one more MW of demand would cost, in $/MWh. A list for several periods.
        emission: The total over all periods. None if no unit has an emission curve.
        reserve: The spinning reserve held, in MW. A list for several periods; None if not asked.
        curtailment: The available MW left unused, likewise. None without an availability.
        lower_bound: No feasible dispatch costs less, with its priced emission. None if unknown.
        runs: A `RunResult` for each run.
        system, method, rules, preset, seed: What was run. The method is "direct" with no search.

    Example:
        >>> solution = fuzzyctl.solve("valve3", seed=1)
        >>> solution
        <Solution of 'valve3': cost 8234.0717, feasible, seed 1>
        >>> solution.save("dispatch.csv")
    """

    # No field, so that `asdict`, `vars` and `==` see only the figures.
    __slots__ = ("_origin",)
    _origin: _Origin

    def save(self, path: PathLike) -> None:
        """Write a file whole, or leave it as it was.

        Args:
            path: Its suffix chooses the content. `.json` is the whole result, `.html` the report,
                and `.xlsx` or `.tsv` the dispatch. Any other gives the dispatch as CSV.
        """
        origin = getattr(self, "_origin", None)
        (path,) = output_paths(path, None, origin.solved.inputs if origin else ())
        if path.suffix.lower() == ".json":
            write_whole(path, solution_json(self) + "\n")
        elif origin is None:
            raise InputError(f"{path}: a changed copy of a solution can be saved only as .json")
        elif is_page(path):
            _write_page(path, origin)
        else:
            write_dispatch(path, origin.solved.system, self.dispatch)

    def __repr__(self) -> str:
        answer = "feasible" if self.feasible else "not feasible"
        return f"<Solution of {self.system!r}: cost {self.cost:.4f}, {answer}, seed {self.seed}>"

    def _repr_html_(self) -> str:
        totals: dict[str, object] = {
            "system": self.system,
            "cost": f"{self.cost:.4f}",
            "lower bound": "none" if self.lower_bound is None else f"{self.lower_bound:.4f}",
            "feasible": "yes" if self.feasible else "no",
            "seed": self.seed,
        }
        if self.emission is not None:
            totals["emission"] = self.emission
        if isinstance(self.price, float):
            totals["price"] = self.price
        headers, rows = dispatch_table(self.units, self.dispatch, self.times)
        return html_table(list(totals), [list(totals.values())]) + html_table(headers, rows)


def solution_of(solved: Solved, command: str) -> Solution:
    solution = Solution(**vars(solved.solution))
    if search := solved.search:  # a copy of the problem leaves its working arrays behind
        search = dataclasses.replace(search, problem=copy.copy(search.problem))
    solution._origin = _Origin(dataclasses.replace(solved, search=search), command)
    return solution


def solved_behind(solution: Solution) -> Solved:
    return solution._origin.solved


def solution_json(solution: Solution) -> str:
    return to_json(dataclasses.asdict(solution))


def _write_page(path: Path, origin: _Origin) -> None:
    from fuzzyctl.report.pages.solution import solution_page  # matplotlib is slow to import

    write_whole(path, solution_page(with_trace(origin.solved), origin.command))
