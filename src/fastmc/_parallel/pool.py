"""A multiprocessing pool whose workers can be redirected, and replaced when they die.

multiprocessing.Pool hangs when a worker dies, and neither it nor ProcessPoolExecutor can send a
task to the worker that already holds the right solver.
"""

from __future__ import annotations

import time
from multiprocessing.connection import Connection, wait

from fastmc._engines.hashing.worker import Abandoned, Desk
from fastmc._engines.monitor import Monitor
from fastmc._model.errors import WorkerError
from fastmc._parallel.children import Child, describe_exit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fastmc._engines.hashing.worker import Reply, Task

MAX_DEATHS = 3  # of one round's workers
_WAIT_SECONDS = 0.01


class Pool:
    """Starts each worker at its first task, and hands it the formula then, once."""

    shares_models = True

    def __init__(self, desk: Desk, jobs: int, monitor: Monitor) -> None:
        self._desk = desk
        self.cores = jobs
        self._monitor = monitor
        self._workers: dict[int, Child] = {}
        self._tasks: dict[int, Task] = {}
        self._deaths: list[int] = []

    @property
    def slots(self) -> int:
        """One core is left to each other process that the count is running."""
        others = len(self._monitor.child_pids) - len(self._workers)
        return max(1, self.cores - others)

    def submit(self, slot: int, task: Task, known: Sequence[int] = ()) -> None:
        if slot not in self._workers:
            try:
                self._workers[slot] = Child(_serve, self._desk.copy())
            except OSError as error:
                raise WorkerError(f"a worker could not be started: {error}") from None
            self._monitor.child_pids.add(self._workers[slot].pid)
        self._tasks[slot] = task
        self._workers[slot].send((task, known))

    def collect(self) -> list[Reply]:
        ready = wait([child.connection for child in self._workers.values()], _WAIT_SECONDS)
        replies = []
        for slot, child in list(self._workers.items()):
            if child.connection not in ready:
                continue
            message = child.receive()
            if message is None:
                self._replace(slot)
            elif isinstance(message, Exception):
                raise message
            else:
                replies.append(message)
                if message.final and self._tasks.get(slot) == message.task:
                    del self._tasks[slot]
        return replies

    def close(self) -> None:
        for slot in list(self._workers):
            self._bury(slot)

    def _bury(self, slot: int) -> int | None:
        child = self._workers.pop(slot)
        self._monitor.child_pids.discard(child.pid)
        return child.stop()

    def _replace(self, slot: int) -> None:
        exit_code = self._bury(slot)
        if task := self._tasks.get(slot):
            self._deaths.append(task[0])
            if self._deaths.count(task[0]) >= MAX_DEATHS:
                raise WorkerError(
                    f"{MAX_DEATHS} workers died on one round; the last {describe_exit(exit_code)}"
                )
            self.submit(slot, task)


def _serve(connection: Connection, desk: Desk) -> None:
    next_poll = 0.0

    def checkpoint() -> None:
        nonlocal next_poll
        if time.monotonic() > next_poll:
            next_poll = time.monotonic() + _WAIT_SECONDS
            if connection.poll():
                raise Abandoned
            if desk.has_news:
                connection.send(desk.reply(task, None, with_models=True))

    while True:
        task, known = connection.recv()
        try:
            size = desk.answer(task, checkpoint, known)
        except Abandoned:
            continue
        connection.send(desk.reply(task, size, with_models=True))
