"""Which worker has which query, and the sharing of one query among several.

An idle worker takes half of a running query: the models that give one support variable one value.
The halves are disjoint and together hold every model, so their sizes add up to the query's,
whichever variable is chosen and whenever.
"""

from __future__ import annotations

import time
from collections import Counter

from fastmc import _tuning as tuned
from fastmc._model.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._core import Cube, Query
    from fastmc._engines.hashing.worker import Reply, Task
    from fastmc._parallel.executors import ExecutorPool
    from fastmc._parallel.pool import Pool

# Keeps a message well inside a pipe's buffer, so that sending one never waits for a worker.
_SHARED_BYTES = 32_000


class OpenQueries:
    """Each round has at most one."""

    def __init__(self, problem: Problem, pool: Pool | ExecutorPool) -> None:
        self._problem = problem
        self._pool = pool
        self.busy: dict[int, Task] = {}
        self._since: dict[int, float] = {}
        # For each open (round, query): the models found so far in each of its disjoint cubes.
        self._sizes: dict[tuple[int, Query], dict[Cube, int]] = {}
        self._models: dict[int, dict[int, None]] = {}  # by round, as ordered sets
        self._columns: list[int] | None = None

    def assign(self, slot: int, number: int, query: Query) -> None:
        self._sizes[number, query] = {}
        self._models.setdefault(number, {})
        self._submit(slot, (number, query, ()), [])

    def share_with(self, slot: int) -> bool:
        """Give an idle slot half of the longest-running task, if that has run for a while."""
        donor = min(self.busy, key=self._since.__getitem__, default=None)
        if donor is None or time.monotonic() - self._since[donor] < tuned.SHARE_AFTER_SECONDS:
            return False
        number, query, cube = self.busy[donor]
        models = list(self._models[number])
        for column, value in cube:
            models = [model for model in models if model >> column & 1 == value]
        split = self._branch(cube, models[-tuned.SHARING_MODELS :])
        if split is None:
            return False
        del self._sizes[number, query][cube]
        most = _SHARED_BYTES // (8 + self._problem.num_vars // 8)
        for taker, value in ((donor, False), (slot, True)):
            known = [model for model in reversed(models) if model >> split & 1 == value]
            self._submit(taker, (number, query, (*cube, (split, value))), known[:most])
        return True

    def record(self, reply: Reply) -> int | None:
        """The answer to the reply's query, if that is now settled."""
        number, query, cube = reply.task
        if number in self._models:
            self._models[number].update(dict.fromkeys(reply.models))
        if reply.task not in self.busy.values():
            return None
        sizes = self._sizes[number, query]
        sizes[cube] = max(sizes[cube], reply.size)
        if reply.final:
            self.busy = {slot: task for slot, task in self.busy.items() if task != reply.task}
        total, limit = sum(sizes.values()), query[2]
        others = {slot: task for slot, task in self.busy.items() if task[:2] != (number, query)}
        if total < limit and len(others) < len(self.busy):
            return None
        self.busy = others
        del self._sizes[number, query]
        return min(total, limit)

    def forget(self, number: int) -> None:
        del self._models[number]

    def _submit(self, slot: int, task: Task, known: list[int]) -> None:
        self.busy[slot] = task
        self._since[slot] = time.monotonic()
        self._sizes[task[:2]][task[2]] = 0
        self._pool.submit(slot, (task, known))

    def _branch(self, cube: Cube, sample: list[int]) -> int | None:
        """The busiest column among those that divide the sample about evenly."""
        if self._columns is None:
            uses, support = Counter(self._problem.clauses), self._problem.support()
            weights = [min(uses[variable], uses[-variable]) for variable in support]
            ranked = sorted(range(len(support)), key=weights.__getitem__, reverse=True)
            self._columns = ranked[: tuned.SHARING_COLUMNS]

        def evenness(column: int) -> int:
            ones = sum(model >> column & 1 for model in sample)
            return min(ones, len(sample) - ones, (2 * len(sample) + 3) // 5)

        fixed = dict(cube)
        return max((c for c in self._columns if c not in fixed), key=evenness, default=None)
