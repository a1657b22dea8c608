"""A multiprocessing pool whose workers can be redirected, and replaced when they die.

multiprocessing.Pool hangs when a worker dies, and neither it nor ProcessPoolExecutor can send a
task to the worker that already holds the right state.
"""

from __future__ import annotations

import itertools
import time

from fastmc import _tuning as tuned
from fastmc._model.errors import WorkerError
from fastmc._parallel.children import Child, describe_exit
from fastmc._parallel.limits import Limits

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from multiprocessing.connection import Connection
    from typing import Any, TypeAlias

    # It takes the checkpoint that its tasks are to call. It must pickle, as a partial does.
    NewWorker: TypeAlias = Callable[[Callable[[], None]], "Worker"]

_MAX_DEATHS = 3  # of one slot's workers, with no task finished in between
_WAIT_SECONDS = 0.01


class Interrupted(Exception):
    """Raised by a checkpoint to drop the task in hand."""


class Worker:
    """Each process builds its own, which keeps its state from task to task."""

    def run(self, task: Any) -> Any:
        raise NotImplementedError

    def news(self) -> Any:
        """A reply to send while a task still runs, or None."""


class Pool:
    """Numbered slots, each working on one task. A new task replaces the one in hand.

    There is one slot, in this process, until the work proves long.
    """

    sends_news = True

    def __init__(self, new_worker: NewWorker, limits: Limits) -> None:
        self._new_worker = new_worker
        self._limits = limits
        self._children: dict[int, Child] = {}
        self._tasks: dict[int, tuple[int, Any]] = {}
        self._tickets = itertools.count()
        self._deaths: dict[int, int] = {}
        start_at = max(tuned.POOL_AFTER_SECONDS, limits.elapsed() + tuned.POOL_AFTER_SECONDS / 5)

        def checkpoint() -> None:  # Not a method: the worker must not keep the pool alive.
            limits.checkpoint()
            if limits.free_cores > 1 and limits.elapsed() > start_at:
                raise Interrupted

        self._checkpoint = checkpoint
        self.local: Any = None  # the worker in this process

    @property
    def slots(self) -> int:
        return self._limits.free_cores if self._children else 1

    def submit(self, slot: int, task: Any) -> None:
        self._tasks[slot] = next(self._tickets), task
        if self._children:
            self._send(slot)

    def collect(self) -> list[tuple[int, Any]]:
        """The replies that have come, with their slots, after a short wait if there are none."""
        if not self._children:
            try:
                self._checkpoint()
                self.local = self.local or self._new_worker(self._checkpoint)
                return [(0, self.local.run(self._tasks[0][1]))]
            except Interrupted:
                self.local = None
            self._send(0)
            return []
        from multiprocessing.connection import wait

        self._limits.checkpoint()
        ready = wait([child.connection for child in self._children.values()], _WAIT_SECONDS)
        replies = []
        for slot, child in list(self._children.items()):
            if child.connection not in ready:
                continue
            if (message := child.receive()) is None:
                self._replace(slot)
            elif isinstance(message, Exception):
                raise message
            else:
                replies.append((slot, message[1]))
                if slot in self._tasks and self._tasks[slot][0] == message[0]:
                    del self._tasks[slot]
                    self._deaths.pop(slot, None)
        return replies

    def close(self) -> None:
        self.local = None
        while self._children:
            self._children.popitem()[1].stop()

    def _send(self, slot: int) -> None:
        if slot not in self._children:
            self._children[slot] = Child(_serve, self._new_worker)
        if slot in self._tasks:
            self._children[slot].send(self._tasks[slot])

    def _replace(self, slot: int) -> None:
        ending = describe_exit(self._children.pop(slot).stop())
        self._deaths[slot] = self._deaths.get(slot, 0) + 1
        if self._deaths[slot] >= _MAX_DEATHS:
            raise WorkerError(f"{_MAX_DEATHS} workers died in a row; the last {ending}")
        self._send(slot)


def _serve(connection: Connection, new_worker: NewWorker) -> None:
    next_poll, worker = 0.0, None

    def checkpoint() -> None:
        nonlocal next_poll
        if time.monotonic() > next_poll:
            next_poll = time.monotonic() + _WAIT_SECONDS
            if connection.poll():
                raise Interrupted
            if worker and (news := worker.news()) is not None:
                connection.send((None, news))

    while True:
        ticket, task = connection.recv()
        try:
            worker = worker or new_worker(checkpoint)
            reply = worker.run(task)
        except Interrupted:
            continue
        connection.send((ticket, reply))
