"""Work that a spare core can do ahead of need. Its results are the same wherever it runs."""

from __future__ import annotations

import contextlib
import itertools

from fastmc._counting.monitor import POLL_SECONDS, Monitor
from fastmc._processes import become_worker, may_have_children, start_process, stop_process

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from multiprocessing.connection import Connection
    from multiprocessing.process import BaseProcess
    from typing import Any, TypeAlias

    # Takes a checkpoint, and yields one result after another.
    Work: TypeAlias = Callable[[Callable[[], None]], Iterator[Any]]


class Aside:
    """Without a child process, or if that dies, each result is computed here when it is taken."""

    def __init__(self, work: Work, monitor: Monitor, has_spare_core: bool) -> None:
        self._work = work
        self._monitor = monitor
        self._received: list[Any] = []
        self._taken = 0
        self._local: Iterator[Any] | None = None
        self._child: tuple[BaseProcess, Connection] | None = None
        if has_spare_core and may_have_children():
            with contextlib.suppress(OSError):
                self._child = start_process(_serve, work)
                monitor.child_pids.add(self._child[0].pid or 0)

    @property
    def is_running(self) -> bool:
        return self._child is not None

    def has_result(self, patience: float = 0) -> bool:
        try:
            if self._child and self._child[1].poll(patience):
                self._received.append(self._child[1].recv())
        except (EOFError, OSError):
            self.close()
        return self._taken < len(self._received)

    def take(self) -> Any:
        while self._taken == len(self._received) and self._child:
            if not self.has_result(POLL_SECONDS):
                self._monitor.checkpoint()
        if self._taken < len(self._received):
            self._taken += 1
            return self._received[self._taken - 1]
        if self._local is None:
            self._local = itertools.islice(self._work(self._monitor.checkpoint), self._taken, None)
        return next(self._local)

    def close(self) -> None:
        if self._child:
            (process, connection), self._child = self._child, None
            stop_process(process, connection)
            self._monitor.child_pids.discard(process.pid or 0)


def _serve(connection: Connection, work: Work) -> None:
    become_worker()
    with contextlib.suppress(OSError, MemoryError):
        for result in work(lambda: None):
            connection.send(result)
