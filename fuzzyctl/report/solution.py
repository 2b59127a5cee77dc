"""A solve's result in the terminal."""

import statistics

from fuzzyctl.dispatch.solver.solving import Solved
from fuzzyctl.report.console import console
from fuzzyctl.report.dispatch import print_facts, print_outputs, print_violations, totals


def print_solution(solved: Solved) -> None:
    screen, system = console(), solved.problem.system
    print_outputs(screen, system, solved.solution.dispatch, solved.check, "--out FILE writes them")
    screen.print()
    print_facts(screen, facts(solved))
    print_violations(screen, solved.check)


def facts(solved: Solved) -> list[tuple[str, str]]:
    """Labels and values, for the terminal and the HTML report."""
    solution, system = solved.solution, solved.problem.system
    cost, *others = totals(system, solved.check)
    known = [] if system.best_known is None else [("Best on record", f"{system.best_known:.4f}")]
    method = solution.method + (f" with the rules {solution.rules}" if solution.rules else "")
    return [
        cost,
        ("Lower bound", _bound(solved)),
        *known,
        *others,
        ("Method", f"{method}, {solved.problem.way}"),
        *_runs(solved),
        ("Seed", str(solution.seed)),
    ]


def _bound(solved: Solved) -> str:
    solution = solved.solution
    if solution.lower_bound is None:
        return "not sought, after the interruption" if solution.interrupted else "none is known"
    if solution.cost < solution.lower_bound or not (solution.feasible or solution.preset):
        return f"{solution.lower_bound:.4f}, for dispatches that are feasible"
    gap = solution.cost - solution.lower_bound
    share = f" ({gap / abs(solution.cost):.4%})" if solution.cost else ""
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
