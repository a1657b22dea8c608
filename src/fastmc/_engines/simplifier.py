"""The costly steps of simplification, taking their turns like an engine."""

from __future__ import annotations

from fastmc._engines.contract import Engine
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import Problem
from fastmc._simplify.refiner import Refiner

_SHARE = 0.5


class SimplifyingEngine(Engine):
    name = phase = "simplifying"

    def __init__(self, monitor: Monitor) -> None:
        self._refiner = Refiner(monitor)

    def advance(self, problem: Problem, steps: int) -> Problem:
        return self._refiner.refine(problem, int(_SHARE * steps))
