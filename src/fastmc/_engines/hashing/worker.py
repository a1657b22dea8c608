"""What a worker does: answer queries about the rounds of one problem."""

from __future__ import annotations

from collections.abc import Sequence

from fastmc._engines.hashing.cells import CellCounter
from fastmc._model.hints import Checkpoint, TypeAlias
from fastmc._model.problem import Problem
from fastmc._model.record import Record
from fastmc._parallel.workers import Worker

TYPE_CHECKING = False
if TYPE_CHECKING:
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


class CellWorker(Worker):
    """Keeps the solver and the models of the round that it served last."""

    def __init__(
        self, problem: Problem, seed: int, densities: Sequence[int], checkpoint: Checkpoint
    ) -> None:
        self._job = problem, seed, densities, checkpoint
        self._counter: CellCounter | None = None
        self._round = 0  # that the counter belongs to

    @property
    def models_seen(self) -> int:
        return self._counter.models_seen if self._counter else 0

    def run(self, order: tuple[Task, Sequence[int]]) -> Reply:
        """`order` is a task, and the models that other workers found in its round."""
        self._task, known = order
        number, query, cube = self._task
        if self._counter is None or self._round != number:
            problem, seed, densities, checkpoint = self._job
            self._counter = CellCounter(problem, seed, number, densities, checkpoint)
            self._round = number
            self._calls_reported = self._models_reported = 0
        self._counter.learn(known)
        return self._reply(self._counter, self._counter.count(*query, cube=cube))

    def news(self) -> Reply | None:
        if self._counter and self.models_seen > self._models_reported:
            return self._reply(self._counter, None)
        return None

    def _reply(self, counter: CellCounter, size: int | None) -> Reply:
        calls, self._calls_reported = counter.sat_calls - self._calls_reported, counter.sat_calls
        models = counter.models_from(self._models_reported)
        self._models_reported += len(models)
        return Reply(
            task=self._task,
            size=counter.size if size is None else size,
            final=size is not None,
            models_seen=counter.models_seen,
            sat_calls=calls,
            models=models,
        )
