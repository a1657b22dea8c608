"""One long search on every core: each worker counts the models in some of a set of cubes.

The cubes come from branching on counted variables, so each counted assignment lies in just one.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from functools import partial

from fastmc import _tuning as tuned
from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._engines.exact.search import Search
from fastmc._engines.monitor import Monitor
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem
from fastmc._parallel.calls import run_each
from fastmc._parallel.workers import Worker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array


def counts_of_cubes(
    form: Problem, ranks: array[float], search: Search, cache_bytes: int, monitor: Monitor
) -> Iterator[int]:
    """`search` is used up in choosing the cubes. `cache_bytes` is for all workers together."""
    cubes: list[tuple[int, ...]] = []
    splittable: deque[tuple[int, ...]] = deque([()])
    while splittable and len(cubes) + len(splittable) < tuned.CUBES_PER_CORE * monitor.jobs:
        monitor.checkpoint()
        search.restart(cube := splittable.popleft())
        if variable := search.next_variable():
            splittable += [(*cube, variable), (*cube, -variable)]
        else:
            cubes.append(cube)
    worker = partial(_CubeWorker, form, ranks, cache_bytes // monitor.jobs)
    return run_each(worker, [*cubes, *splittable], monitor, most_ahead=len(cubes) + len(splittable))


class _CubeWorker(Worker):
    def __init__(
        self, form: Problem, ranks: array[float], cache_bytes: int, checkpoint: Checkpoint
    ) -> None:
        self._search = Search(form, ranks, Arithmetic(), cache_bytes, checkpoint)

    def run(self, task: tuple[int, ...]) -> int:
        self._search.restart(task)
        return int(self._search.advance(2**62))
