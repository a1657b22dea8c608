"""What a worker does: search pieces of the cells of one problem, and give parts of them away."""

from __future__ import annotations

import time
from collections.abc import Sequence

from fastmc import _tuning as tuned
from fastmc._engines.hashing.cells import CellCounter
from fastmc._engines.hashing.halving import Halver
from fastmc._engines.hashing.solvers import TREE, Solvers
from fastmc._model.hints import Checkpoint
from fastmc._model.record import Record, replace
from fastmc._parallel.workers import Interrupted, Worker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._core import Cube, Query


class Task(Record):
    """The models with the literals of `cube`, in a query's cell of the hash with that `number`.

    A task with the `serial` of the one in hand goes on with it, until it has given away `gifts`
    parts in all, and maybe at a deeper level. `known` are models of the hash's other cells and
    pieces.
    """

    serial: int
    number: int
    query: Query
    cube: Cube = ()
    gifts: int = 0
    known: Sequence[int] = ()
    leader: int | None = None  # of the solvers, if another worker runs their race


class Reply(Record):
    """If it is `final`, the piece has no more models but in the parts given.

    `models_seen` counts the worker's models of this hash, and `sighted` is its counter's. The
    rest is new since the task's last reply, but its last one has all of the cell's known `models`.
    """

    task: Task
    final: bool
    models: list[int]
    given: Sequence[Cube] = ()
    models_seen: int = 0
    sighted: int = 0
    sat_calls: int = 0
    leader: int | None = None


class _Deferrer:
    """A checkpoint that holds an interrupt back, since a search cannot go on after one."""

    def __init__(self, checkpoint: Checkpoint) -> None:
        self._checkpoint = checkpoint
        self.may_defer = self.is_due = False

    def __call__(self) -> None:
        try:
            self._checkpoint()
        except Interrupted:
            self.is_due = True
            if not self.may_defer:
                raise


class CellWorker(Worker):
    """Keeps the models of the hash that it served last. It takes `solvers` over, with all that
    they have learnt, unless it must `copy` them because other threads may have them too."""

    _counter: CellCounter
    _reported: tuple[int, int, int]  # the models, gifts and SAT calls that have been told

    def __init__(
        self,
        solvers: Solvers,
        copies: bool,
        seed: int,
        densities: Sequence[int],
        checkpoint: Checkpoint,
    ) -> None:
        if copies:
            import copy

            solvers = copy.copy(solvers)
        self._solvers = solvers
        self._solvers.checkpoint.target = self._checkpoint = _Deferrer(checkpoint)
        self._seed, self._densities = seed, densities
        self._halver = Halver(solvers.problem, solvers.heat_of)
        self._task: Task | None = None
        self._next_news = 0.0

    def run(self, task: Task) -> Reply:
        checkpoint, limit = self._checkpoint, task.query[2]
        checkpoint.may_defer = checkpoint.is_due = False
        self._solvers.follow(task.leader)
        if self._task is None or task.serial != self._task.serial:
            self._start(task)
        counter, checkpoint.may_defer = self._counter, True
        assert self._task
        if task.query != self._task.query:
            counter.deepen(task.query[0])
            self._task = replace(self._task, query=task.query)
            self._reported = 0, *self._reported[1:]
        while not counter.is_done(limit):
            while len(self._given) < task.gifts and self._may_give():
                literal = self._halver.literal(
                    counter.cube, counter.inside_from(-tuned.SHARING_MODELS)
                )
                if (cube := counter.give_away(literal)) is None:
                    break
                self._given.append(cube)
            checkpoint()
            if checkpoint.is_due:
                raise Interrupted
            counter.take_turn(limit, tuned.SHARING_STEPS)
        return self._reply(is_last=True)

    def news(self) -> Reply | None:
        is_new = self._task and self._reported[:2] != (self._counter.size, len(self._given))
        # Only the progress waits for the models of a cell that no other worker has a part of.
        is_urgent = is_new and (self._counter.cube or self._given)
        if not (is_urgent or (is_new and time.monotonic() > self._next_news)):
            return None
        self._next_news = time.monotonic() + tuned.QUIET_SECONDS
        return self._reply(is_last=False)

    def _may_give(self) -> bool:
        """A half that is chosen with no models in sight often has none, and helps fill no cell."""
        steps, can_halve = self._solvers.steps - self._first_step, self._solvers.leader == TREE
        can_halve |= self._counter.size >= tuned.HALVING_MODELS
        return steps > (0 if can_halve else tuned.BLIND_HALVING_STEPS)

    def _start(self, task: Task) -> None:
        before, self._task = self._task, None
        # Few of a long list's models lie in the next piece, and each would be sent again.
        is_long = before and task.cube and self._counter.models_seen > tuned.MOST_KEPT_MODELS
        if before is None or before.number != task.number or is_long:
            self._counter = CellCounter(self._solvers, self._seed, task.number, self._densities)
        self._counter.start(*task.query[:2], task.cube, task.known)
        self._given: list[Cube] = []
        self._reported, self._first_step = (0, 0, self._counter.sat_calls), self._solvers.steps
        self._task = Task(serial=task.serial, number=task.number, query=task.query)

    def _reply(self, is_last: bool) -> Reply:
        assert self._task
        counter, (models, gifts, calls) = self._counter, self._reported
        self._reported = counter.size, len(self._given), counter.sat_calls
        return Reply(
            task=self._task,
            final=counter.is_exhausted and is_last,
            models=counter.inside_from(0 if is_last else models),
            given=self._given[gifts:],
            models_seen=counter.models_seen,
            sighted=counter.sighted,
            sat_calls=counter.sat_calls - calls,
            leader=self._solvers.steady_leader,
        )
