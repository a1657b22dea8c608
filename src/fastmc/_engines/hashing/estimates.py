"""From the rounds' answers to the median and to bounds, in exact integers."""

from __future__ import annotations

import math

from fastmc import _tuning as tuned
from fastmc._core import meets
from fastmc.parameters import Parameters


class Estimates:
    """What is known of the rounds' values, each times `scale`."""

    def __init__(self, parameters: Parameters, log2_guess: float) -> None:
        self._parameters = parameters
        self._log2_guess = log2_guess
        self.cells: dict[int, tuple[int, int]] = {}  # by round: a small cell's level and size
        self._at_most: dict[int, int] = {}
        self._finished: set[int] = set()
        self.fill: float = tuned.FILL  # the share of thresh that a later round's first cell aims at
        self.rnd, self.scale = parameters.rnd.as_integer_ratio()

    def add(self, number: int, level: int, size: int, is_least: bool) -> None:
        """A round's value is 2**m * max(size, rnd) at the least level m whose cell is small."""
        value = max(size * self.scale, self.rnd) << level
        if is_least:
            self._finished.add(number)
        else:  # The cell above may be small too.
            fullest = (self._parameters.thresh - 1) * self.scale
            value = max(value, max(fullest, self.rnd) << level - 1)
        self.cells[number], self._at_most[number] = (level, size), value

    def to_finish(self) -> set[int]:
        """The open rounds that would settle the median, if each came out at its upper bound."""
        k, values, ranked = self._parameters.rounds // 2 + 1, self._at_most, self._ranked()
        is_settled = len(ranked) >= k and values[ranked[-k]] == values[ranked[k - 1]]
        return set(ranked[-k:]) - self._finished if is_settled else set()

    def sure_to_finish(self) -> set[int]:
        """Those that will be among them, whatever the rounds with no small cell yet may give."""
        return set(self._ranked()[self._parameters.rounds // 2 :]) - self._finished

    def _ranked(self) -> list[int]:
        """Of equals, the fullest cells need the least from their siblings."""
        values = self._at_most
        return sorted(values, key=lambda r: (values[r], r in self._finished, self.cells[r][1]))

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
        if counts := sorted(max(2 * size, 1) << level for level, size in self.cells.values()):
            log2_count = math.log2(counts[len(counts) // 2]) - 1
            fill = self.fill
        return max(0, math.ceil(log2_count - math.log2(fill * self._parameters.thresh)))

    def _span(self, k: int) -> tuple[int, int] | None:
        """A value that k rounds reach, and one that k rounds do not pass."""
        if len(self._at_most) < k:
            return None
        reached = sorted(self._at_most[number] for number in self._finished)
        return reached[-k] if len(reached) >= k else 0, sorted(self._at_most.values())[k - 1]
