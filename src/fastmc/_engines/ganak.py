"""Races the exact counter Ganak, in a process of its own, against fastmc's own count."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from multiprocessing.connection import Connection

from fastmc._engines.monitor import POLL_SECONDS, Monitor
from fastmc._model.literals import split_clauses
from fastmc._model.problem import SUPPORT, Problem
from fastmc._parallel.children import Child
from fastmc._simplify.parity import without_xors


class _GanakWon(Exception):
    pass


def race(
    problem: Problem,
    seconds: float,
    jobs: int,
    monitor: Monitor,
    own_answer: Callable[[], tuple[int, str]],
) -> tuple[int, str]:
    """Give Ganak `seconds`: beside `own_answer` if there is a spare core, and else before it."""
    if SUPPORT not in problem.roles:
        return own_answer()  # Ganak would take an empty projection for none at all.
    child = Child(_count, without_xors(problem))
    deadline = time.monotonic() + seconds

    def stop() -> None:
        child.stop()
        monitor.child_pids.discard(child.pid)

    def poll() -> None:
        if child.pid not in monitor.child_pids:
            return
        has_ended = child.connection.poll()
        if has_ended and isinstance(number := child.receive(), int):
            raise _GanakWon(number)
        if has_ended or time.monotonic() > deadline:
            stop()

    monitor.child_pids.add(child.pid)
    monitor.pollers.append(poll)
    try:
        if jobs == 1:
            monitor.enter("counting exactly")
        while jobs == 1 and child.pid in monitor.child_pids:
            time.sleep(POLL_SECONDS / 5)
            monitor.checkpoint()
        monitor.enter("simplifying")
        return own_answer()
    except _GanakWon as won:
        return won.args[0] * problem.factor, "ganak"
    finally:
        monitor.pollers.remove(poll)
        stop()


def _count(connection: Connection, problem: Problem) -> None:
    import pyganak

    with open(os.devnull, "w") as sink:  # Ganak may print.
        os.dup2(sink.fileno(), 1)
        os.dup2(sink.fileno(), 2)
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)  # pyganak builds its result from decimal text.
    counter = pyganak.Counter()
    counter.new_vars(problem.num_vars)
    counter.add_clauses(split_clauses(problem.clauses))
    counter.set_sampling_set(list(problem.support()))
    connection.send(counter.count())
