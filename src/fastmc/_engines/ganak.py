"""The exact counter Ganak, in a process of its own and for a set number of seconds."""

from __future__ import annotations

import os
import signal
import sys
import time

from fastmc import _tuning as tuned
from fastmc._engines.contract import Answer, Budget, Engine, Facts, Plan, Turn
from fastmc._engines.monitor import Monitor
from fastmc._model.hints import Any, Count
from fastmc._model.literals import split_clauses
from fastmc._model.problem import SUPPORT, Problem
from fastmc._model.result import Guarantee
from fastmc._parallel.limits import POLL_SECONDS
from fastmc._parallel.workers import Worker, WorkerProcess
from fastmc._simplify.clausal import as_clauses

_LEAST_DOUBLE = 1e-280
_ERROR_PER_VARIABLE = 2**-50
_GUARANTEE = Guarantee(
    by="ganak", of_counts="Ganak answered first: this is the true count unless its hashes collided"
)


class GanakEngine(Engine):
    """With a spare core it runs beside the others. With one job it runs in its turns alone, each
    as long as all the others took since its last. It is the one engine that goes by the clock."""

    phase = "counting exactly"

    def __init__(self, plan: Plan, monitor: Monitor) -> None:
        super().__init__(plan, monitor)
        self._seconds_left = plan.exact_seconds or 0
        self._child: WorkerProcess | None = None
        self._last_look = time.monotonic()

    def advance(self, problem: Problem, budget: Budget, known: Facts) -> Turn:
        # Ganak would take an empty projection for none at all.
        if self._seconds_left <= 0 or SUPPORT not in problem.roles:
            return Turn(left=problem)
        seconds = max(time.monotonic() - self._last_look, budget.steps * tuned.SECONDS_PER_STEP)
        if self._child is None:
            self._child = WorkerProcess(_Ganak)
            self._child.submit(as_clauses(problem, self._monitor.checkpoint))
            self._last_look, self.busy_cores = time.monotonic(), self._monitor.jobs > 1
        found = None
        if not self.busy_cores:
            os.kill(self._child.pid, signal.SIGCONT)
            started = self._last_look = time.monotonic()
            while self._seconds_left > 0 and self._last_look < started + seconds:
                self._monitor.checkpoint()
                found = self._look(POLL_SECONDS)
            if self._seconds_left > 0:
                os.kill(self._child.pid, signal.SIGSTOP)
        return Turn(left=problem, answer=found)

    def poll(self) -> Answer | None:
        return self._look(0) if self.busy_cores else None

    def _look(self, patience: float) -> Answer | None:
        assert self._child
        found: Answer | None = None
        try:
            found = next(iter(self._child.replies(patience)), None)
        except Exception as error:
            self._seconds_left = 0
            self._monitor.warn(f"Ganak gave no count: {error}")
        self._seconds_left -= time.monotonic() - self._last_look
        self._last_look = time.monotonic()
        if found or self._seconds_left <= 0:
            self._seconds_left = self.busy_cores = 0
            self._child.stop()
        return found


class _Ganak(Worker):
    def run(self, problem: Problem) -> Answer:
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
        return Answer(count=count * problem.factor, guarantee=_GUARANTEE)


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
