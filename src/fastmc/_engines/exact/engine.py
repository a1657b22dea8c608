"""Counts the components that take few steps, and leaves the others."""

from __future__ import annotations

from fastmc._engines.contract import EXACT, Answer, Engine
from fastmc._engines.exact.components import count_components
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import Problem
from fastmc._simplify.database import Database
from fastmc._simplify.parity import without_xors


class ExactEngine(Engine):
    name = "exact"
    phase = "counting exactly"

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor

    def advance(self, problem: Problem, steps: int | None) -> Answer | Problem:
        db = Database(without_xors(problem), self._monitor.checkpoint)
        count_components(db, 2**62 if steps is None else steps)
        rest = db.export()
        if rest.solved:
            return Answer(count=rest.factor, by=EXACT)
        # What is left has its XORs as clauses, which are much harder on the solver.
        return problem if problem.xors or rest.num_vars == problem.num_vars else rest
