"""Work that a spare core can do ahead of need. Its results are the same wherever it runs."""

from __future__ import annotations

import contextlib
import itertools

from fastmc._engines.monitor import POLL_SECONDS, Monitor
from fastmc._parallel.children import Child

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from multiprocessing.connection import Connection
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
        self._child: Child | None = None
        if has_spare_core:
            with contextlib.suppress(OSError):
                self._child = Child(_serve, work)
                monitor.child_pids.add(self._child.pid)

    @property
    def is_running(self) -> bool:
        return self._child is not None

    def has_result(self, patience: float = 0) -> bool:
        if self._child and self._child.connection.poll(patience):
            result = self._child.receive()
            if result is None or isinstance(result, Exception):
                self.close()
            else:
                self._received.append(result)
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
            child, self._child = self._child, None
            child.stop()
            self._monitor.child_pids.discard(child.pid)


def _serve(connection: Connection, work: Work) -> None:
    for result in work(lambda: None):
        connection.send(result)
