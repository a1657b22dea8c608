"""Padoa's test: the rest of the support fixes x unless two models differ in it on x alone."""

from __future__ import annotations

from collections import Counter

from fastmc._literals import shift_variables
from fastmc._record import replace
from fastmc._simplify.problem import DEFINED, Problem
from fastmc._solver import Solver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def shrink_support(
    problem: Problem, conflicts: int, budget: int, checkpoint: Callable[[], None]
) -> Problem:
    """Test support variables, rarest first, with `conflicts` for each and `budget` steps in all.

    A variable leaves only on a proof, and only if those that are still in the support fix it.
    """
    offset = problem.num_vars
    solver = Solver(3 * offset, checkpoint)
    solver.add_clauses(problem.clauses)
    solver.add_clauses(shift_variables(problem.clauses, offset))
    for variables, parity in problem.xors:
        solver.add_xor(variables, parity)
        solver.add_xor([variable + offset for variable in variables], parity)
    occurrences = Counter(map(abs, problem.clauses))
    candidates = sorted(problem.support(), key=lambda v: (-occurrences[v], v))
    agreements = [variable + 2 * offset for variable in candidates]
    for variable, agree in zip(candidates, agreements, strict=True):
        solver.add_clause([-agree, -variable, variable + offset])
        solver.add_clause([-agree, variable, -variable - offset])
    roles = bytearray(problem.roles)
    while candidates and budget > 0:
        variable, agree = candidates.pop(), agreements.pop()
        answer = solver.solve([*agreements, variable, -variable - offset], conflicts)
        budget -= problem.size * (1 if answer is not None else 1 + conflicts // 20)
        if answer is False:
            roles[variable] = DEFINED
            solver.add_clause([-agree])
        else:
            solver.add_clause([agree])
    return replace(problem, roles=bytes(roles))
