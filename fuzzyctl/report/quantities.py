"""What a search's figures are called, in tables and on axes."""

from fuzzyctl.dispatch.solver.problem import DispatchProblem, PenaltyProblem


def money(problem: DispatchProblem) -> str:
    return "$/h" if problem.system.is_one_hour else "$"


def measure(problem: DispatchProblem) -> str:
    """With repair there is no penalty, so fitness is plain cost."""
    if isinstance(problem, PenaltyProblem):
        return "fitness"
    return "cost with emission" if problem.system.emission_price else "cost"


def quantity(problem: DispatchProblem) -> str:
    return f"{measure(problem)} in {money(problem)}"
