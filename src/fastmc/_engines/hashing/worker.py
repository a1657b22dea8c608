"""What a worker does: answer queries about the rounds of one problem."""

from __future__ import annotations

import copy
from collections.abc import Sequence

from fastmc._engines.hashing.cells import CellCounter
from fastmc._engines.hashing.solvers import Solvers
from fastmc._model.hints import Checkpoint, TypeAlias
from fastmc._model.record import Record
from fastmc._parallel.workers import Worker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._core import Cube, Query

    # A task is (round, query, cube).
    Task: TypeAlias = tuple[int, Query, Cube]


class Reply(Record):
    """`size` is the task's answer if `final` is set, and else a lower bound on it.

    `models_seen` counts the worker's models of this round, and `sighted` is its counter's.
    The rest is new since its last reply.
    """

    task: Task
    size: int
    final: bool
    models_seen: int
    sighted: int = 0
    sat_calls: int
    models: list[int]


class CellWorker(Worker):
    """Keeps the models of the round that it served last. It takes `solvers` over, with all that
    they have learnt, unless it must `copy` them because other threads may have them too."""

    def __init__(
        self,
        solvers: Solvers,
        copies: bool,
        seed: int,
        densities: Sequence[int],
        checkpoint: Checkpoint,
    ) -> None:
        self._solvers = copy.copy(solvers) if copies else solvers
        self._solvers.checkpoint.target = checkpoint
        self._seed, self._densities = seed, densities
        self._counter: CellCounter | None = None
        self._round = 0  # that the counter belongs to

    def run(self, order: tuple[Task, Sequence[int]]) -> Reply:
        """`order` is a task, and the models that other workers found in its round."""
        self._task, known = order
        number, query, cube = self._task
        if self._counter is None or self._round != number:
            self._counter = CellCounter(self._solvers, self._seed, number, self._densities)
            self._round = number
            self._calls_reported = self._models_reported = 0
        self._counter.learn(known)
        return self._reply(self._counter, self._counter.count(*query, cube=cube))

    def news(self) -> Reply | None:
        if self._counter and self._counter.models_seen > self._models_reported:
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
            sighted=counter.sighted,
            sat_calls=calls,
            models=models,
        )
