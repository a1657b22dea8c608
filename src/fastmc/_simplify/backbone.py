"""The backbone: literals that hold in every model (Janota, Lynce and Marques-Silva).

Each is added as a unit only once the solver has refuted its negation, so the models stay the same.
"""

from __future__ import annotations

from fastmc._model.problem import NO_MODELS, SUPPORT, Problem
from fastmc._model.record import replace
from fastmc._simplify.budgeted_solver import BudgetedSolver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_MODELS_WORTH = 12


def add_backbone(problem: Problem, steps: int, checkpoint: Callable[[], None]) -> Problem:
    """Test literals while `steps` last, and for longer if even one model is hard to find."""
    solver = BudgetedSolver(problem, 1, steps, checkpoint)
    model, cost = solver.solve([], float("inf"))  # No count can do without this call.
    if not model:
        return NO_MODELS
    solver.grant(steps + _MODELS_WORTH * cost)
    variables = sorted(range(1, problem.num_vars + 1), key=lambda v: problem.roles[v] == SUPPORT)
    candidates = [variable if model[variable] else -variable for variable in variables]
    clauses = problem.clauses[:]
    while candidates and solver.steps_left > 0:
        literal = candidates.pop()
        answer = solver.ask([-literal], solver.steps_left)
        if answer is False:
            solver.solver.add_clause([literal])
            clauses.extend((literal, 0))
        elif answer:
            candidates = [kept for kept in candidates if answer[abs(kept)] == (kept > 0)]
    return replace(problem, clauses=clauses)
