"""Independent tasks on a pool, with their results in order."""

from __future__ import annotations

from contextlib import closing

from fastmc._parallel.limits import Limits
from fastmc._parallel.pool import Pool, Worker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterable
    from typing import Any, TypeVar

    T = TypeVar("T")


def run_each(
    worker: Worker, tasks: Iterable[Any], limits: Limits, most_ahead: int = 4
) -> Generator[Any, None, None]:
    """Yield `worker.run(task)` for each task. The tasks may be endless; close this to stop.

    For each slot, `most_ahead` results may wait behind a slow task.
    """
    waiting = enumerate(tasks)
    busy: dict[int, int] = {}  # slots, by the task's number
    finished: dict[int, Any] = {}
    wanted = 0
    with closing(Pool(_Numbered(worker), limits)) as pool:
        while True:
            for slot in set(range(pool.slots)) - set(busy.values()):
                if len(finished) < most_ahead * pool.slots and (task := next(waiting, None)):
                    busy[task[0]] = slot
                    pool.submit(slot, task)
            if not busy:
                return
            for number, result in pool.collect():
                del busy[number]
                finished[number] = result
            while wanted in finished:
                yield finished.pop(wanted)
                wanted += 1


def call_each(
    function: Callable[..., T], shared: object, calls: list[Any], limits: Limits
) -> Iterable[T]:
    """`function(shared, *arguments, checkpoint)` for each tuple of arguments."""
    if len(calls) == 1:
        return [function(shared, *calls[0], limits.checkpoint)]
    return list(run_each(_Caller(function, shared), calls, limits))


class _Numbered(Worker):
    def __init__(self, worker: Worker) -> None:
        self._worker = worker

    def run(self, task: tuple[int, Any], checkpoint: Callable[[], None]) -> tuple[int, Any]:
        return task[0], self._worker.run(task[1], checkpoint)


class _Caller(Worker):
    def __init__(self, function: Callable[..., Any], shared: object) -> None:
        self._function = function
        self._shared = shared

    def run(self, task: tuple[Any, ...], checkpoint: Callable[[], None]) -> Any:
        return self._function(self._shared, *task, checkpoint)
