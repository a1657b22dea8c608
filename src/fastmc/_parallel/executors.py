"""A Dask client or a concurrent.futures executor, in the shape of a Pool."""

from __future__ import annotations

import contextlib
import copy
import queue
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from fastmc._model.errors import WorkerError
from fastmc._parallel.children import stopping_children
from fastmc._parallel.limits import POLL_SECONDS, Limits
from fastmc._parallel.workers import Interrupted
from fastmc._version import __version__

if TYPE_CHECKING:
    from fastmc._parallel.workers import NewWorker


class _Lease:
    """Tells a running task when to give up. `revoked` reaches threads, but no other process."""

    def __init__(self, seconds: float | None, on_dask: bool) -> None:
        self.seconds = seconds
        self.on_dask = on_dask
        self.revoked = False
        self.version = __version__


class ExecutorPool:
    sends_news = False
    local = None

    def __init__(self, new_worker: NewWorker, limits: Limits, executor: Any, slots: int) -> None:
        self.slots = slots
        self._executor = executor
        self._limits = limits
        self._on_dask = hasattr(executor, "nthreads")
        self._new_worker = new_worker
        self._running: dict[int, tuple[Any, _Lease]] = {}
        self._wake: queue.SimpleQueue[object] = queue.SimpleQueue()
        if self._on_dask:
            try:  # As a task's result, the worker reaches each node once and outlives any of them.
                self._new_worker = executor.submit(copy.copy, new_worker, pure=False)
            except Exception as error:
                raise WorkerError("the Dask client is closed, or its scheduler is gone") from error

    def submit(self, slot: int, task: Any) -> None:
        self._cancel(slot)
        timeout = self._limits.timeout
        lease = _Lease(timeout and timeout - self._limits.elapsed(), self._on_dask)
        options = {"pure": False} if self._on_dask else {}
        try:
            future = self._executor.submit(_run, self._new_worker, task, lease, **options)
        except Exception as error:
            raise WorkerError(f"the executor refused a task: {error!r}") from error
        future.add_done_callback(self._wake.put)
        self._running[slot] = future, lease

    def collect(self) -> list[tuple[int, Any]]:
        self._limits.checkpoint()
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
                if reply is not None:  # Otherwise the time is up, which the limits report.
                    replies.append((slot, reply))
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
    """Another release may give other replies, which would not fit with ours."""
    if version != __version__:
        raise WorkerError(f"a worker has fastmc {__version__}, but this run uses {version}")


def cancellation_check() -> Callable[[], bool]:
    """Inside a Dask task, a test for whether nobody wants its result any more."""
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()
    return lambda: getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled"


def _run(new_worker: NewWorker, task: Any, lease: _Lease) -> Any:
    check_version(lease.version)
    started = time.monotonic()
    is_cancelled = cancellation_check() if lease.on_dask else lambda: lease.revoked

    def checkpoint() -> None:
        expired = lease.seconds is not None and time.monotonic() - started > lease.seconds
        if expired or is_cancelled():
            raise Interrupted

    with contextlib.suppress(Interrupted), stopping_children():
        return new_worker(checkpoint).run(task)
    return None
