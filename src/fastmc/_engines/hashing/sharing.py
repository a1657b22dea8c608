"""Which worker has which query, and what spare workers do when there are few.

A query starts as one *piece*. While a worker is idle, a busy one is asked to give part of its piece
away. A cell's pieces always cover it, and its models are gathered in a set, so its size is right
however it was cut. A full cell hands its pieces on to the deeper cell that is asked for next, so
nothing is searched twice. With many workers, some start on the cells that a round will likely want
next.
"""

from __future__ import annotations

import itertools

from fastmc import _streams as streams
from fastmc import _tuning as tuned
from fastmc._engines.hashing.cells import Hashes, lies_inside
from fastmc._engines.hashing.worker import Reply, Task
from fastmc._model.hints import TypeAlias
from fastmc._model.record import replace

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._core import Cube, Query
    from fastmc._parallel.executors import ExecutorPool
    from fastmc._parallel.pool import Pool

    Key: TypeAlias = tuple[int, int, bool]  # a hash's number, a level, and whether it is a sibling

# Keeps a message well inside a pipe's buffer, so that sending one never waits for a worker.
_SHARED_BYTES = 32_000
_serials = itertools.count()


class _Cell:
    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.models: set[int] = set()
        self.waiting: list[Cube] = [()]
        self.unfinished = 1  # pieces


class _Piece:
    """`depth` is how many literals the latest part that it gave had, so small means large."""

    def __init__(self, task: Task, key: Key) -> None:
        self.task, self.key = task, key
        self.gifts, self.depth = 0, len(task.cube)


class OpenQueries:
    """Each hash has at most one."""

    def __init__(self, hashes: Hashes, pool: Pool | ExecutorPool) -> None:
        self._pool, self._most_shared = pool, _SHARED_BYTES // (8 + hashes.width // 8)
        self._hashes = hashes
        self._asked: dict[int, Query] = {}
        self._cells: dict[Key, _Cell] = {}
        self._busy: dict[int, _Piece] = {}
        self._served: dict[int, int] = {}  # by slot: the hash whose models its worker has
        self._leader: int | None = None  # of the solvers' race in the first slot
        self._models: dict[int, dict[int, None]] = {}  # by hash: the first, as ordered sets

    def ask(self, number: int, query: Query | None) -> None:
        """None ends the hash's queries."""
        before = self._asked.pop(number, None)
        if query and before and lies_inside(query, before):
            self._deepen((number, before[0], False), query)
        if query:
            self._asked[number] = query
            self._models.setdefault(number, {})
        else:
            del self._models[number]
        wanted = self._wanted(number, tuned.CELLS_AHEAD)
        for key in [key for key in self._cells if key[0] == number]:
            if key not in wanted or (query and self._cells[key].limit < query[2]):
                del self._cells[key]
                self._busy = {slot: piece for slot, piece in self._busy.items() if piece.key != key}

    def answers(self) -> list[tuple[int, int]]:
        """The hashes whose queries are settled, with the sizes."""
        found = []
        for number, (level, sibling, limit) in self._asked.items():
            if cell := self._cells.get((number, level, sibling)):
                size = len(cell.models)
                found += [(number, min(size, limit))] * (size >= limit or not cell.unfinished)
        return found

    def dispatch(self) -> None:
        idle = [slot for slot in range(self._pool.slots) if slot not in self._busy]
        ahead = len(self._asked) * tuned.SLOTS_FOR_A_CELL_AHEAD
        ahead = min(self._pool.slots // ahead, tuned.CELLS_AHEAD) * self._pool.sends_news
        wanted = {number: self._wanted(number, ahead) for number in self._asked if idle}
        ranks = {key: rank for keys in wanted.values() for rank, key in enumerate(keys)}
        for key in sorted(ranks, key=ranks.__getitem__):
            cell = self._cells.setdefault(key, _Cell(self._asked[key[0]][2]))
            while idle and cell.waiting and len(cell.models) < cell.limit:
                slot = max(idle, key=lambda slot: self._served.get(slot) == key[0])
                idle.remove(slot)
                self._submit(slot, key, cell)
        if idle and self._pool.sends_news:
            self._ask_for_parts(len(idle), ranks)

    def record(self, slot: int, reply: Reply) -> None:
        if slot == 0 and self._pool.sends_news and reply.leader != self._leader:
            self._leader = reply.leader
            for other in self._busy.keys() - {0}:
                self._send(other, self._busy[other].task)
        if (piece := self._busy.get(slot)) is None or piece.task.serial != reply.task.serial:
            return
        cell = self._cells[piece.key]
        is_stale = reply.task.query[0] != piece.key[1]
        cell.models.update(
            self._hashes.inside(*piece.key[:2], reply.models) if is_stale else reply.models
        )
        shared = self._models[piece.key[0]]
        shared.update(dict.fromkeys(reply.models[: self._most_shared - len(shared)]))
        cell.waiting = sorted([*cell.waiting, *reply.given], key=len, reverse=True)
        cell.unfinished += len(reply.given) - reply.final
        piece.gifts += len(reply.given)
        piece.depth = max([piece.depth, *map(len, reply.given)])
        if reply.final:
            del self._busy[slot]

    def _deepen(self, old: Key, query: Query) -> None:
        key = old[0], query[0], False
        cell = self._cells[key] = self._cells.pop(old)
        cell.limit, cell.models = query[2], self._hashes.inside(*key[:2], cell.models)
        for slot, piece in self._busy.items():
            if piece.key == old:
                piece.key, piece.task = key, replace(piece.task, query=query)
                self._send(slot, piece.task)

    def _send(self, slot: int, task: Task) -> None:
        """With what the other workers have found out. One race is enough for them all."""
        known, leader = [*self._models[task.number]], self._leader if slot else None
        self._pool.submit(slot, replace(task, known=known, leader=leader))

    def _wanted(self, number: int, ahead: int) -> list[Key]:
        """The cell that is asked for, and those by which a round would go on upwards from it."""
        if number not in self._asked:
            return []
        level, sibling, limit = self._asked[number]
        is_round = number < streams.FIRST_BOUNDING_CELL and limit > 1
        levels = range(level - sibling, 0, -1)[: ahead * is_round]
        return [(number, level, sibling), *((number, later, True) for later in levels)]

    def _submit(self, slot: int, key: Key, cell: _Cell) -> None:
        number, query = key[0], (*key[1:], cell.limit)
        task = Task(serial=next(_serials), number=number, query=query, cube=cell.waiting.pop())
        self._busy[slot], self._served[slot] = _Piece(task, key), number
        self._send(slot, task)

    def _ask_for_parts(self, idle: int, ranks: dict[Key, int]) -> None:
        """One for each idle slot, from the pieces that look largest."""
        asked = {slot: max(piece.task.gifts, piece.gifts) for slot, piece in self._busy.items()}

        def smallness(slot: int) -> float:
            piece = self._busy[slot]
            return piece.depth + asked[slot] - piece.gifts + ranks.get(piece.key, len(ranks))

        for _ in range(idle - sum(asked[slot] - piece.gifts for slot, piece in self._busy.items())):
            if asked:
                asked[min(asked, key=smallness)] += 1
        for slot, piece in self._busy.items():
            if asked[slot] > max(piece.task.gifts, piece.gifts):
                piece.task = replace(piece.task, gifts=asked[slot])
                self._send(slot, piece.task)
