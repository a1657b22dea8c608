"""With cores to plan for, other workers probe the levels beyond the one that the trial is on.

They keep in step with the trial: each exchange reads what they made of a fixed number of steps, and
gives them as many again. So the outcome is the same wherever they run.
"""

from __future__ import annotations

from functools import partial

from fastmc import _streams as streams
from fastmc import _tuning as tuned
from fastmc._engines.hashing.cells import CellCounter
from fastmc._engines.hashing.solvers import LEARNING, TREE, Solvers
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem
from fastmc._parallel.limits import Limits
from fastmc._parallel.repeatable import Repeatable
from fastmc._parallel.workers import Worker


class Scouts:
    """The trial has one core, and the exact engine another."""

    def __init__(self, problem: Problem, cores: int, limits: Limits) -> None:
        self._workers = [
            Repeatable(partial(_Scout, problem), limits, has_core=number + 2 < limits.jobs)
            for number in range(min(cores - 2, tuned.MOST_SCOUTS))
        ]
        self._levels = [-1] * len(self._workers)

    def findings(self, filled: int, empty: int) -> tuple[int, int]:
        """The deepest level known to have a model and the first known not to, with theirs."""
        for worker, level in zip(self._workers, self._levels, strict=True):
            size = worker.reply()
            filled = max(filled, level) if size else filled
            empty = min(empty, level) if size == 0 else empty
        return filled, empty

    def start(self, level: int, empty: int, leader: int, steps: float) -> None:
        """One stays on a level that is still wanted. With none left, it tries the trial's own."""
        beyond = [level + 2 + 2 * (n + n * n // 4) for n in range(len(self._workers))]
        free = [each for each in beyond if each < empty and each not in self._levels]
        for number, worker in enumerate(self._workers):
            if (own := self._levels[number]) >= empty or own not in (level, *beyond):
                own = self._levels[number] = free.pop(0) if free else level
            worker.start((own, LEARNING + TREE - leader if own == level else leader, steps))

    def close(self) -> None:
        for worker in self._workers:
            worker.close()


class _Scout(Worker):
    def __init__(self, problem: Problem, checkpoint: Checkpoint) -> None:
        self._solvers = Solvers(problem, "native", checkpoint)
        self._counter = CellCounter(self._solvers, streams.PROBE_SEED, streams.TRIAL)
        self._level = -1

    def run(self, task: tuple[int, int, float]) -> int | None:
        level, leader, steps = task
        if level != self._level:
            self._level, self._solvers.leader = level, leader
        return self._counter.count_within(steps, level, False, 1)
