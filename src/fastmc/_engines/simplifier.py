"""The costly steps of simplification, taking their turns like an engine."""

from __future__ import annotations

from fastmc._engines.contract import Engine
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import Problem
from fastmc._simplify.refiner import Refiner

_STEPS_TO_START = 40  # for each literal
_SHARE = 0.5
_SHARE_AFTER_NO_GAIN = 0.2


class SimplifyingEngine(Engine):
    name = phase = "simplifying"

    def __init__(self, monitor: Monitor) -> None:
        self._refiner = Refiner(monitor)
        self._share = _SHARE

    def advance(self, problem: Problem, steps: int) -> Problem:
        if _SHARE * steps < _STEPS_TO_START * problem.size:
            return problem
        smaller = self._refiner.refine(problem, int(self._share * steps))
        self._share = _SHARE_AFTER_NO_GAIN if smaller is problem else _SHARE
        return smaller
