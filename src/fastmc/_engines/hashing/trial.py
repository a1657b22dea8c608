"""Finds out how hard a problem is to hash, on a random stream that no round uses."""

from __future__ import annotations

from fastmc._core import gallop
from fastmc._engines.hashing.cells import CellCounter
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import Problem

_SEED = 0
_ROUND = 2**64 - 1


class Trial:
    def __init__(self, problem: Problem, monitor: Monitor) -> None:
        self.problem = problem
        self._monitor = monitor
        self._counter = CellCounter(problem, _SEED, _ROUND, (), monitor.checkpoint)
        self._search = gallop(len(problem.support()))
        self._query = next(self._search)

    def run(self, conflicts: int) -> float | None:
        """A guess at log2 of the count, or None once a probe needs more than `conflicts`."""
        while True:
            self._monitor.sat_calls += 1
            if (size := self._counter.count(*self._query, conflicts)) is None:
                return None
            self._monitor.proved_at_least(size * self.problem.factor)
            try:
                self._query = self._search.send(size)
            except StopIteration as end:
                return float(end.value)
