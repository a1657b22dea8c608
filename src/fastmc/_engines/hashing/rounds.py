"""Runs searches on a pool, several at a time.

A query's answer depends on its hash alone. So the order of queries and the number of workers
change only the time.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator

from fastmc._engines.hashing.cells import Hashes
from fastmc._engines.hashing.sharing import OpenQueries
from fastmc._engines.hashing.worker import Reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    from fastmc._core import Query
    from fastmc._parallel.executors import ExecutorPool
    from fastmc._parallel.pool import Pool

    T = TypeVar("T")


def run_searches(
    hashes: Hashes,
    pool: Pool | ExecutorPool,
    on_reply: Callable[[Reply], None],
    searches: Iterable[tuple[int, Generator[Query, int, T]] | None],
) -> Iterator[T]:
    """Run each search on the hash with its number, and yield what they return as they end.

    A None among the searches means that the next must wait for one that is running.
    """
    waiting = iter(searches)
    queries = OpenQueries(hashes, pool)
    running: dict[int, Generator[Query, int, T]] = {}
    while True:
        while len(running) < pool.slots and (new := next(waiting, None)):
            running[new[0]] = new[1]
            queries.ask(new[0], next(new[1]))
        if not running:
            return
        if not (answers := queries.answers()):
            queries.dispatch()
            for slot, reply in pool.collect():
                on_reply(reply)
                queries.record(slot, reply)
        for number, size in answers:
            try:
                queries.ask(number, running[number].send(size))
            except StopIteration as end:
                del running[number]
                queries.ask(number, None)
                yield end.value
