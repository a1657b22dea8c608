"""One count in a forked process, whose every ending becomes a record."""

from __future__ import annotations

import contextlib
import io
import json
import os
import signal
import time
from typing import NoReturn

import fastmc
from fastmc._api import summary as _summary
from fastmc._batch.results import Entry
from fastmc._batch.tasks import Task
from fastmc._model.errors import LimitError
from fastmc._parallel.children import become_worker, describe_exit
from fastmc._parallel.resources import megabytes_in_use, megabytes_of

# A count stops itself at a limit, and then says what it knew. This long after, it is killed.
_GRACE_SECONDS = 1.0


class Child:
    """Counts `content`, or else the task's file. Call `receive` whenever it is readable."""

    def __init__(self, task: Task, jobs: int, content: bytes | None = None) -> None:
        self.task = task
        self.jobs = jobs
        self.crashed = False
        self._started = time.monotonic()
        self._over_memory_since: float | None = None
        self._verdict: tuple[str, str] | None = None
        self._reply = bytearray()
        self._pipe, reply_end = os.pipe()
        parent = os.getpid()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGTERM])
        try:
            self._pid = os.fork()
            if self._pid == 0:
                _serve(task, jobs, content, reply_end, parent)
        finally:
            os.close(reply_end)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def fileno(self) -> int:
        return self._pipe

    def receive(self) -> Entry | None:
        """The record, once the process has ended."""
        if chunk := os.read(self._pipe, 1 << 16):
            self._reply += chunk
            return None
        os.close(self._pipe)
        _, status, usage = os.wait4(self._pid, 0)
        wall = time.monotonic() - self._started
        if self._reply.endswith(b"\n"):
            summary = json.loads(self._reply)
        else:
            self.crashed = self._verdict is None
            ending = describe_exit(os.waitstatus_to_exitcode(status))
            summary = self.task.failure(*self._verdict or ("error", f"the count {ending}"), wall)
        cpu = usage.ru_utime + usage.ru_stime
        return self.task.entry(summary, self.jobs, wall, cpu, megabytes_of(usage.ru_maxrss))

    def enforce_limits(self) -> None:
        now, task = time.monotonic(), self.task
        if task.timeout is not None and now - self._started > task.timeout + _GRACE_SECONDS:
            self._verdict = "timeout", "the time limit was reached"
        elif task.memory is not None and megabytes_in_use(self._pid, ()) > task.memory:
            self._over_memory_since = self._over_memory_since or now
            if now - self._over_memory_since > _GRACE_SECONDS / 4:
                self._verdict = "memout", "the memory limit was reached"
        else:
            self._over_memory_since = None
        if self._verdict:
            os.kill(self._pid, signal.SIGKILL)

    def abandon(self) -> None:
        with contextlib.suppress(OSError):  # A signal may have cut `receive` short.
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)
            os.close(self._pipe)


def _serve(task: Task, jobs: int, content: bytes | None, pipe: int, parent: int) -> NoReturn:
    status = 1
    try:
        become_worker(parent)
        # A scheduler signals every process of a job. The batch stops, and no file has failed.
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        with open(pipe, "w") as reply:
            print(json.dumps(_count(task, jobs, content)), file=reply)
        status = 0
    finally:
        os._exit(status)


def _count(task: Task, jobs: int, content: bytes | None) -> Entry:
    started = time.monotonic()
    source: str | io.BytesIO = task.file
    if content is not None:
        source = io.BytesIO(content)
        source.name = task.file
    try:
        result = fastmc.count(
            source, jobs=jobs, timeout=task.timeout, memory=task.memory, **task.settings
        )
    except Exception as error:
        progress = error.progress if isinstance(error, LimitError) else None
        return task.failure(*_summary.describe(error), time.monotonic() - started, progress)
    return _summary.of_result(result)
