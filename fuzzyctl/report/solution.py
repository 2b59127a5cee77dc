"""A solve's result in words, for the terminal and for the page."""

import math
import statistics
from collections.abc import Sequence

from fuzzyctl.dispatch.solver.solving import Solved
from fuzzyctl.dispatch.verification import Violation
from fuzzyctl.report import dispatch
from fuzzyctl.report.console import console, print_facts

EXPECTED_IMBALANCE = (
    "An imbalance is expected under the paper's preset, which penalises a shortfall but does not "
    "enforce the balance."
)
INTERRUPTED = "Interrupted: this is the best dispatch so far."

_SMALLEST_GAP = 1e-4  # per cent


def print_solution(solved: Solved) -> None:
    screen, system = console(), solved.system
    outputs, prices = solved.solution.dispatch, solved.solution.price
    dispatch.print_verdict(screen, verdict(solved), unexpected_violations(solved))
    dispatch.print_outputs(screen, system, outputs, solved.check, prices, "--out FILE writes them")
    screen.print()
    print_facts(screen, result_facts(solved) + method_facts(solved))


def unexpected_violations(solved: Solved) -> Sequence[Violation]:
    """The paper's penalty leaves the balance off by design, so that alone does not count."""
    violations = solved.check.violations
    if solved.solution.preset is None:
        return violations
    ordered = sorted(violations, key=lambda violation: violation.kind == "balance")
    return ordered if ordered and ordered[0].kind != "balance" else []


def verdict(solved: Solved) -> str:
    check, noun = solved.check, dispatch.dispatch_noun(solved.system)
    cost = dispatch.cost_words(solved.system, check)
    if unexpected_violations(solved):
        return f"No feasible {noun} was found. The best one costs {cost}."
    if not check.feasible:
        side = "over" if check.imbalance > 0 else "under"
        worst = " at worst" * (len(solved.system.demand) > 1)
        off = f"{abs(check.imbalance):.4g} MW {side} demand{worst}"
        return f"The best {noun} found costs {cost}, and is {off}. {EXPECTED_IMBALANCE}"
    found, bound = f"Found a feasible {noun} that costs {cost}.", solved.solution.lower_bound
    if bound is None or not check.objective:
        return found
    percent = 100 * (check.objective - bound) / abs(check.objective)
    return f"{found} The optimum is at most {_rounded_up(percent):g}% lower."


def result_facts(solved: Solved) -> list[tuple[str, str]]:
    system, check = solved.system, solved.check
    known = [] if system.best_known is None else [("Best known", f"{system.best_known:.4f}")]
    is_excused = not (check.feasible or unexpected_violations(solved))
    return [
        *dispatch.costs(system, check),
        ("Lower bound", _bound(solved)),
        *known,
        *_price(solved),
        *dispatch.totals(system, check),
        ("Feasible", "no: off balance, as expected") if is_excused else dispatch.feasibility(check),
    ]


def method_facts(solved: Solved) -> list[tuple[str, str]]:
    solution = solved.solution
    if solved.search is None:
        count, seconds = solution.runs[0].evaluations, solution.runs[0].seconds
        work = f"{count} quadratic programme{'s' * (count > 1)} in {seconds:.3f} s"
        return [("Method", f"direct, as a convex system needs no search: {work}")]
    return [
        ("Method", f"{solution.method}, {solved.search.problem.way}"),
        *([("Rules", solution.rules)] if solution.rules else []),
        *_runs(solved),
        ("Seed", str(solution.seed)),
    ]


def _rounded_up(percent: float) -> float:
    """A gap to two digits, so that "at most" stays true."""
    value = max(percent, _SMALLEST_GAP)
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.ceil(round(value / step, 9)) * step


def _price(solved: Solved) -> list[tuple[str, str]]:
    price, system = solved.solution.price, solved.system
    if price is None:
        return []
    if isinstance(price, float):
        words = f"{price:z.4f} $/MWh"
    else:
        highest = system.hour_name(price.index(max(price)))
        words = f"{min(price):z.4f} to {max(price):z.4f} $/MWh, highest in {highest}"
    if solved.search and any(fuel.e for unit in system.units for fuel in unit.fuels):
        words += " (local: valve points make it jump, even below 0)"
    return [("Marginal price", words)]


def _bound(solved: Solved) -> str:
    solution = solved.solution
    if solution.lower_bound is None:
        return "not computed, after the interruption" if solution.interrupted else "none is known"
    objective = solved.check.objective
    if objective < solution.lower_bound or unexpected_violations(solved):
        return f"{solution.lower_bound:.4f}, for dispatches that are feasible"
    gap = objective - solution.lower_bound
    share = ""
    if objective:
        percent = 100 * gap / abs(objective)
        share = f" ({'under ' * (percent < _SMALLEST_GAP)}{_rounded_up(percent):g}%)"
    return f"{solution.lower_bound:.4f}, a gap of {gap:.4f}{share}"


def _runs(solved: Solved) -> list[tuple[str, str]]:
    runs = solved.solution.runs
    evaluations = statistics.fmean(run.evaluations for run in runs)
    effort = f"{evaluations:,.0f} evaluations in {statistics.fmean(r.seconds for r in runs):.3f} s"
    if len(runs) == 1:
        return [("Search", effort)]
    values = [run.fitness for run in runs]
    spread = f"min {min(values):.4f}, mean {statistics.fmean(values):.4f}, max {max(values):.4f}"
    feasible = sum(run.feasible for run in runs)
    counted = "" if solved.solution.preset else f", of which {feasible} feasible"
    is_penalised = solved.solution.preset or feasible < len(runs)
    return [
        ("Runs", f"{len(runs)}{counted}; on average {effort}"),
        ("Fitness", f"{spread} (cost plus penalty)") if is_penalised else ("Their costs", spread),
    ]
