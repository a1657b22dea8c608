"""Races the exact counter Ganak, in a process of its own, against fastmc's own count."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import IO

from fastmc._counting.monitor import POLL_SECONDS, Monitor
from fastmc._literals import split_clauses
from fastmc._processes import become_worker, python_command
from fastmc._simplify.parity import without_xors
from fastmc._simplify.problem import SUPPORT, Problem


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
    # A subprocess, unlike multiprocessing, can also be started from a daemonic worker.
    with tempfile.TemporaryFile() as question, tempfile.TemporaryFile() as reply:
        pickle.dump(without_xors(problem), question)
        question.seek(0)
        child = subprocess.Popen(
            python_command(__name__, os.getpid()),
            stdin=question,
            stdout=reply,
            stderr=subprocess.DEVNULL,
        )
        deadline = time.monotonic() + seconds

        def stop() -> None:
            child.kill()
            child.wait()
            monitor.child_pids.discard(child.pid)

        def poll() -> None:
            if child.poll() == 0:
                raise _GanakWon
            if child.returncode is not None or time.monotonic() > deadline:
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
        except _GanakWon:
            return _read_count(reply) * problem.factor, "ganak"
        finally:
            monitor.pollers.remove(poll)
            stop()


def _read_count(reply: IO[bytes]) -> int:
    reply.seek(0)
    return int(reply.read(), 16)


def serve() -> None:
    """The child: a pickled Problem on standard input, its count in hex on standard output."""
    become_worker(parent_pid=int(sys.argv[1]))
    import pyganak

    problem: Problem = pickle.load(sys.stdin.buffer)
    with os.fdopen(os.dup(1), "w") as reply:
        os.dup2(2, 1)  # Ganak may print.
        if hasattr(sys, "set_int_max_str_digits"):
            sys.set_int_max_str_digits(0)  # pyganak builds its result from decimal text.
        counter = pyganak.Counter()
        counter.new_vars(problem.num_vars)
        counter.add_clauses(split_clauses(problem.clauses))
        counter.set_sampling_set(list(problem.support()))
        reply.write(f"{counter.count():x}")
