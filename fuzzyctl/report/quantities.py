"""What a search's figures are called, in tables and on axes."""

from fuzzyctl.dispatch.solver.problem import DispatchProblem, PenaltyProblem


def money(problem: DispatchProblem) -> str:
    return "$/h" if len(problem.system.demand) == 1 else "$"


def measure(problem: DispatchProblem) -> str:
    """With repair there is no penalty, so fitness is plain cost."""
    return "fitness" if isinstance(problem, PenaltyProblem) else "cost"


def quantity(problem: DispatchProblem) -> str:
    return f"{measure(problem)} in {money(problem)}"
