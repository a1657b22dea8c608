"""One branching method on every core: whoever is idle gets a cube from one that is busy.

A cube comes from branching on counted variables, and its giver leaves it out. So each counted
assignment lies in just one member's cubes, and the count is the sum of theirs.
"""

from __future__ import annotations

import time
from functools import partial

from fastmc import _tuning as tuned
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.loops import no_limit
from fastmc._model.record import Record
from fastmc._parallel.limits import POLL_SECONDS
from fastmc._parallel.workers import Worker, WorkerProcess


class _Report(Record):
    """`count` is that of all the member's cubes so far, once it has none left."""

    steps: int = 0
    fraction_left: float = 0
    gift: Any = None
    count: Any = None


class Team:
    """Stands in for `method`, which this process goes on with. The helpers build theirs by the
    `recipe`, and work between the calls too."""

    def __init__(self, method: Any, recipe: Any, helpers: int, checkpoint: Checkpoint) -> None:
        self._method, self._checkpoint = method, checkpoint
        self._count: Any = None  # this process's, while it has no cube
        self.helpers = [WorkerProcess(partial(_Helper, *recipe)) for _ in range(helpers)]
        self._reports = {helper: _Report(count=0) for helper in self.helpers}
        self._asked: set[WorkerProcess] = set()
        self._cubes: list[Any] = []
        self._is_occupied = self.has_lost_a_cube = False
        self._waited = 0

    @property
    def steps(self) -> int:
        return int(self._method.steps + self._waited)

    @property
    def steps_elsewhere(self) -> int:
        return sum(report.steps for report in self._reports.values())

    def fraction_left(self) -> float:
        own = self._method.fraction_left() if self._count is None else 0
        return own + sum(report.fraction_left for report in self._reports.values())

    def advance(self, steps: int) -> Any:
        end = self.steps + steps
        while self.steps <= end and not self.has_lost_a_cube:
            self.exchange()
            if self._count is None:
                self._is_occupied = True  # Its checkpoints come here, and must not disturb it.
                self._count = self._method.advance(tuned.SHARING_STEPS)
                self._is_occupied = False
            elif not any(helper.is_busy for helper in self.helpers):
                counts = [report.count for report in self._reports.values()]
                return None if self.has_lost_a_cube else sum(counts, self._count)
            else:
                time.sleep(POLL_SECONDS / 20)
                self._waited += int(POLL_SECONDS / 20 / tuned.SECONDS_PER_STEP)
                self._checkpoint()
        return None

    def exchange(self) -> None:
        """Read the helpers' reports, and find a cube for each member that has none."""
        if self._is_occupied or self.has_lost_a_cube:
            return
        try:
            self._read_reports()
        except Exception:  # The work is done again in this process, where a real fault will show.
            self.has_lost_a_cube = True
            return
        if self._count is not None and self._cubes:
            self._is_occupied = True  # A checkpoint in it would put a second cube over this one.
            self._method.add_cube(self._cubes.pop())
            self._count, self._is_occupied = None, False
        wanted = int(self._count is not None)
        for helper in self.helpers:
            if not helper.is_busy and (cube := self._spare_cube()) is not None:
                helper.submit((cube, False))
            wanted += not helper.is_busy
        unasked = [each for each in self.helpers if each.is_busy and each not in self._asked]
        unasked.sort(key=lambda helper: -self._reports[helper].fraction_left)
        for helper in unasked[: max(0, wanted - len(self._asked))]:
            helper.submit((None, True))
            self._asked.add(helper)

    def _read_reports(self) -> None:
        for helper in self.helpers:
            for report in helper.replies():
                self._reports[helper] = report
                if report.gift is not None:
                    self._cubes.append(report.gift)
                if report.gift is not None or not helper.is_busy:
                    self._asked.discard(helper)

    def _spare_cube(self) -> Any:
        if self._cubes:
            return self._cubes.pop()
        return self._method.give_away() if self._count is None else None

    def close(self) -> None:
        for helper in self.helpers:
            helper.stop()


class _Helper(Worker):
    """A task is a new cube or None, and whether a gift is wanted."""

    def __init__(
        self, kind: Any, form: Any, arithmetic_of: Any, most_bytes: int, checkpoint: Checkpoint
    ) -> None:
        super().__init__(checkpoint)
        # Only between two calls is the method fit to be interrupted, or to give anything away.
        self._method = kind(arithmetic_of(form, no_limit), most_bytes, no_limit)
        self._owes_a_gift, self._next_news = False, 0.0

    def run(self, task: tuple[Any, bool]) -> _Report:
        cube, self._owes_a_gift = task
        if cube is not None:
            self._method.add_cube(cube)
        while (count := self._method.advance(tuned.SHARING_STEPS // 4)) is None:
            self.checkpoint()
        return _Report(steps=self._method.steps, count=count)

    def news(self) -> _Report | None:
        gift = self._method.give_away() if self._owes_a_gift else None
        if gift is None and time.monotonic() < self._next_news:
            return None
        self._owes_a_gift &= gift is None
        self._next_news = time.monotonic() + 5 * POLL_SECONDS
        method = self._method
        return _Report(steps=method.steps, fraction_left=method.fraction_left(), gift=gift)
