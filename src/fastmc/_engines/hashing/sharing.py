"""Which worker has which query, and what spare workers do when there are few.

They take *pieces* of a query: the models that give a few support variables some values. The pieces
are disjoint and together hold every model, so their sizes add up to the query's, whichever
variables are chosen. With no piece left, they start on the cell that a round will likely ask for
next. A piece that is running is never split, since that would throw its search away.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from fastmc import _streams as streams
from fastmc import _tuning as tuned
from fastmc._model.hints import TypeAlias
from fastmc._model.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._core import Cube, Query
    from fastmc._engines.hashing.worker import Reply, Task
    from fastmc._parallel.executors import ExecutorPool
    from fastmc._parallel.pool import Pool

    Key: TypeAlias = tuple[int, int, bool]  # a hash's number, a level, and whether it is a sibling

# Keeps a message well inside a pipe's buffer, so that sending one never waits for a worker.
_SHARED_BYTES = 32_000


class _Cell:
    """`sizes` are the models found so far in each piece, each up to `limit`."""

    def __init__(self, limit: int, cubes: list[Cube]) -> None:
        self.limit = limit
        self.sizes = dict.fromkeys(cubes, 0)
        self.waiting, self.unfinished = cubes, set(cubes)


class OpenQueries:
    """Each hash has at most one. `sample` holds some models, to tell which pieces are even."""

    def __init__(self, problem: Problem, pool: Pool | ExecutorPool, sample: Sequence[int]) -> None:
        self._problem, self._pool, self._sample = problem, pool, list(sample)
        self._asked: dict[int, Query] = {}
        self._cells: dict[Key, _Cell] = {}
        self._busy: dict[int, Task] = {}
        self._served: dict[int, int] = {}  # by slot: the hash whose models its worker has
        self._models: dict[int, dict[int, None]] = {}  # by hash, as ordered sets
        self._columns: list[int] | None = None
        self._has_spread = pool.slots > 1

    def ask(self, number: int, query: Query | None) -> None:
        """None ends the hash's queries."""
        self._asked.pop(number, None)
        if query:
            self._asked[number] = query
            self._models.setdefault(number, {})
        else:
            del self._models[number]
        wanted = self._wanted(number)
        for key in [key for key in self._cells if key[0] == number]:
            if key not in wanted or (query and self._cells[key].limit < query[2]):
                self._drop(key)

    def answers(self) -> list[tuple[int, int]]:
        """The hashes whose queries are settled, with the sizes."""
        found = []
        for number, (level, sibling, limit) in self._asked.items():
            if cell := self._cells.get((number, level, sibling)):
                size = sum(cell.sizes.values())
                found += [(number, min(size, limit))] * (size >= limit or not cell.unfinished)
        return found

    def dispatch(self) -> None:
        """What is asked for comes first, and may take the slot of what is only likely."""
        if self._pool.slots > 1 and not self._has_spread:  # The workers have only just started.
            self._has_spread = True
            for key in list(self._cells):
                self._drop(key)
        for ahead in range(1 + tuned.CELLS_AHEAD * self._pool.sends_news):
            for number in self._asked:
                for key in self._wanted(number)[ahead : ahead + 1]:
                    self._start(key, may_displace=ahead == 0)

    def record(self, reply: Reply) -> None:
        number, (level, sibling, _), cube = reply.task
        if number in self._models and self._has_spread:
            self._models[number].update(dict.fromkeys(reply.models))
            self._sample = [*self._sample, *reply.models][-tuned.SHARING_MODELS :]
        if reply.task in self._busy.values():
            cell = self._cells[number, level, sibling]
            cell.sizes[cube] = max(cell.sizes[cube], reply.size)
            if reply.final:
                cell.unfinished.remove(cube)
                self._busy = {slot: task for slot, task in self._busy.items() if task != reply.task}

    def _wanted(self, number: int) -> list[Key]:
        """The cell that is asked for, and those by which a round would go on upwards from it."""
        if number not in self._asked:
            return []
        level, sibling, limit = self._asked[number]
        is_round = number < streams.FIRST_BOUNDING_CELL and limit > 1
        levels = range(level - sibling, 0, -1)[: tuned.CELLS_AHEAD * is_round]
        return [(number, level, sibling), *((number, later, True) for later in levels)]

    def _start(self, key: Key, may_displace: bool) -> None:
        number, cell = key[0], self._cells.get(key)
        while (cell is None or cell.waiting) and (
            slot := self._slot(number, may_displace)
        ) is not None:
            cell = self._cells[key] = cell or _Cell(self._asked[number][2], self._cubes())
            task = self._busy[slot] = number, (*key[1:], cell.limit), cell.waiting.pop()
            most = _SHARED_BYTES // (8 + self._problem.num_vars // 8)
            self._served[slot] = number
            self._pool.submit(slot, (task, list(self._models[number])[-most:] if most else []))

    def _slot(self, number: int, may_displace: bool) -> int | None:
        if idle := [slot for slot in range(self._pool.slots) if slot not in self._busy]:
            return max(idle, key=lambda slot: self._served.get(slot) == number)
        for slot, (other, query, cube) in self._busy.items() if may_displace else ():
            if self._asked[other][:2] != query[:2]:
                self._cells[other, query[0], query[1]].waiting.append(cube)
                return slot
        return None

    def _drop(self, key: Key) -> None:
        del self._cells[key]
        self._busy = {
            slot: task for slot, task in self._busy.items() if (task[0], *task[1][:2]) != key
        }

    def _cubes(self) -> list[Cube]:
        """A piece for each slot that a query can have. Those with the most models come last."""
        wanted = self._pool.slots // len(self._asked) * self._pool.sends_news
        pieces: list[tuple[Cube, list[int]]] = [((), self._sample)]
        while len(pieces) < wanted:
            cube, models = pieces[-1]
            if (column := self._branch(cube, models)) is None:
                break
            pieces[-1:] = [
                ((*cube, (column, value)), [m for m in models if m >> column & 1 == value])
                for value in (False, True)
            ]
            pieces.sort(key=lambda piece: (len(piece[1]) + 2) / (2 + len(piece[0])))
        return [cube for cube, _ in pieces]

    def _branch(self, cube: Cube, sample: list[int]) -> int | None:
        """The busiest column among those that divide the sample about evenly."""
        if self._columns is None:
            uses, support = Counter(self._problem.clauses), self._problem.support()
            weights = [min(uses[variable], uses[-variable]) for variable in support]
            ranked = sorted(range(len(support)), key=weights.__getitem__, reverse=True)
            self._columns = ranked[: tuned.SHARING_COLUMNS]

        def evenness(column: int) -> int:
            ones = sum(model >> column & 1 for model in sample)
            return min(ones, len(sample) - ones, (len(sample) + 2) // 4)

        fixed = dict(cube)
        return max((c for c in self._columns if c not in fixed), key=evenness, default=None)
