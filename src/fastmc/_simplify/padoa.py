"""Padoa's test: the rest of the support fixes x unless two models differ in it on x alone."""

from __future__ import annotations

from collections import Counter

from fastmc._model.problem import DEFINED, Problem
from fastmc._model.record import replace
from fastmc._simplify.budgeted_solver import BudgetedSolver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def shrink_support(
    problem: Problem, steps: int, checkpoint: Callable[[], None]
) -> tuple[Problem, bool]:
    """Test support variables, rarest first, while `steps` last.

    A variable leaves only on a proof, and only if those that are still in the support fix it.
    Also returns whether every test was decided, so that trying again would gain nothing.
    """
    offset = problem.num_vars
    occurrences = Counter(map(abs, problem.clauses))
    candidates = sorted(problem.support(), key=lambda v: (-occurrences[v], v))
    agreements = [variable + 2 * offset for variable in candidates]
    solver = BudgetedSolver(problem, 2, steps, checkpoint)
    for variable, agree in zip(candidates, agreements, strict=True):
        solver.solver.add_clause([-agree, -variable, variable + offset])
        solver.solver.add_clause([-agree, variable, -variable - offset])
    roles = bytearray(problem.roles)
    all_decided = True
    while candidates and solver.steps_left > 0:
        variable, agree = candidates.pop(), agreements.pop()
        answer = solver.ask([*agreements, variable, -variable - offset], steps / 8)
        all_decided &= answer is not None
        if answer is False:
            roles[variable] = DEFINED
            solver.solver.add_clause([-agree])
        else:
            solver.solver.add_clause([agree])
    return replace(problem, roles=bytes(roles)), all_decided and not candidates
