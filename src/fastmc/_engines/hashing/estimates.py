"""From the rounds' answers to the median and its interval, in exact integers."""

from __future__ import annotations

import math

from fastmc import _tuning as tuned
from fastmc._engines.monitor import Monitor
from fastmc._model.hints import Count
from fastmc._model.result import tolerance_interval
from fastmc.parameters import Parameters


class Estimates:
    """The finished rounds' values, each times `scale`. It keeps the monitor up to date."""

    def __init__(
        self, parameters: Parameters, log2_guess: float, factor: Count, monitor: Monitor
    ) -> None:
        self._parameters = parameters
        self._log2_guess = log2_guess
        self._factor = factor
        self._monitor = monitor
        self._values: list[int] = []
        self.rnd, self.scale = parameters.rnd.as_integer_ratio()

    def add(self, value: int) -> None:
        self._values = sorted([*self._values, value])
        self._monitor.rounds_done = len(self._values)
        if isinstance(self._factor, int) and (span := self._median_range()):
            # This holds the true count whenever the median of all rounds is in tolerance.
            epsilon = self._parameters.epsilon
            low, high = (tolerance_interval(v * self._factor, self.scale, epsilon) for v in span)
            self._monitor.interval = low[0], high[1]
        self._monitor.publish()

    def median(self) -> int | None:
        """The median of all the rounds, as soon as the missing ones cannot move it."""
        span = self._median_range()
        return span[0] if span and span[0] == span[1] else None

    def likely_level(self) -> int:
        """Where a round should start. That changes its work, and never its answer."""
        log2_count, fill = self._log2_guess, tuned.FIRST_FILL
        if values := self._values:
            log2_count, fill = (
                math.log2(values[len(values) // 2]) - math.log2(self.scale),
                tuned.FILL,
            )
        return max(0, math.ceil(log2_count - math.log2(fill * self._parameters.thresh)))

    def _median_range(self) -> tuple[int, int] | None:
        """The least and the most that the median can be, whatever the other rounds give."""
        middle = self._parameters.rounds // 2
        missing = self._parameters.rounds - len(self._values)
        return None if missing > middle else (self._values[middle - missing], self._values[middle])
