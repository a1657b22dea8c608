"""Keeps the state of one count, enforces its limits and reports its progress."""

from __future__ import annotations

import time

from fastmc._engines.hashing.estimates import Estimates
from fastmc._model.errors import MemoryLimitError, TimeLimitError
from fastmc._model.result import Progress
from fastmc._parallel.resources import megabytes_in_use
from fastmc._sat.remote import helper_pids
from fastmc.parameters import Parameters

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

POLL_SECONDS = 0.05


class Monitor:
    """Every long loop calls `checkpoint` often. That is the only way in which a count stops."""

    def __init__(
        self,
        parameters: Parameters,
        timeout: float | None = None,
        memory: float | None = None,
        report: Callable[[Progress], object] | None = None,
    ) -> None:
        self._started = self._next_poll = time.monotonic()
        self._rounds = parameters.rounds
        self._timeout = timeout
        self._memory = memory
        self._report = report
        self.pollers: list[Callable[[], None]] = []
        self.child_pids: set[int] = set()
        self.estimates = Estimates(parameters)
        self.phase = "reading"
        self.level: int | None = None
        self.factor = 1
        self.at_least = 0
        self.sat_calls = 0
        self.projected = False
        self.warnings: tuple[str, ...] = ()

    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def time_left(self) -> float | None:
        return None if self._timeout is None else self._timeout - self.elapsed()

    def enter(self, phase: str) -> None:
        self.phase = phase
        self.publish()

    def saw_models(self, models: int) -> None:
        """Note that the current problem has at least this many models."""
        self.at_least = max(self.at_least, models * self.factor)

    def checkpoint(self) -> None:
        if time.monotonic() < self._next_poll:
            return
        self.publish()
        if self._timeout is not None and self.elapsed() > self._timeout:
            raise TimeLimitError("the time limit was reached", self.progress())
        if self._memory is not None and self._megabytes() > self._memory:
            raise MemoryLimitError("the memory limit was reached", self.progress())
        for poll in self.pollers:
            poll()
        self._next_poll = time.monotonic() + POLL_SECONDS

    def publish(self) -> None:
        if self._report:
            self._report(self.progress())

    def progress(self) -> Progress:
        return Progress(
            phase=self.phase,
            seconds=self.elapsed(),
            rounds_done=len(self.estimates.values),
            rounds=self._rounds,
            level=self.level,
            at_least=self.at_least,
            interval=self.estimates.interval(self.factor),
            projected=self.projected,
            sat_calls=self.sat_calls,
            warnings=self.warnings,
        )

    def _megabytes(self) -> float:
        return megabytes_in_use(None, [*self.child_pids, *helper_pids()])
