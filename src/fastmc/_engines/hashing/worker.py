"""What a worker does: answer queries about the rounds of one problem."""

from __future__ import annotations

from fastmc._engines.hashing.cells import CellCounter
from fastmc._model.problem import Problem
from fastmc._model.record import Record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import TypeAlias

    from fastmc._core import Query

    # A cube gives some columns a value. A task is (round, query, cube).
    Cube: TypeAlias = tuple[tuple[int, bool], ...]
    Task: TypeAlias = tuple[int, Query, Cube]


class Reply(Record):
    """`size` is the task's answer if `final` is set, and else a lower bound on it.

    `models_seen` counts the worker's models of this round. The rest is new since its last reply.
    """

    task: Task
    size: int
    final: bool
    models_seen: int
    sat_calls: int
    models: list[int]


class Abandoned(Exception):
    """Raised by a checkpoint to drop the query in hand. The models it found are kept."""


class Desk:
    """Keeps the solver and the models of the round that it served last."""

    def __init__(self, problem: Problem, seed: int, densities: Sequence[int]) -> None:
        self._job = problem, seed, densities
        self._round = -1
        self._counter: CellCounter | None = None
        self._checkpoint: Callable[[], None] = lambda: None
        self._calls_reported = self._models_reported = 0

    def __reduce__(self) -> tuple[object, ...]:
        return Desk, self._job

    def copy(self) -> Desk:
        return Desk(*self._job)

    @property
    def models_seen(self) -> int:
        return self._counter.models_seen if self._counter else 0

    def answer(self, task: Task, checkpoint: Callable[[], None], known: Sequence[int] = ()) -> int:
        """The task's size. `known` are models that other workers found in this round."""
        round_number, query, cube = task
        self._checkpoint = checkpoint
        if self._counter is None or round_number != self._round:
            problem, seed, densities = self._job
            self._counter = CellCounter(
                problem, seed, round_number, densities, lambda: self._checkpoint()
            )
            self._round, self._calls_reported, self._models_reported = round_number, 0, 0
        self._counter.learn(known)
        size = self._counter.count(*query, cube=cube)
        assert size is not None  # There is no conflict budget to run out of.
        return size

    @property
    def has_news(self) -> bool:
        return self.models_seen > self._models_reported

    def reply(self, task: Task, size: int | None, with_models: bool = False) -> Reply:
        """A report on the task in hand; `size` is its answer, or None while it is running."""
        counter = self._counter
        assert counter is not None
        calls, self._calls_reported = counter.sat_calls - self._calls_reported, counter.sat_calls
        models = counter.models_from(self._models_reported) if with_models else []
        self._models_reported += len(models)
        return Reply(
            task=task,
            size=counter.size if size is None else size,
            final=size is not None,
            models_seen=counter.models_seen,
            sat_calls=calls,
            models=models,
        )
