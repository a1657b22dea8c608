"""Runs searches on a pool, several at a time.

A query's answer depends on its hash alone. So the order of queries and the number of workers
change only the time.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator

from fastmc._engines.hashing.sharing import OpenQueries
from fastmc._engines.hashing.worker import Reply
from fastmc._model.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    from fastmc._core import Query
    from fastmc._parallel.executors import ExecutorPool
    from fastmc._parallel.pool import Pool

    T = TypeVar("T")


def run_searches(
    problem: Problem,
    pool: Pool | ExecutorPool,
    on_reply: Callable[[Reply], None],
    searches: Iterable[tuple[int, Generator[Query, int, T]] | None],
) -> Iterator[T]:
    """Run each search on the hash with its number, and yield what they return as they end.

    A None among the searches means that the next must wait for one that is running.
    """
    waiting = iter(searches)
    queries = OpenQueries(problem, pool)
    # Each keeps its slot, whose worker has its solver.
    running: dict[int, tuple[int, Generator[Query, int, T]]] = {}

    def ask(number: int, query: Query) -> None:
        queries.assign(running[number][0], number, query)

    while True:
        for slot in range(pool.slots):
            if slot in queries.busy:
                continue
            if new := next(waiting, None):
                running[new[0]] = slot, new[1]
                ask(new[0], next(new[1]))
            elif not (pool.sends_news and queries.share_with(slot)):
                break
        if not running:
            return
        for _, reply in pool.collect():
            on_reply(reply)
            number = reply.task[0]
            if (size := queries.record(reply)) is None:
                continue
            slot, search = running[number]
            if slot in queries.busy:  # It finished its half early, and has been given other work.
                slot = min(set(range(len(queries.busy) + 1)) - set(queries.busy))
                running[number] = slot, search
            try:
                ask(number, search.send(size))
            except StopIteration as end:
                del running[number]
                queries.forget(number)
                yield end.value
