"""Time and memory limits, for work that calls `checkpoint` often."""

from __future__ import annotations

import time

from fastmc import _tuning as tuned
from fastmc._model.hints import Checkpoint
from fastmc._parallel.children import own_children
from fastmc._parallel.resources import megabytes_in_use

POLL_SECONDS = 0.02
_MEMORY_POLL_SECONDS = 0.05


class Limits:
    """`busy_cores` are those of `jobs` that work in the background is using."""

    def __init__(self, jobs: int = 1, timeout: float | None = None, memory: float | None = None):
        self.jobs = jobs
        self.busy_cores = 0
        self.timeout = timeout
        self.memory = memory
        self.watcher: Checkpoint | None = None
        self._started = self._next_poll = self._next_memory_poll = time.monotonic()

    @property
    def free_cores(self) -> int:
        return max(1, self.jobs - self.busy_cores)

    def is_time_for_a_child(self) -> bool:
        """Whether the run has proved long, and a job has no process yet."""
        return self.elapsed() > tuned.POOL_AFTER_SECONDS and 1 + len(own_children()) < self.jobs

    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def time_left(self) -> float | None:
        """As the timeout of a call within this one."""
        return self.timeout and max(self.timeout - self.elapsed(), 1e-6)

    def checkpoint(self) -> None:
        """The only way in which work is stopped: a limit's error, or the watcher's exception."""
        now = time.monotonic()
        if now < self._next_poll:
            return
        self.poll()
        if self.timeout is not None and self.elapsed() > self.timeout:
            raise self.error("time")
        if self.memory is not None and now >= self._next_memory_poll:
            self._next_memory_poll = now + _MEMORY_POLL_SECONDS
            if megabytes_in_use(None, [child.pid for child in own_children()]) > self.memory:
                raise self.error("memory")
        self._next_poll = time.monotonic() + POLL_SECONDS

    def poll(self) -> None:
        if self.watcher:
            self.watcher()

    def reserve(self, size: int) -> None:
        """Before one step takes so many bytes, which no checkpoint would see in time."""
        if self.memory is not None and size > self.memory * 2**20:
            raise self.error("memory")

    def error(self, limit: str) -> Exception:
        return TimeoutError() if limit == "time" else MemoryError()
