"""A solver for steps that ask many questions, with a budget that only refutations renew."""

from __future__ import annotations

from fastmc._model.literals import shift_variables
from fastmc._model.problem import Problem
from fastmc._sat.solver import Solver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fastmc._sat.solver import Answer

_QUICK_CONFLICTS = 30
_STEPS_PER_CONFLICT = 3000
_REWARD = 4  # A refutation earns this many times its cost.


class BudgetedSolver:
    """Holds `copies` of a problem. With n variables, copy k of v is v + k n."""

    def __init__(
        self, problem: Problem, copies: int, steps: int, checkpoint: Callable[[], None]
    ) -> None:
        self.solver = Solver(copies * problem.num_vars, checkpoint, refuting=True)
        for copy in range(copies):
            offset = copy * problem.num_vars
            self.solver.add_clauses(shift_variables(problem.clauses, offset))
            for variables, parity in problem.xors:
                self.solver.add_xor([variable + offset for variable in variables], parity)
        self._call_cost = copies * (problem.size + 20 * problem.num_vars) // 2
        self.grant(steps)

    def grant(self, steps: int) -> None:
        self.steps_left = self._granted = steps

    def ask(self, assumptions: list[int], most_steps: float) -> Answer:
        answer, cost = self.solve(assumptions, most_steps)
        if answer is False:
            self.steps_left = min(self.steps_left + _REWARD * cost, 2 * self._granted)
        else:
            self.steps_left -= cost
        return answer

    def solve(self, assumptions: list[int], most_steps: float) -> tuple[Answer, int]:
        """The solver reports no effort, so the cost is that of the tries that ran out."""
        conflicts, cost = _QUICK_CONFLICTS, self._call_cost
        while (answer := self.solver.solve(assumptions, conflicts)) is None:
            cost += self._call_cost + _STEPS_PER_CONFLICT * conflicts
            if cost >= most_steps:
                break
            conflicts = int(min(3 * conflicts, (most_steps - cost) / _STEPS_PER_CONFLICT + 1))
        return answer, cost
