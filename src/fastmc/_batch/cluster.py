"""Runs a batch's tasks on Dask. Each file travels with its task, so no disk need be shared."""

from __future__ import annotations

import hashlib
import json
import logging
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Generator, Iterable
from typing import Any

from fastmc._batch.local import run_locally
from fastmc._batch.results import Entry
from fastmc._batch.tasks import Task
from fastmc._counting.executors import cancellation_check, check_version
from fastmc._errors import OptionError, WorkerError, require_extra
from fastmc._processes import become_worker, describe_exit, python_command
from fastmc._record import replace
from fastmc._version import __version__

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.2
_RESIZE_SECONDS = 5
_TASKS_PER_THREAD = 2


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
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    window, next_resize = 0, 0.0
    try:
        while True:
            if time.monotonic() > next_resize:
                window = _TASKS_PER_THREAD * max(1, _threads(client))
                next_resize = time.monotonic() + _RESIZE_SECONDS
            while len(sent) < window and (task := next(tasks, None)):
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
            else:
                yield _entry_of(future, sent.pop(future))
    finally:
        sent.clear()  # Dask cancels a task when its future is dropped.


def _threads(client: Any) -> int:
    try:
        return int(sum(client.nthreads().values()))
    except Exception:
        raise WorkerError("the Dask scheduler is gone; run again to go on") from None


def _entry_of(future: Any, task: Task) -> Entry:
    from distributed import KilledWorker

    try:
        entry: Entry = future.result()
    except KilledWorker:
        return task.entry(task.failure("error", "each Dask worker that took this file died"))
    except Exception as error:  # The cluster's fault and not the file's, so nothing is recorded.
        raise WorkerError(f"the cluster failed; run again to go on ({error!r})") from None
    return entry


def _count_on_worker(parcel: bytes, version: str) -> Entry | None:
    """A Dask worker has threads and must not fork, so a new interpreter does."""
    check_version(version)
    is_cancelled = cancellation_check()
    with tempfile.TemporaryFile() as question:
        question.write(parcel)
        question.seek(0)
        command = python_command(__name__, os.getpid())
        with subprocess.Popen(command, stdin=question, stdout=subprocess.PIPE) as process:
            while True:
                try:
                    reply = process.communicate(timeout=_POLL_SECONDS)[0]
                    break
                except subprocess.TimeoutExpired:
                    if is_cancelled():
                        process.kill()
                        return None
    if process.returncode:
        from distributed import Reschedule

        if process.returncode < 0:  # The node's job is being stopped. The count did not fail.
            raise Reschedule
        raise WorkerError(f"a worker's helper {describe_exit(process.returncode)}")
    entry: Entry = json.loads(reply)
    return entry


def serve() -> None:
    """The new interpreter: a task and its file on standard input, its record on standard output."""
    become_worker(parent_pid=int(sys.argv[1]))
    task, content = pickle.load(sys.stdin.buffer)
    [entry] = run_locally([task], 1, lambda: None, content)
    print(json.dumps(entry))
