"""What a worker does: answer queries about the rounds of one problem."""

from __future__ import annotations

from fastmc._counting.cells import CellCounter
from fastmc._simplify.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import TypeAlias

    from fastmc._core import Query

    # (round, query), and (size, models seen in the round, SAT calls made).
    Task: TypeAlias = tuple[int, Query]
    Reply: TypeAlias = tuple[int, int, int]


class Abandoned(Exception):
    """Raised by a checkpoint to drop the query in hand. The models it found are kept."""


class Desk:
    """Keeps the solver and the models of the round that it served last."""

    def __init__(self, problem: Problem, seed: int, densities: Sequence[int]) -> None:
        self._job = problem, seed, densities
        self._round = -1
        self._counter: CellCounter | None = None
        self._checkpoint: Callable[[], None] = lambda: None
        self._calls_reported = 0

    def __reduce__(self) -> tuple[object, ...]:
        return Desk, self._job

    def copy(self) -> Desk:
        return Desk(*self._job)

    @property
    def models_seen(self) -> int:
        return self._counter.models_seen if self._counter else 0

    def answer(self, task: Task, checkpoint: Callable[[], None]) -> Reply:
        round_number, query = task
        self._checkpoint = checkpoint
        if self._counter is None or round_number != self._round:
            problem, seed, densities = self._job
            self._counter = CellCounter(
                problem, seed, round_number, densities, lambda: self._checkpoint()
            )
            self._round, self._calls_reported = round_number, 0
        size = self._counter.count(*query)
        assert size is not None  # There is no conflict budget to run out of.
        calls = self._counter.sat_calls - self._calls_reported
        self._calls_reported += calls
        return size, self._counter.models_seen, calls
