"""The state of one count, as its progress reports and its limits' errors give it."""

from __future__ import annotations

import os
from collections.abc import Callable

from fastmc import _tuning as tuned
from fastmc._model.errors import MemoryLimitError, TimeLimitError
from fastmc._model.hints import Any, Checkpoint, Count
from fastmc._model.result import Progress
from fastmc._parallel.children import own_children
from fastmc._parallel.limits import Limits
from fastmc._parallel.resources import cpu_seconds

ADVICE = "note: "
_PREDICTABLE = 0.02  # the share of the work from which its pace says something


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
        self._lower: Any = None
        self._upper: Any = None
        self._completing_since = self._done = 0.0
        self._advice: set[str] = set()
        self._cpu_before = sum(os.times()[:4])
        self._next_look_at_cores = tuned.IDLE_CORES_SECONDS
        self.projected = self.weighted = False
        self.warnings: tuple[str, ...] = ()

    def poll(self) -> None:
        super().poll()
        if self.jobs > 1 and self.elapsed() > self._next_look_at_cores:
            self._look_at_cores()
        self.publish()

    def become_a_workers(self, checkpoint: Checkpoint) -> None:
        """The parent keeps the limits, the jobs and the reports."""
        self.jobs, self.watcher = 1, checkpoint
        self.timeout = self.memory = self._report = None

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings += (text,)
            self.publish()

    def _look_at_cores(self) -> None:
        self._next_look_at_cores *= 2
        used = cpu_seconds(child.pid for child in own_children()) - self._cpu_before
        if (busy := used / self.elapsed()) < tuned.IDLE_CORES_SHARE * self.jobs:
            self._next_look_at_cores = float("inf")
            self.advise(
                f"this run keeps only {busy:.1f} of its {self.jobs} cores busy; "
                "for several files, fastmc batch uses them all"
            )

    def advise(self, text: str) -> None:
        if text not in self._advice:
            self._advice.add(text)
            self.publish(f"{ADVICE}{text}")

    def probably_within(self, lower: Count, upper: Count | None) -> None:
        """See bounds.py for why the best of each side can be kept."""
        if self.weighted and isinstance(lower, int):  # A look at the formula without its weights.
            return
        low: Any = getattr(lower, "value", lower)
        high: Any = getattr(upper, "value", upper)
        self._lower = max(self._lower or low, low)
        self._upper = min(
            (bound for bound in (self._upper, high) if bound is not None), default=None
        )

    def start_completing(self, seconds_ahead: float) -> None:
        self.seconds_ahead = seconds_ahead
        self._completing_since, self._done = self.elapsed(), 0

    def reached(self, share: float) -> None:
        """About so much of the chosen engine's work is done."""
        self._done = share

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
        seconds, left = self.elapsed(), None
        if _PREDICTABLE < self._done < 1:
            left = (seconds - self._completing_since) * (1 - self._done) / self._done
        lower, upper = max(self._lower or 0, self.at_least), self._upper
        if upper is not None and upper < lower:  # One of them has failed, and nobody knows which.
            lower, upper = self.at_least, None
        interval = None if upper is None else (lower, upper)
        return Progress(
            **state, seconds=seconds, note=note, lower=lower, upper=upper, interval=interval,
            seconds_left=left,
        )  # fmt: skip

    def error(self, limit: str) -> Exception:
        kind = TimeLimitError if limit == "time" else MemoryLimitError
        return kind(f"the {limit} limit was reached", self.progress())


class Aside(Monitor):
    """For a count that serves another: it has the other's limits, and none of its bounds apply."""

    def __init__(self, main: Monitor, jobs: int) -> None:
        super().__init__(jobs=jobs, memory=main.memory, report=self._pass_on)
        self._main = main

    def _pass_on(self, progress: Progress) -> None:
        self._main.phase, self._main.searched = progress.phase, progress.searched
        if progress.note:
            self._main.publish(progress.note)
        self._main.checkpoint()

    def error(self, limit: str) -> Exception:
        return self._main.error(limit)
