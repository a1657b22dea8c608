"""The exact counter Ganak, in a process of its own and for a set number of seconds."""

from __future__ import annotations

import os
import signal
import sys
import time
from multiprocessing.connection import Connection

from fastmc import _tuning as tuned
from fastmc._engines.contract import Answer, Answered, Engine
from fastmc._engines.monitor import Monitor
from fastmc._model.literals import split_clauses
from fastmc._model.problem import SUPPORT, Problem
from fastmc._parallel.children import Child, describe_exit
from fastmc._parallel.limits import POLL_SECONDS
from fastmc._simplify.parity import without_xors

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fastmc._model.problem import Count

_LEAST_DOUBLE = 1e-280
_ERROR_PER_VARIABLE = 2**-50


class GanakEngine(Engine):
    """With a spare core it runs beside the others. With one job it runs in its turns alone, each
    as long as all the others took since its last. It is the one engine that goes by the clock."""

    name = "ganak"
    phase = "counting exactly"

    def __init__(self, seconds: float, monitor: Monitor) -> None:
        self._seconds_left = seconds
        self._monitor = monitor
        self._child: Child | None = None
        self._last_look = time.monotonic()

    def advance(self, problem: Problem, steps: int) -> Answer | Problem:
        # Ganak would take an empty projection for none at all.
        if self._seconds_left <= 0 or SUPPORT not in problem.roles:
            return problem
        turn = max(time.monotonic() - self._last_look, steps * tuned.SECONDS_PER_STEP)
        takes_turns = self._monitor.jobs == 1
        if self._child is None:
            self._child = Child(_count, without_xors(problem, self._monitor.checkpoint))
            self._last_look = time.monotonic()
            if not takes_turns:
                self._monitor.busy_cores += 1
                self._monitor.pollers.append(self._look)
        if takes_turns:
            os.kill(self._child.pid, signal.SIGCONT)
            started = self._last_look = time.monotonic()
            while self._seconds_left > 0 and self._last_look < started + turn:
                self._look(POLL_SECONDS)
                self._monitor.checkpoint()
            if self._seconds_left > 0:
                os.kill(self._child.pid, signal.SIGSTOP)
        return problem

    def _look(self, patience: float = 0) -> None:
        assert self._child
        has_ended = self._child.connection.poll(patience)
        if has_ended:
            if isinstance(reply := self._child.receive(), Answer):
                raise Answered(reply)
            reason = reply or f"its process {describe_exit(self._child.stop())}"
            self._monitor.warn(f"Ganak gave no count: {reason}")
        self._seconds_left -= time.monotonic() - self._last_look
        self._last_look = time.monotonic()
        if has_ended or self._seconds_left <= 0:
            self._seconds_left = 0
            self._child.stop()
            if self._look in self._monitor.pollers:
                self._monitor.pollers.remove(self._look)
                self._monitor.busy_cores -= 1


def _count(connection: Connection, problem: Problem) -> None:
    import pyganak

    with open(os.devnull, "w") as sink:  # Ganak may print.
        os.dup2(sink.fileno(), 1)
        os.dup2(sink.fileno(), 2)
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)  # pyganak builds its result from decimal text.
    counter = pyganak.WeightedCounter() if problem.weights else pyganak.Counter()
    counter.new_vars(problem.num_vars)
    counter.add_clauses(list(split_clauses(problem.clauses)))
    shown = sorted({*problem.support(), *problem.weights})
    counter.set_sampling_set(shown)
    count = _weighted_count(counter, problem, shown) if problem.weights else counter.count()
    connection.send(Answer(count=count * problem.factor, by=GanakEngine.name))


def _weighted_count(counter: Any, problem: Problem, shown: list[int]) -> Count:
    """pyganak takes and returns doubles. Scaled to sum to 1, weights cannot overflow one."""
    from fastmc._model.real import ONE, WIDE, Real

    scale = Real(ONE)
    for variable in shown:
        pair = problem.weights.get(variable, (ONE, ONE))
        scale *= (both := WIDE.add(*pair))
        for literal, weight in zip((variable, -variable), pair, strict=True):
            if (share := float(WIDE.divide(weight, both))) < _LEAST_DOUBLE:
                raise ArithmeticError("a weight is outside the range of its doubles")
            counter.set_lit_weight(literal, share)
    count = float(counter.count())
    if not count > _LEAST_DOUBLE:
        raise ArithmeticError("it found 0, or a number outside the range of its doubles")
    error = _ERROR_PER_VARIABLE * len(shown)
    return scale * Real(ONE.from_float(count), error)
