"""A worker whose replies depend on its tasks so far alone, so that it can run anywhere."""

from __future__ import annotations

from functools import partial

from fastmc._model.hints import Any, Checkpoint
from fastmc._model.loops import Relay
from fastmc._parallel.children import may_fork
from fastmc._parallel.limits import Limits
from fastmc._parallel.workers import Worker, WorkerDied, WorkerProcess

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._parallel.workers import NewWorker


class Repeatable:
    """If it `has_core`, it moves to a process of its own once the run proves long, and back if
    that dies. A fork goes on from where it is. After any other move it does its tasks again."""

    def __init__(self, new_worker: NewWorker, limits: Limits, has_core: bool) -> None:
        self._new_worker, self._limits = partial(_Repeater, new_worker), limits
        self._has_core = has_core
        self._tasks: list[Any] = []
        self._done = 0
        self._local: _Repeater | None = None
        self._child: WorkerProcess | None = None

    @property
    def local(self) -> Any:
        """The worker, if it is in this process."""
        return self._local and self._local.worker

    @property
    def is_busy(self) -> bool:
        """Whether it is using its core."""
        return bool(self._child and self._child.is_busy and not self._child.connection.poll())

    def exchange(self, task: Any) -> Any:
        """Start a task, and return the reply to the one before."""
        reply = self.reply()
        self.start(task)
        return reply

    def start(self, task: Any) -> None:
        if self._has_core and self._limits.is_time_for_a_child():
            if self._local and may_fork():
                self._child = WorkerProcess(self._local.moved)
            else:
                self._child, self._done = WorkerProcess(self._new_worker), 0
            self._has_core, self._local = False, None
        self._tasks.append(task)
        if self._child:
            self._child.submit(self._tasks[self._done :])

    def reply(self) -> Any:
        """To the task that was started last, or None if it has been given already."""
        done, self._done = self._done, len(self._tasks)
        if done == self._done:
            return None
        if self._child:
            try:
                with self._limits.waiting():
                    return self._child.wait(self._limits.checkpoint)
            except WorkerDied:
                self._child, done = None, 0
        self._local = self._local or self._new_worker(self._limits.checkpoint)
        return self._local.run(self._tasks[done:])

    def close(self) -> None:
        if self._child:
            self._child.stop()
        self._child = None


class _Repeater(Worker):
    def __init__(self, new_worker: NewWorker, checkpoint: Checkpoint) -> None:
        self._relay = Relay(checkpoint)
        self.worker = new_worker(self._relay)

    def moved(self, checkpoint: Checkpoint) -> Worker:
        self._relay.target = checkpoint
        return self

    def run(self, task: list[Any]) -> Any:
        return [self.worker.run(each) for each in task][-1]
