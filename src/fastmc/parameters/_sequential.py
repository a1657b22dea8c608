"""The scores of the sequential method's cells, and about how many of them it needs."""

from __future__ import annotations

import math

from fastmc import _tuning as tuned
from fastmc.parameters._parameters import Parameters

FALLBACK_SHARE = 0.01  # of delta, for the rounds that take over if the test does not end
_WIDEST_RATIO = 2.5


class Scores:
    """What a cell's size says against a count that is too low, and against one that is too high.

    They suit a cell of about `mean` models, and are sound for any. docs/guarantee.md has the proof.
    """

    def __init__(self, epsilon: float, mean: float) -> None:
        ratio = min(1 + epsilon, _WIDEST_RATIO)
        log = math.log(ratio)
        self._a, self._b = mean / ratio - 1.5 / log, mean * ratio + 1.5 / log
        self._w = 0.5 / log**2
        self._u = self._w * mean / ratio
        self.cap = math.ceil(self._b)

    def up(self, size: float) -> float:
        return math.log(size * max(size - self._a, 0) ** 2 + self._u)

    def down(self, size: float) -> float:
        return math.log(max(self._b - size, 0) ** 2 + self._w)

    def most_up(self, mean: float) -> float:
        """If sizes have this mean, the exponential of `up` has a mean of at most that of this."""
        return math.log(mean * ((max(mean - self._a, 0) + 1) ** 2 + mean) + self._u)

    def most_down(self, mean: float) -> float:
        """The same for `down`."""
        v = min(mean, self._b - 0.5)
        return math.log((self._b - v) ** 2 + v + self._w)


def sequential(epsilon: float, delta: float, least_mean: int = tuned.LEAST_CELL_MEAN) -> Parameters:
    """`thresh` is a cell's mean size, and `rounds` about how many cells the test takes."""
    mean = max(least_mean, round(tuned.CELL_MEAN_FACTOR / math.log1p(epsilon) ** 2))
    scores, sizes = Scores(epsilon, mean), (mean - math.sqrt(mean), mean + math.sqrt(mean))
    up = sum(scores.up(size) - scores.most_up(mean / (1 + epsilon)) for size in sizes)
    down = sum(scores.down(size) - scores.most_down(mean * (1 + epsilon)) for size in sizes)
    cells = math.ceil(math.log(2 / delta) / ((up + down) / 4)) + 1
    return Parameters(
        method="sequential", epsilon=epsilon, delta=delta, thresh=mean, rounds=cells, rnd=0,
        p_lower=delta / 2, p_upper=delta / 2, failure=delta,
    )  # fmt: skip
