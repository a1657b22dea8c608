"""Where queries run: in this process at first, and in a pool once the count proves long."""

from __future__ import annotations

from fastmc._engines.hashing.worker import Abandoned, Desk
from fastmc._engines.monitor import Monitor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Protocol

    from fastmc._engines.hashing.worker import Reply, Task

    class Workers(Protocol):
        """Numbered slots, each working on one task. A new task replaces the one in hand.

        If `shares_models` is set, replies carry new models and come while a task runs too.
        """

        @property
        def slots(self) -> int: ...
        @property
        def cores(self) -> int: ...
        @property
        def shares_models(self) -> bool: ...
        def submit(self, slot: int, task: Task, known: Sequence[int] = ()) -> None: ...
        def collect(self) -> list[Reply]: ...
        def close(self) -> None: ...


# Starting a pool takes about a third of this, so a shorter count is better off without.
POOL_AFTER_SECONDS = 0.15


class LocalWorkers:
    shares_models = True

    def __init__(self, desk: Desk, jobs: int, monitor: Monitor) -> None:
        self._desk = desk
        self.cores = jobs
        self._monitor = monitor
        self._task: Task | None = None
        self._pool: Workers | None = None
        self._pool_at = max(POOL_AFTER_SECONDS, monitor.elapsed() + POOL_AFTER_SECONDS / 5)

    @property
    def slots(self) -> int:
        return self._pool.slots if self._pool else 1

    def submit(self, slot: int, task: Task, known: Sequence[int] = ()) -> None:
        if self._pool:
            self._pool.submit(slot, task, known)
        else:
            self._task = task

    def collect(self) -> list[Reply]:
        if self._pool:
            return self._pool.collect()
        assert self._task is not None
        try:
            return [self._desk.reply(self._task, self._desk.answer(self._task, self._checkpoint))]
        except Abandoned:
            from fastmc._parallel.pool import Pool

            self._pool = Pool(self._desk, self.cores, self._monitor)
            self._pool.submit(0, self._task)
            return []

    def close(self) -> None:
        if self._pool:
            self._pool.close()

    def _checkpoint(self) -> None:
        self._monitor.saw_models(self._desk.models_seen)
        self._monitor.checkpoint()
        if self.cores > 1 and self._monitor.elapsed() > self._pool_at:
            raise Abandoned
