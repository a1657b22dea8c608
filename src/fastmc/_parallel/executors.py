"""Queries on a Dask client or a concurrent.futures executor."""

from __future__ import annotations

import contextlib
import queue
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from fastmc._engines.hashing.worker import Abandoned, Desk
from fastmc._engines.monitor import POLL_SECONDS, Monitor
from fastmc._model.errors import WorkerError
from fastmc._sat.remote import solver_session
from fastmc._version import __version__

if TYPE_CHECKING:
    from fastmc._engines.hashing.worker import Reply, Task


class _Lease:
    """Tells a running task when to give up. `revoked` reaches threads, but no other process."""

    def __init__(self, seconds: float | None, on_dask: bool) -> None:
        self.seconds = seconds
        self.on_dask = on_dask
        self.revoked = False
        self.version = __version__


class ExecutorWorkers:
    shares_models = False

    def __init__(self, desk: Desk, executor: Any, jobs: int, rounds: int, monitor: Monitor) -> None:
        self._executor = executor
        self._monitor = monitor
        self._on_dask = hasattr(executor, "nthreads")
        try:
            self.cores: int = (
                max(jobs, sum(executor.nthreads().values())) if self._on_dask else jobs
            )
            # As a task's result, the formula reaches each Dask worker once and outlives any.
            self._desk = executor.submit(Desk.copy, desk, pure=False) if self._on_dask else desk
        except Exception as error:
            raise WorkerError("the Dask client is closed, or its scheduler is gone") from error
        self.slots = max(self.cores, rounds)
        self._running: dict[int, tuple[Any, _Lease]] = {}
        self._wake: queue.SimpleQueue[object] = queue.SimpleQueue()

    def submit(self, slot: int, task: Task, known: Sequence[int] = ()) -> None:
        self._cancel(slot)
        lease = _Lease(self._monitor.time_left(), self._on_dask)
        options = {"pure": False} if self._on_dask else {}
        try:
            future = self._executor.submit(_answer, self._desk, task, lease, **options)
        except Exception as error:
            raise WorkerError(f"the executor refused a task: {error!r}") from error
        future.add_done_callback(self._wake.put)
        self._running[slot] = future, lease

    def collect(self) -> list[Reply]:
        with contextlib.suppress(queue.Empty):
            self._wake.get(timeout=POLL_SECONDS)
        replies = []
        for slot, (future, _) in list(self._running.items()):
            if future.done():
                del self._running[slot]
                try:
                    reply = future.result()
                except Exception as error:
                    raise WorkerError(f"the executor lost a task: {error!r}") from error
                if reply is not None:  # Otherwise the time is up, which the monitor reports.
                    replies.append(reply)
        return replies

    def close(self) -> None:
        for slot in list(self._running):
            self._cancel(slot)

    def _cancel(self, slot: int) -> None:
        if slot in self._running:
            future, lease = self._running.pop(slot)
            lease.revoked = True
            with contextlib.suppress(Exception):  # A closed client has nothing left to cancel.
                future.cancel()


def check_version(version: str) -> None:
    """Another release may draw other rows, and its cells would not fit with ours."""
    if version != __version__:
        raise WorkerError(f"a worker has fastmc {__version__}, but this run uses {version}")


def cancellation_check() -> Callable[[], bool]:
    """Inside a Dask task, a test for whether nobody wants its result any more."""
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()
    return lambda: getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled"


def _answer(desk: Desk, task: Task, lease: _Lease) -> Reply | None:
    check_version(lease.version)
    started = time.monotonic()
    is_cancelled = cancellation_check() if lease.on_dask else lambda: lease.revoked

    def checkpoint() -> None:
        expired = lease.seconds is not None and time.monotonic() - started > lease.seconds
        if expired or is_cancelled():
            raise Abandoned

    desk = desk.copy()
    try:
        with solver_session():
            return desk.reply(task, desk.answer(task, checkpoint))
    except Abandoned:
        return None
