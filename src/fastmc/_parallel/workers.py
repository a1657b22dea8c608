"""The one protocol between processes: a task goes out, and news and then a reply come back."""

from __future__ import annotations

import time
from collections.abc import Callable

from fastmc._model.errors import WorkerError
from fastmc._model.hints import Any, Checkpoint, TypeAlias
from fastmc._parallel import trace
from fastmc._parallel.children import Child, describe_exit
from fastmc._parallel.limits import POLL_SECONDS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from multiprocessing.connection import Connection

    # It takes the checkpoint that its tasks are to call. It must pickle, as a partial does.
    NewWorker: TypeAlias = Callable[[Checkpoint], "Worker"]


class Interrupted(Exception):
    """Raised by a checkpoint to drop the task in hand."""


class WorkerDied(WorkerError):
    pass


class Worker:
    """Each process builds its own, which keeps its state from task to task."""

    def __init__(self, checkpoint: Checkpoint) -> None:
        self.checkpoint = checkpoint

    def run(self, task: Any) -> Any:
        raise NotImplementedError

    def news(self) -> Any:
        """A reply to send while a task still runs, or None."""


class WorkerProcess(Child):
    """A new task replaces the one in hand. `is_busy` holds until the latest has its reply."""

    def __init__(self, new_worker: NewWorker) -> None:
        super().__init__(_serve, new_worker)
        trace.record("start", self.pid)
        self._ticket = 0
        self.is_busy = self._is_held = False

    def submit(self, task: Any) -> None:
        self._ticket, self.is_busy = self._ticket + 1, True
        trace.record("submit", self.pid)
        self.send((self._ticket, task))

    def hold(self, is_held: bool) -> None:
        """Have it wait at its next checkpoint, or go on."""
        if is_held != self._is_held:
            self._is_held = is_held
            trace.record("submit", self.pid)
            self.send((None, is_held))

    def replies(self, patience: float = 0) -> list[Any]:
        """Those that have come. It raises what the worker raised, or WorkerDied."""
        found: list[Any] = []
        while (self.is_busy or not found) and self.connection.poll(0 if found else patience):
            try:
                ticket, reply = self.connection.recv()
            except (EOFError, OSError):
                raise WorkerDied(f"a worker {describe_exit(self.stop())}") from None
            trace.record("read", self.pid)
            if isinstance(reply, Exception):
                self.is_busy = False
                raise reply
            found.append(reply)
            self.is_busy &= ticket != self._ticket
        return found

    def wait(self, checkpoint: Checkpoint) -> Any:
        """The reply to the latest task."""
        while True:
            found = self.replies(POLL_SECONDS)
            if not self.is_busy:
                return found[-1]
            checkpoint()


class _Inbox:
    """While the worker is held, each call waits."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._is_held = connection, False
        self._task: tuple[int, Any] | None = None

    def has_task(self) -> bool:
        while self._is_held or (self._task is None and self._connection.poll()):
            self._read()
        return self._task is not None

    def take(self) -> tuple[int, Any]:
        while self._is_held or self._task is None:
            self._read()
        task, self._task = self._task, None
        return task

    def _read(self) -> None:
        ticket, content = self._connection.recv()
        trace.record("task")
        if ticket is None:
            self._is_held = content
        else:
            self._task = ticket, content


def _serve(connection: Connection, new_worker: NewWorker) -> None:
    next_poll, worker, inbox = 0.0, None, _Inbox(connection)

    def checkpoint() -> None:
        nonlocal next_poll
        if time.monotonic() > next_poll:
            next_poll = time.monotonic() + POLL_SECONDS / 8
            if inbox.has_task():
                raise Interrupted
            if worker and (news := worker.news()) is not None:
                send(None, news)

    def send(ticket: int | None, reply: object) -> None:
        trace.record("reply")
        connection.send((ticket, reply))

    trace.record("started")
    while True:
        ticket, task = inbox.take()
        try:
            worker = worker or new_worker(checkpoint)
            reply = worker.run(task)
        except Interrupted:
            continue
        except Exception as error:
            reply = error
        send(ticket, reply)
