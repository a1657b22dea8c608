"""The costly steps of simplification, taking their turns like an engine."""

from __future__ import annotations

from fastmc import _tuning as tuned
from fastmc._engines.contract import Engine
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import SUPPORT, Problem
from fastmc._simplify.refiner import Refiner


class SimplifyingEngine(Engine):
    name = phase = "simplifying"

    def __init__(self, monitor: Monitor) -> None:
        self._refiner = Refiner(monitor)
        self._monitor = monitor
        self._gained = True

    def advance(self, problem: Problem, steps: int) -> Problem:
        if tuned.SIMPLIFIER_SHARE * steps < tuned.SIMPLIFIER_START * problem.size:
            return problem
        given = problem
        self._gained |= self._refiner.adopt_model(self._monitor.model)
        share = (
            tuned.SIMPLIFIER_SHARE
            if self._gained or self._refiner.is_in_first_search
            else tuned.SIMPLIFIER_SHARE_STALLED
        )
        for attempt in range(tuned.SIMPLIFIER_ATTEMPTS):
            before = problem
            problem = self._refiner.refine(problem, int(share * steps * 1.5**attempt))
            # While it shrinks quickly, the other engines' turns would be wasted on it.
            if _measure(problem) > tuned.SIMPLIFIER_QUICK_GAIN * _measure(before):
                break
        if self._refiner.has_model:
            self._monitor.is_satisfiable = True
            self._monitor.proved_at_least(problem.factor)
        self._gained = _measure(problem) < tuned.SIMPLIFIER_SLOW_GAIN * _measure(given)
        return problem


def _measure(problem: Problem) -> int:
    return problem.roles.count(SUPPORT) * problem.num_vars + 1
