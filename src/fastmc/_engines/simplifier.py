"""The costly steps of simplification, taking their turns like an engine."""

from __future__ import annotations

from fastmc import _tuning as tuned
from fastmc._engines.contract import GAINING, STALLED, Budget, Engine, Facts, Plan, Turn
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import SUPPORT, Problem
from fastmc._model.record import replace
from fastmc._simplify.refiner import Refiner


class SimplifyingEngine(Engine):
    phase = "simplifying"

    def __init__(self, plan: Plan, monitor: Monitor) -> None:
        super().__init__(plan, monitor)
        self._refiner = Refiner(monitor, plan.cores)
        self._gained = True

    def advance(self, problem: Problem, budget: Budget, known: Facts) -> Turn:
        start = tuned.ENCODING_START if problem.linear else tuned.SIMPLIFIER_START
        if budget.share(budget.steps, GAINING) < start * problem.size:
            return Turn(left=problem)
        given, refiner, before_turn = problem, self._refiner, self._refiner.work.copy()
        self._gained |= refiner.adopt_model(known.model or {})
        refiner.compressed, refiner.tests.cores_taken = known.compressed, 1
        # A search that is near its end would not start again for a smaller problem.
        is_late = 0 < known.search_ahead < tuned.PROMISING_PROGRESS * budget.steps
        is_gaining = (self._gained or refiner.is_in_first_search) and not is_late
        steps = budget.share(budget.steps, GAINING if is_gaining else STALLED)
        if not is_gaining and known.guess and budget.steps >= tuned.LONG_ROUNDS_TURN:
            steps *= 2
        if not is_gaining and self._plan.cores > 2:
            steps /= 2  # More cores should then save time, not add work.
        for attempt in range(tuned.SIMPLIFIER_ATTEMPTS):
            before, problem = problem, refiner.refine(problem, int(steps * 1.5**attempt))
            # While it shrinks quickly, the other engines' turns would be wasted on it.
            spent = refiner.work["steps"] - before_turn["steps"]
            is_slow = _measure(problem) > tuned.SIMPLIFIER_QUICK_GAIN * _measure(before)
            if is_slow or spent > tuned.SIMPLIFIER_MOST_TURNS * budget.steps:
                break
        self._gained = _measure(problem) < tuned.SIMPLIFIER_SLOW_GAIN * _measure(given)
        facts = Facts(compressed=refiner.compressed, simplifying_cores=refiner.tests.cores_taken)
        if refiner.model:
            facts = replace(facts, at_least=problem.factor, satisfiable=True, model=refiner.model)
        return Turn(left=problem, facts=facts, work=refiner.work - before_turn)


def _measure(problem: Problem) -> int:
    return problem.roles.count(SUPPORT) * problem.num_vars + 1
