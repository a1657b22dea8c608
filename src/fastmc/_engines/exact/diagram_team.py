"""The diagrams of one order on the other cores, a cube at a time. The cubes' counts add up.

Even a single cube gains: its helper never waits for a turn, and never starts a bucket again.
"""

from __future__ import annotations

import time
from array import array
from collections.abc import Callable
from functools import partial

from fastmc import _tuning as tuned
from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._engines.exact.buckets import Buckets
from fastmc._engines.exact.cutting import cubes_for
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.problem import Problem
from fastmc._model.record import Record, replace
from fastmc._parallel.limits import POLL_SECONDS
from fastmc._parallel.workers import Worker, WorkerProcess

_NO_LIMIT = 2**60


class _Report(Record):
    """Of one cube."""

    steps: int
    steps_ahead: float
    count: Any = None


class DiagramTeam:
    """This process takes cubes too, while it advances. `steps` are its own."""

    def __init__(
        self,
        form: Problem,
        order: array[int],
        widths: array[int],
        arithmetic_of: Callable[[Problem, Checkpoint], Arithmetic],
        most_bytes: int,
        jobs: int,
        checkpoint: Checkpoint,
    ) -> None:
        self._cubes = cubes_for(form, order, tuned.CUBES_A_JOB * jobs, checkpoint)
        each = most_bytes // min(jobs, len(self._cubes))
        self._new = partial(_diagrams_of, form, order, widths, arithmetic_of, each)
        self._checkpoint = checkpoint
        self._waiting = list(range(len(self._cubes)))
        self._reports: dict[int, _Report] = {}
        self._own: tuple[int, Buckets] | None = None
        self.steps, self.has_failed = 0, False
        self.helpers = [
            WorkerProcess(partial(_Helper, self._new)) for _ in self._waiting[: jobs - 1]
        ]
        self._given: dict[WorkerProcess, int] = {}
        self.exchange()

    @property
    def count(self) -> Any:
        """None until every cube has one."""
        counts = [report.count for report in self._reports.values() if report.count is not None]
        return sum(counts[1:], counts[0]) if len(counts) == len(self._cubes) else None

    def steps_ahead(self) -> float:
        """A cube with no report is taken to cost as much as the others."""
        reports = self._reports.values()
        ahead = sum(report.steps_ahead for report in reports)
        mean = (ahead + sum(report.steps for report in reports)) / (len(reports) or 1)
        return ahead + mean * (len(self._cubes) - len(reports))

    def advance(self, steps: int) -> Any:
        """The count, or None. It returns early if the helpers have all the cubes that are left."""
        end = self.steps + steps
        self.exchange()
        while self.steps < end and not self.has_failed and (self._own or self._waiting):
            if not self._own:
                number = self._waiting.pop()
                self._own = number, self._new(self._cubes[number], self._checkpoint)
            self._advance_own(*self._own, end - self.steps)
            self.exchange()
        return self.count

    def _advance_own(self, number: int, buckets: Buckets, steps: int) -> None:
        before = buckets.steps
        try:
            count = None if self._is_counted(number) else buckets.advance(steps)
        except MemoryError:
            self.has_failed = True
            return
        self.steps += buckets.steps - before if count is not None else steps
        self._take(number, _report_of(buckets, count))
        self._own = None if self._is_counted(number) else self._own

    def exchange(self) -> None:
        """Read the helpers' reports, and give each idle one a cube."""
        try:
            for helper in () if self.has_failed else self.helpers:
                for report in helper.replies():
                    self._take(self._given[helper], report)
                if not helper.is_busy and (number := self._spare_cube()) is not None:
                    self._given[helper] = number
                    helper.submit(self._cubes[number])
        except Exception:  # The work is done again in this process, where a real fault will show.
            self.has_failed = True

    def _spare_cube(self) -> int | None:
        """In the end this process's own, which may not get back to it for long."""
        if self._waiting:
            return self._waiting.pop()
        return self._own[0] if self._own and self._own[0] not in self._given.values() else None

    def _take(self, number: int, report: _Report) -> None:
        if not self._is_counted(number):
            self._reports[number] = report

    def _is_counted(self, number: int) -> bool:
        return number in self._reports and self._reports[number].count is not None

    def close(self) -> None:
        for helper in self.helpers:
            helper.stop()


class _Helper(Worker):
    def __init__(self, new_diagrams: Callable[..., Buckets], checkpoint: Checkpoint) -> None:
        super().__init__(checkpoint)
        self._new = new_diagrams
        self._buckets: Buckets | None = None
        self._next_news = 0.0

    def run(self, task: list[int]) -> _Report:
        self._buckets = None
        self._buckets = self._new(task, self.checkpoint)
        return _report_of(self._buckets, self._buckets.advance(_NO_LIMIT))

    def news(self) -> _Report | None:
        if self._buckets is None or time.monotonic() < self._next_news:
            return None
        self._next_news = time.monotonic() + 5 * POLL_SECONDS
        return _report_of(self._buckets, None)


def _diagrams_of(
    form: Problem,
    order: array[int],
    widths: array[int],
    arithmetic_of: Callable[[Problem, Checkpoint], Arithmetic],
    most_bytes: int,
    cube: list[int],
    checkpoint: Checkpoint,
) -> Buckets:
    units = array("i", [x for literal in cube for x in (literal, 0)])
    within = replace(form, clauses=form.clauses + units)
    return Buckets(within, order, widths, arithmetic_of(form, checkpoint), most_bytes, checkpoint)


def _report_of(buckets: Buckets, count: Any) -> _Report:
    ahead = buckets.steps_ahead() if count is None else 0
    return _Report(steps=buckets.steps, steps_ahead=ahead, count=count)
