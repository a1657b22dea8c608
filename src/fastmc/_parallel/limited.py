"""A function call in a forked process, which is killed if it overruns its limits."""

from __future__ import annotations

import contextlib
import json
import os
import signal
import time
from collections.abc import Callable
from typing import Any, NoReturn

from fastmc._model.record import Record
from fastmc._parallel.children import become_worker
from fastmc._parallel.resources import megabytes_in_use, megabytes_of

# The function stops itself at a limit, and then says what it knew. This long after, it is killed.
_GRACE_SECONDS = 1.0


class Ending(Record):
    """`value` is None if the process died, and `limit` is "time" or "memory" if it was killed."""

    value: Any
    limit: str | None
    exit_code: int
    wall_seconds: float
    cpu_seconds: float
    peak_megabytes: float


class LimitedCall:
    """`function` returns a JSON value. Call `receive` whenever this is readable."""

    def __init__(
        self, function: Callable[[], object], timeout: float | None, memory: float | None
    ) -> None:
        self._timeout, self._memory = timeout, memory
        self._started = time.monotonic()
        self._over_memory_since: float | None = None
        self._limit: str | None = None
        self._reply = bytearray()
        self._pipe, reply_end = os.pipe()
        parent = os.getpid()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGTERM])
        try:
            self._pid = os.fork()
            if self._pid == 0:
                _serve(function, reply_end, parent)
        finally:
            os.close(reply_end)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def fileno(self) -> int:
        return self._pipe

    def receive(self) -> Ending | None:
        if chunk := os.read(self._pipe, 1 << 16):
            self._reply += chunk
            return None
        os.close(self._pipe)
        _, status, usage = os.wait4(self._pid, 0)
        return Ending(
            value=json.loads(self._reply) if self._reply.endswith(b"\n") else None,
            limit=self._limit,
            exit_code=os.waitstatus_to_exitcode(status),
            wall_seconds=time.monotonic() - self._started,
            cpu_seconds=usage.ru_utime + usage.ru_stime,
            peak_megabytes=megabytes_of(usage.ru_maxrss),
        )

    def enforce_limits(self) -> None:
        now = time.monotonic()
        if self._timeout is not None and now - self._started > self._timeout + _GRACE_SECONDS:
            self._limit = "time"
        elif self._memory is not None and megabytes_in_use(self._pid, ()) > self._memory:
            self._over_memory_since = self._over_memory_since or now
            if now - self._over_memory_since > _GRACE_SECONDS / 4:
                self._limit = "memory"
        else:
            self._over_memory_since = None
        if self._limit:
            os.kill(self._pid, signal.SIGKILL)

    def abandon(self) -> None:
        with contextlib.suppress(OSError):  # A signal may have cut `receive` short.
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)
            os.close(self._pipe)


def _serve(function: Callable[[], object], pipe: int, parent: int) -> NoReturn:
    status = 1
    try:
        become_worker(parent)
        # A scheduler signals every process of a job. The parent stops; this call has not failed.
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        with open(pipe, "w") as reply:
            print(json.dumps(function()), file=reply)
        status = 0
    finally:
        os._exit(status)
