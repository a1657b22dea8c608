"""Runs a batch's tasks on this machine."""

from __future__ import annotations

import importlib
import itertools
import selectors
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable

from fastmc._batch.attempt import Attempt
from fastmc._batch.results import Entry
from fastmc._batch.tasks import Task
from fastmc._model.errors import WorkerError

_POLL_SECONDS = 0.2
# Imported once here, and not again in each forked count.
_PRELOADED = (
    "bz2 gzip lzma multiprocessing psutil fastmc._parallel.orphans fastmc._engines.simplifier "
    "fastmc._engines.exact.engine fastmc._engines.exact.sweep "
    "fastmc._engines.hashing.engine fastmc._engines.hashing.native fastmc.parameters._approxmc "
    "fastmc.parameters._tight"
)


def run_locally(
    tasks: Iterable[Task], cores: int, tick: Callable[[], object], content: bytes | None = None
) -> Generator[Entry, None, None]:
    """Yield each task's record as it ends, calling `tick` a few times a second.

    A file has one core while others wait. Once none wait, free cores go to the rounds.
    """
    for module in _PRELOADED.split():
        importlib.import_module(module)
    tasks = iter(tasks)
    waiting: deque[Task] = deque()
    running: list[Attempt] = []
    second_tries: list[Task] = []
    next_poll = time.monotonic() + _POLL_SECONDS
    try:
        while True:
            free = cores - sum(child.jobs for child in running)
            waiting += itertools.islice(tasks, max(0, free - len(waiting)))
            while waiting and free:
                jobs = max(1, free // len(waiting))
                running.append(_start(waiting.popleft(), jobs, content))
                free -= jobs
            if not running:
                return
            for child in _readable(running):
                if (ending := child.receive()) is None:
                    continue
                running.remove(child)
                # One death may be the machine's doing, such as a job being killed piecemeal.
                if not (ending.value or ending.limit) and child.task not in second_tries:
                    second_tries.append(child.task)
                    waiting.appendleft(child.task)
                else:
                    yield child.entry(ending)
            if time.monotonic() > next_poll:
                next_poll = time.monotonic() + _POLL_SECONDS
                tick()
                for child in running:
                    child.enforce_limits()
    finally:
        for child in running:
            child.abandon()


def _start(task: Task, jobs: int, content: bytes | None) -> Attempt:
    try:
        return Attempt(task, jobs, content)
    except OSError as error:
        raise WorkerError(f"a process could not be started: {error.strerror}") from None


def _readable(children: list[Attempt]) -> list[Attempt]:
    with selectors.PollSelector() as selector:
        for child in children:
            selector.register(child, selectors.EVENT_READ, child)
        return [key.data for key, _ in selector.select(_POLL_SECONDS)]
