"""What a search's figures are called, in tables and on axes."""

from fuzzyctl.dispatch.solver.penalty import Q
from fuzzyctl.dispatch.solver.problem import DispatchProblem, PenaltyProblem
from fuzzyctl.report.dispatch_tables import money


def measure(problem: DispatchProblem) -> str:
    """With repair there is no penalty, so fitness is plain cost."""
    if isinstance(problem, PenaltyProblem):
        return "fitness"
    return "cost with emission" if problem.system.emission_price else "cost"


def quantity(problem: DispatchProblem) -> str:
    return f"{measure(problem)} in {money(problem.system)}"


def search_terms(problem: DispatchProblem) -> str:
    """Defines the words in which a search is described."""
    evaluation = "An evaluation scores one candidate dispatch."
    if isinstance(problem, PenaltyProblem):
        penalty = f"{Q:g} $/h for each MW short of demand or outside a limit"
        return f"{evaluation} Fitness is its cost plus a penalty of {penalty}."
    return (
        f"{evaluation} Repair makes each candidate meet the constraints, and polish is a local "
        "search from the best one."
    )
