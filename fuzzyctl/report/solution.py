"""A solve's result in the terminal."""

import statistics

from fuzzyctl.dispatch.solver.solving import Solved
from fuzzyctl.report.console import console
from fuzzyctl.report.dispatch import costs, print_facts, print_outputs, print_violations, totals


def print_solution(solved: Solved) -> None:
    screen, system = console(), solved.system
    outputs, prices = solved.solution.dispatch, solved.solution.price
    print_outputs(screen, system, outputs, solved.check, prices, "--out FILE writes them")
    screen.print()
    print_facts(screen, facts(solved))
    print_violations(screen, solved.check)


def facts(solved: Solved) -> list[tuple[str, str]]:
    """Labels and values, for the terminal and the HTML report."""
    system = solved.system
    known = [] if system.best_known is None else [("Best on record", f"{system.best_known:.4f}")]
    return [
        *costs(system, solved.check),
        ("Lower bound", _bound(solved)),
        *known,
        *_price(solved),
        *totals(system, solved.check),
        *_method(solved),
    ]


def _price(solved: Solved) -> list[tuple[str, str]]:
    price = solved.solution.price
    if price is None:
        return []
    if isinstance(price, float):
        return [("Price", f"{price:z.4f} $/MWh")]
    highest = solved.system.hour_name(price.index(max(price)))
    return [("Price", f"{min(price):z.4f} to {max(price):z.4f} $/MWh, highest in {highest}")]


def _method(solved: Solved) -> list[tuple[str, str]]:
    solution = solved.solution
    if solved.search is None:
        count, seconds = solution.runs[0].evaluations, solution.runs[0].seconds
        work = f"{count} quadratic programme{'s' * (count > 1)} in {seconds:.3f} s"
        return [("Method", f"direct, with no search, as the system is convex: {work}")]
    method = solution.method + (f" with the rules {solution.rules}" if solution.rules else "")
    way = solved.search.problem.way
    return [("Method", f"{method}, {way}"), *_runs(solved), ("Seed", str(solution.seed))]


def _bound(solved: Solved) -> str:
    solution = solved.solution
    if solution.lower_bound is None:
        return "not sought, after the interruption" if solution.interrupted else "none is known"
    objective = solved.check.objective
    if objective < solution.lower_bound or not (solution.feasible or solution.preset):
        return f"{solution.lower_bound:.4f}, for dispatches that are feasible"
    gap = objective - solution.lower_bound
    share = f" ({gap / abs(objective):.4%})" if objective else ""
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
    return [
        ("Runs", f"{len(runs)}, of which {feasible} feasible; on average {effort}"),
        ("Fitness", spread),
    ]
