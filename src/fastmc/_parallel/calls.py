"""Independent tasks on a pool, with their results in order."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from functools import partial

from fastmc._parallel.limits import Limits
from fastmc._parallel.pool import Pool
from fastmc._parallel.workers import Worker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeVar

    from fastmc._parallel.workers import NewWorker

    T = TypeVar("T")


def run_each(
    new_worker: NewWorker, tasks: Iterable[Any], limits: Limits, most_ahead: int = 4
) -> Generator[Any, None, None]:
    """Yield a worker's reply for each task. The tasks may be endless; close this to stop.

    For each slot, `most_ahead` results may wait behind a slow task. No task is replaced, so a
    worker is never used again once it has been interrupted.
    """
    waiting = enumerate(tasks)
    busy: dict[int, int] = {}  # the tasks' numbers, by slot
    finished: dict[int, Any] = {}
    wanted = 0
    with closing(Pool(new_worker, limits)) as pool:
        while True:
            for slot in set(range(pool.slots)) - set(busy):
                if len(finished) < most_ahead * pool.slots and (task := next(waiting, None)):
                    busy[slot] = task[0]
                    pool.submit(slot, task[1])
            if not busy:
                return
            for slot, result in pool.collect():
                finished[busy.pop(slot)] = result
            while wanted in finished:
                yield finished.pop(wanted)
                wanted += 1


def call_each(
    function: Callable[..., T], shared: object, calls: list[Any], limits: Limits
) -> Iterable[T]:
    """`function(shared, *arguments, checkpoint)` for each tuple of arguments."""
    if len(calls) == 1:
        return [function(shared, *calls[0], limits.checkpoint)]
    return list(run_each(partial(_Caller, function, shared), calls, limits))


class _Caller(Worker):
    def __init__(self, function: Callable[..., Any], shared: object, checkpoint: object) -> None:
        self._call = partial(function, shared, checkpoint=checkpoint)

    def run(self, task: tuple[Any, ...]) -> Any:
        return self._call(*task)
