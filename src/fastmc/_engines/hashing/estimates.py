"""From the rounds' answers to the median and to bounds, in exact integers."""

from __future__ import annotations

import math
from collections.abc import Callable

from fastmc import _tuning as tuned
from fastmc._core import meets
from fastmc.parameters import Parameters


class Estimates:
    """The finished rounds' values, each times `scale`. `on_round` is called after each."""

    def __init__(
        self, parameters: Parameters, log2_guess: float, on_round: Callable[[Estimates], None]
    ) -> None:
        self._parameters = parameters
        self._log2_guess = log2_guess
        self._on_round = on_round
        self.values: list[int] = []
        self.rnd, self.scale = parameters.rnd.as_integer_ratio()

    def add(self, value: int) -> None:
        self.values = sorted([*self.values, value])
        self._on_round(self)

    def median(self) -> int | None:
        """The median of all the rounds, as soon as the missing ones cannot move it."""
        span = self._span(self._parameters.rounds // 2 + 1)
        return span[0] if span and span[0] == span[1] else None

    def bounds(self, delta: float) -> tuple[int, int] | None:
        """With probability 1 - delta, the first is not too high and the second not too low.

        Either takes k rounds that fail in that way, whichever rounds have finished.
        """
        t, p_lower, p_upper = (
            self._parameters.rounds,
            self._parameters.p_lower,
            self._parameters.p_upper,
        )
        failure, least = 0.0, t + 1
        for k in range(t, t // 2, -1):
            ways = math.lgamma(t + 1) - math.lgamma(k + 1) - math.lgamma(t - k + 1)
            failure += sum(
                math.exp(ways + k * math.log(p) + (t - k) * math.log1p(-p))
                for p in (p_lower, p_upper)
                if 0 < p < 1
            )
            if max(p_lower, p_upper) >= 1 or not meets(failure, delta):
                break
            least = k
        return self._span(least)

    def likely_level(self) -> int:
        """Where a round should start. That changes its work, and never its answer."""
        log2_count, fill = self._log2_guess, tuned.FIRST_FILL
        if values := self.values:
            log2_count = math.log2(values[len(values) // 2]) - math.log2(self.scale)
            fill = tuned.FILL
        return max(0, math.ceil(log2_count - math.log2(fill * self._parameters.thresh)))

    def _span(self, k: int) -> tuple[int, int] | None:
        """A value that k rounds reach, and one that k rounds do not pass."""
        return (self.values[-k], self.values[k - 1]) if len(self.values) >= k else None
