"""The order in which a count tries things: simplification, exact counters, hashing.

Each is imported only when it is needed, since start-up is most of a small count's time.
"""

from __future__ import annotations

from fastmc._engines.monitor import Monitor
from fastmc._model.formula import Formula
from fastmc._model.problem import Problem, from_formula
from fastmc._model.record import Record
from fastmc._simplify.pipeline import count_cheap_components, simplify
from fastmc.parameters import Parameters

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Budgets are set for the SAT calls of the default parameters, and grow with their square root.
_DEFAULT_CALLS = 66
_FIRST_EXACT_STEPS = 1_000_000


class Plan(Record):
    parameters: Parameters
    seed: int
    simplify: bool
    exact_seconds: float | None
    jobs: int
    executor: Any


def answer(formula: Formula, plan: Plan, monitor: Monitor) -> tuple[int, str]:
    """The count, and what produced it: only "hashing" is approximate."""
    monitor.enter("simplifying")
    problem = from_formula(formula)
    if plan.exact_seconds is None:
        return _own_answer(problem, plan, monitor)
    from fastmc._engines.ganak import race

    return race(
        problem, plan.exact_seconds, plan.jobs, monitor, lambda: _own_answer(problem, plan, monitor)
    )


def _own_answer(problem: Problem, plan: Plan, monitor: Monitor) -> tuple[int, str]:
    def finish(rest: Problem, log2_guess: float | None) -> tuple[int, str]:
        if rest.solved:
            return rest.factor, "fastmc-exact"
        from fastmc._engines.hashing.engine import count_by_hashing

        number, is_exact = count_by_hashing(rest, log2_guess, plan, monitor)
        return number, "fastmc-exact" if is_exact else "hashing"

    if plan.simplify:
        effort = (plan.parameters.rounds * plan.parameters.thresh / _DEFAULT_CALLS) ** 0.5
        problem = simplify(problem, monitor.checkpoint)
        steps = int(_FIRST_EXACT_STEPS * effort)
        problem = count_cheap_components(problem, steps, monitor.checkpoint)
        if not problem.solved:
            from fastmc._counting.escalation import escalate

            return escalate(problem, effort, plan.jobs, monitor, finish)
    return finish(problem, None)
