"""The state of one count, as its progress reports and its limits' errors give it."""

from __future__ import annotations

from collections.abc import Callable

from fastmc._model.errors import MemoryLimitError, TimeLimitError
from fastmc._model.hints import Count
from fastmc._model.result import Progress
from fastmc._parallel.limits import Limits


class Monitor(Limits):
    def __init__(
        self,
        rounds: int = 1,
        jobs: int = 1,
        timeout: float | None = None,
        memory: float | None = None,
        report: Callable[[Progress], object] | None = None,
    ) -> None:
        super().__init__(jobs, timeout, memory)
        self._report = report
        self.phase = "reading"
        self.rounds = rounds
        self.rounds_done = self.at_least = self.sat_calls = 0
        self.searched = 0.0
        self.level: int | None = None
        self.interval: tuple[int, int] | None = None
        self.projected = self.weighted = False
        self.warnings: tuple[str, ...] = ()

    def poll(self) -> None:
        super().poll()
        self.publish()

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings += (text,)
            self.publish()

    def enter(self, phase: str) -> None:
        self.phase = phase
        self.publish()

    def proved_at_least(self, count: Count) -> None:
        """A weighted count has no such bound: its models do not all count alike."""
        if isinstance(count, int) and not self.weighted:
            self.at_least = max(self.at_least, count)

    def publish(self, note: str | None = None) -> None:
        if self._report:
            self._report(self.progress(note))

    def progress(self, note: str | None = None) -> Progress:
        state = {name: vars(self)[name] for name in Progress.__annotations__ if name in vars(self)}
        return Progress(**state, seconds=self.elapsed(), note=note)

    def error(self, limit: str) -> Exception:
        kind = TimeLimitError if limit == "time" else MemoryLimitError
        return kind(f"the {limit} limit was reached", self.progress())
