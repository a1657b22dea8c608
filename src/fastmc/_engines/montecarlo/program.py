"""A problem laid out for the kernels in lanes.h: its coins, and its clauses in a good order."""

from __future__ import annotations

from array import array

from fastmc._model.literals import split_clauses
from fastmc._model.problem import Problem
from fastmc._simplify.database import Database
from fastmc._simplify.gates import gate_definitions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_HALF = 1 << 63


class Program:
    """The support comes first, then each gate's output after its inputs, then all other variables.

    A clause stands with its last variable. A gate's clauses leave its output no choice once its
    inputs have values, so one pass settles everything before the offset `first_open`.
    """

    def __init__(self, problem: Problem, checkpoint: Callable[[], None]) -> None:
        """`problem` has no XORs."""
        self.problem = problem
        support = problem.support()
        gates = gate_definitions(Database(problem, checkpoint))
        others = sorted(set(range(1, problem.num_vars + 1)) - {*support, *gates})
        self.derived = array("i", [*gates, *others])
        self.coins = array("Q", [word for v in support for word in (2 * v, 0, _HALF)])
        self.total = 1 << len(support)
        places = [0] * (2 * problem.num_vars + 1)  # by literal, counting negative ones from the end
        for place, variable in enumerate(self.derived, 1):
            places[variable] = places[-variable] = place
        clauses = split_clauses(problem.clauses)
        for clause in clauses:
            clause.sort(key=places.__getitem__, reverse=True)
        clauses.sort(key=lambda clause: (places[clause[0]], len(clause)))
        checkpoint()
        self.clauses = array("i")
        self.first_open = 0
        for clause in clauses:
            place = places[clause[0]]
            implied = (
                sum(places[x] > len(gates) for x in clause) if place > len(gates) else place > 0
            )
            self.clauses.extend(
                [len(clause), implied, *[2 * x if x > 0 else 1 - 2 * x for x in clause]]
            )
            if place <= len(gates):
                self.first_open = len(self.clauses)
