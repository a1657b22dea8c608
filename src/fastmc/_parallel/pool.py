"""A multiprocessing pool whose workers can be redirected, and replaced when they die.

multiprocessing.Pool hangs when a worker dies, and neither it nor ProcessPoolExecutor can send a
task to the worker that already holds the right state.
"""

from __future__ import annotations

from fastmc import _tuning as tuned
from fastmc._model.errors import WorkerError
from fastmc._model.hints import Any
from fastmc._parallel.limits import POLL_SECONDS, Limits
from fastmc._parallel.workers import Interrupted, WorkerDied, WorkerProcess

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._parallel.workers import NewWorker

_MAX_DEATHS = 3  # of one slot's workers, with no task finished in between


class Pool:
    """Numbered slots, each working on one task. A new task replaces the one in hand.

    There is one slot, in this process, until the work proves or looks long. Moving loses the task
    in hand, so it moves then even if no other core is free yet.
    """

    sends_news = True

    def __init__(self, new_worker: NewWorker, limits: Limits) -> None:
        self._new_worker = new_worker
        self._limits = limits
        self._children: dict[int, WorkerProcess] = {}
        self._tasks: dict[int, Any] = {}
        self._deaths: dict[int, int] = {}
        # Well into a run, starting workers in vain costs less than a late start would.
        now, after = limits.elapsed(), tuned.POOL_AFTER_SECONDS
        start_at = max(after, now + after / 5 * (now < 5 * after)) * (limits.seconds_ahead <= after)

        def checkpoint() -> None:  # Not a method: the worker must not keep the pool alive.
            limits.checkpoint()
            if limits.jobs > 1 and limits.elapsed() > start_at:
                raise Interrupted

        self._checkpoint = checkpoint
        self.local: Any = None  # the worker in this process

    @property
    def slots(self) -> int:
        return self._limits.free_cores if self._children else 1

    def submit(self, slot: int, task: Any) -> None:
        self._tasks[slot] = task
        if self._children:
            self._send(slot)

    def collect(self) -> list[tuple[int, Any]]:
        """The replies that have come, with their slots, after a short wait if there are none."""
        if not self._children:
            try:
                self._checkpoint()
                self.local = self.local or self._new_worker(self._checkpoint)
                return [(0, self.local.run(self._tasks[0]))]
            except Interrupted:
                self.local = None
            self._send(0)
            return []
        from multiprocessing.connection import wait

        self._limits.use_cores(len(self._tasks))
        self._limits.checkpoint()
        ready = wait([child.connection for child in self._children.values()], POLL_SECONDS)
        replies = []
        for slot, child in list(self._children.items()):
            if child.connection not in ready:
                continue
            try:
                replies += [(slot, reply) for reply in child.replies()]
            except WorkerDied as death:
                self._replace(slot, death)
            else:
                if not child.is_busy and self._tasks.pop(slot, None) is not None:
                    self._deaths.pop(slot, None)
        return replies

    def close(self) -> None:
        self.local = None
        while self._children:
            self._children.popitem()[1].stop()
        self._limits.use_cores(1)

    def _send(self, slot: int) -> None:
        if slot not in self._children:
            self._children[slot] = WorkerProcess(self._new_worker)
        if slot in self._tasks:
            self._children[slot].submit(self._tasks[slot])

    def _replace(self, slot: int, death: WorkerDied) -> None:
        del self._children[slot]
        self._deaths[slot] = self._deaths.get(slot, 0) + 1
        if self._deaths[slot] >= _MAX_DEATHS:
            raise WorkerError(f"{_MAX_DEATHS} workers died in a row: {death}")
        self._send(slot)
