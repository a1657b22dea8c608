"""Runs a batch's tasks on Dask. Each file travels with its task, so no disk need be shared."""

from __future__ import annotations

import hashlib
import logging
import pickle
import queue
import time
import warnings
from collections.abc import Callable, Generator, Iterable
from typing import Any, cast

from fastmc._batch.local import run_locally
from fastmc._batch.results import Entry
from fastmc._batch.tasks import Task
from fastmc._model.errors import OptionError, WorkerError, require_extra
from fastmc._model.record import replace
from fastmc._parallel.children import describe_exit
from fastmc._parallel.executors import cancellation_check, check_version
from fastmc._parallel.workers import Worker, WorkerDied, WorkerProcess
from fastmc._version import __version__

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.2
_RESIZE_SECONDS = 5
_TASKS_PER_THREAD = 2
_MAX_HELPER_DEATHS = 3


def connect(address: str) -> Any:
    """A Dask client for the command line, which reports faults in its own words."""
    require_extra("distributed", "cluster", "--scheduler")
    from distributed import Client

    logging.disable(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise OptionError(f"{address!r} is no scheduler address: {error}") from None
    except OSError:
        raise WorkerError(f"no Dask scheduler answers at {address}") from None


def run_on_cluster(
    tasks: Iterable[Task], client: Any, tick: Callable[[], object]
) -> Generator[Entry, None, None]:
    """Yield each task's record as it ends. Dask itself reruns what a lost worker held."""
    tasks = iter(tasks)
    sent: dict[Any, Task] = {}
    again: list[Task] = []
    deaths: list[Task] = []
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    window, next_resize = 0, 0.0
    try:
        while True:
            if time.monotonic() > next_resize:
                window = _TASKS_PER_THREAD * max(1, _threads(client))
                next_resize = time.monotonic() + _RESIZE_SECONDS
            while len(sent) < window and (task := again.pop() if again else next(tasks, None)):
                try:
                    with open(task.file, "rb") as stream:
                        content = stream.read()
                except OSError as error:
                    yield task.entry(task.failure("error", f"{task.file}: {error.strerror}"))
                    continue
                task = replace(task, sha256=hashlib.sha256(content).hexdigest())
                # Pickled here, so that Dask takes no part of it for a reference to another task.
                parcel = pickle.dumps((task, content))
                future = client.submit(_count_on_worker, parcel, __version__, pure=False)
                future.add_done_callback(finished.put)
                sent[future] = task
            if not sent:
                return
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                tick()
                continue
            task = sent.pop(future)
            outcome = _outcome_of(future, task)
            if isinstance(outcome, dict):
                yield outcome
                continue
            # The node's job may have been stopped, in which case the count did not fail.
            deaths.append(task)
            if deaths.count(task) < _MAX_HELPER_DEATHS:
                again.append(task)
            else:
                cause = f"on each of {_MAX_HELPER_DEATHS} tries, the count {describe_exit(outcome)}"
                yield task.entry(task.failure("error", cause))
    finally:
        sent.clear()  # Dask cancels a task when its future is dropped.


def _threads(client: Any) -> int:
    try:
        return int(sum(client.nthreads().values()))
    except Exception:
        raise WorkerError("the Dask scheduler is gone; run again to go on") from None


def _outcome_of(future: Any, task: Task) -> Entry | int:
    from distributed import KilledWorker

    try:
        entry: Entry | int = future.result()
    except KilledWorker:
        return task.entry(task.failure("error", "each Dask worker that took this file died"))
    except Exception as error:  # The cluster's fault and not the file's, so nothing is recorded.
        raise WorkerError(f"the cluster failed; run again to go on ({error!r})") from None
    return entry


def _count_on_worker(parcel: bytes, version: str) -> Entry | int | None:
    """The record, or the helper's exit code. A Dask worker has threads, and must not fork."""
    check_version(version)
    is_cancelled = cancellation_check()
    helper = WorkerProcess(_Helper)
    try:
        helper.submit(parcel)
        while not (replies := helper.replies(_POLL_SECONDS)):
            if is_cancelled():
                return None
        return cast(Entry, replies[0])
    except WorkerDied:
        return helper.stop()
    finally:
        helper.stop()


class _Helper(Worker):
    def run(self, task: bytes) -> Entry:
        unpacked, content = pickle.loads(task)
        [entry] = run_locally([unpacked], 1, lambda: None, content)
        return entry
