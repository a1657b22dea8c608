"""Time and memory limits, for work that calls `checkpoint` often."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager

from fastmc import _tuning as tuned
from fastmc._model.hints import Checkpoint
from fastmc._parallel.children import own_children
from fastmc._parallel.resources import megabytes_in_use

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Filler(Protocol):
        def hold(self, is_held: bool) -> None: ...


POLL_SECONDS = 0.02
_MEMORY_POLL_SECONDS = 0.05


class Limits:
    """`busy_cores` are those of `jobs` that work in the background is using. A `filler` runs only
    while neither that nor the work in hand needs them all."""

    def __init__(self, jobs: int = 1, timeout: float | None = None, memory: float | None = None):
        self.jobs = jobs
        self.busy_cores, self._own_cores = 0, 1
        self.filler: Filler | None = None
        self._is_filler_due = self.is_planned_for_cores = False
        self.seconds_ahead = 0.0  # of one core's work, as predicted
        self.timeout = timeout
        self.memory = memory
        self.watcher: Checkpoint | None = None
        self._started = self._next_poll = self._next_memory_poll = time.monotonic()

    @property
    def free_cores(self) -> int:
        return max(1, self.jobs - self.busy_cores - self._is_filler_due)

    def has_proved_long(self) -> bool:
        share = tuned.PLANNED_POOL_SHARE if self.is_planned_for_cores else 1
        return self.elapsed() > share * tuned.POOL_AFTER_SECONDS

    def is_time_for_a_child(self) -> bool:
        """Whether the run has proved long, and a job has no process yet."""
        return self.has_proved_long() and 1 + len({*own_children()} - {self.filler}) < self.jobs

    def fill_with(self, filler: Filler | None, is_due: bool = False) -> None:
        """One whose work `is_due` goes before a pool's further slots."""
        self.filler, self._is_filler_due = filler, is_due and filler is not None

    def fill_gaps(self) -> None:
        if self.filler:
            self.filler.hold(self._own_cores + self.busy_cores >= self.jobs)

    def use_cores(self, cores: int) -> None:
        """From now on the work in hand takes so many, in this process or in its pool."""
        self._own_cores = cores
        self.fill_gaps()

    @contextmanager
    def waiting(self) -> Iterator[None]:
        """For work in the background, so that this process needs no core."""
        self.use_cores(0)
        try:
            yield
        finally:
            self.use_cores(1)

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
