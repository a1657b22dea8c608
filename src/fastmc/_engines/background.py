"""Lets an engine take its turns on a spare core, while the schedule goes on.

The engine gets the same calls in the same order, so it gives the same outcomes. Only turns on a
connected problem run ahead, since those end in the answer or in no change at all.
"""

from __future__ import annotations

import itertools

from fastmc import _tuning as tuned
from fastmc._engines.contract import Answer, Answered, Engine
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import Problem
from fastmc._parallel.children import Child
from fastmc._parallel.limits import POLL_SECONDS
from fastmc._simplify.components import split

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from multiprocessing.connection import Connection


class Background(Engine):
    def __init__(self, new_engine: Callable[[Monitor], Engine], monitor: Monitor) -> None:
        self._new_engine = new_engine
        self._monitor = monitor
        self._local: Engine | None = new_engine(monitor)
        self.name, self.phase = self._local.name, self._local.phase
        self._child: Child | None = None
        self._may_start = True
        self._turns: list[tuple[Problem, int]] = []
        self._sent = self._finished = 0
        self._outcome: Problem | None = None

    def advance(self, problem: Problem, steps: int) -> Answer | Problem:
        self._turns.append((problem, steps))
        if self._may_start and self._monitor.elapsed() > tuned.POOL_AFTER_SECONDS:
            self._may_start, self._local, self._finished = False, None, 0
            self._child = Child(_serve, self._new_engine, self._monitor.memory)
            self._monitor.pollers.append(self._exchange)
        if self._child:
            self._exchange()
            is_connected = len(split(problem)) == 1
            self._wait(tuned.MOST_TURNS_BEHIND if is_connected else 0)
            if self._child:
                return problem if is_connected else self._outcome or problem
        return self._catch_up() or problem

    def finish(self) -> Answer | None:
        """Complete the turns given so far. An answer from those came first."""
        self._wait(0)
        outcome = self._catch_up()
        return outcome if isinstance(outcome, Answer) else None

    def report(self) -> None:
        if self._local:
            self._local.report()

    def _wait(self, turns_ahead: int) -> None:
        while self._child and len(self._turns) - self._finished > turns_ahead:
            self._exchange(POLL_SECONDS)
            self._monitor.checkpoint()

    def _catch_up(self) -> Answer | Problem | None:
        """Take the turns here, before the child has started and after it has died."""
        outcome = None
        while self._finished < len(self._turns) and not isinstance(outcome, Answer):
            self._local = self._local or self._new_engine(self._monitor)
            outcome = self._local.advance(*self._turns[self._finished])
            self._finished += 1
        return outcome

    def _exchange(self, patience: float = 0) -> None:
        was_busy = self._child is not None and self._sent > self._finished
        while self._child and self._child.connection.poll(patience):
            message, patience = self._child.receive(), 0
            if isinstance(message, Answer):
                raise Answered(message)
            if not isinstance(message, tuple):
                self._child.stop()
                self._child, self._sent, self._finished = None, 0, 0
                break
            at_least, self._monitor.searched, self._finished, self._outcome = message
            self._monitor.proved_at_least(at_least)
        if self._child and self._finished == self._sent < len(self._turns):  # It is listening.
            self._child.send(self._turns[self._sent :])
            self._sent = len(self._turns)
        self._monitor.busy_cores += (self._sent > self._finished) - was_busy


def _serve(
    connection: Connection, new_engine: Callable[[Monitor], Engine], memory: float | None
) -> None:
    def send_news(rest: Problem | None = None) -> None:
        engine.report()
        connection.send((monitor.at_least, monitor.searched, finished, rest))

    def send_now_and_then() -> None:
        if next(polls) % 10 == 0:
            send_news()

    monitor = Monitor(memory=memory)
    engine, finished, polls = new_engine(monitor), 0, itertools.count(1)
    monitor.memory = None  # The parent watches the total.
    monitor.pollers.append(send_now_and_then)
    while True:
        for problem, steps in connection.recv():
            outcome = engine.advance(problem, steps)
            if isinstance(outcome, Answer):
                connection.send(outcome)
                return
            finished += 1
            send_news(None if outcome == problem else outcome)
