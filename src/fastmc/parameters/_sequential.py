"""The scores of the sequential method's cells, and about how many of them it needs."""

from __future__ import annotations

import math

from fastmc import _tuning as tuned
from fastmc.parameters._parameters import Parameters

FALLBACK_SHARE = 0.01  # of delta, for the rounds that take over if the test does not end
_WIDEST_RATIO = 2.5
# A high floor bounds the loss from a cell at the wrong level, and takes from a good one's gain.
_FLOOR, _UNSURE_FLOOR = 0.04, 0.4


class Scores:
    """What a cell's size says against a mean of at most `mean`, and against one of at least that.

    Each is the logarithm of a factor whose expectation is then at most 1. They suit a cell of about
    `planned` models, and are sound for any. docs/guarantee.md has the proof.
    """

    def __init__(self, epsilon: float, planned: float, is_sure: bool = True) -> None:
        ratio = min(1 + epsilon, _WIDEST_RATIO)
        gain = planned * math.log(ratio) ** 2  # A cell that can gain little should risk little.
        self._floor = _FLOOR if is_sure else max(_UNSURE_FLOOR, 1 - gain)
        self._k = 2 / math.log(ratio)
        self.cap = math.ceil(2 * planned * ratio + self._k)

    def up(self, size: float, mean: float) -> float:
        k, floor = self._k, self._floor
        excess = max(size - mean + k, 0)
        return math.log(floor + (1 - floor) * size * excess**2 / (mean * ((k + 1) ** 2 + mean)))

    def down(self, size: float, mean: float) -> float:
        b, v, floor = min(mean + self._k, self.cap), min(mean, self.cap - 0.5), self._floor
        return math.log(floor + (1 - floor) * max(b - size, 0) ** 2 / ((b - v) ** 2 + v))


def sequential(epsilon: float, delta: float, least_mean: int = tuned.LEAST_CELL_MEAN) -> Parameters:
    """`thresh` is a cell's mean size, and `rounds` about how many cells the test takes."""
    mean = max(least_mean, round(tuned.CELL_MEAN_FACTOR / math.log1p(epsilon) ** 2))
    scores, sizes = Scores(epsilon, mean), (mean - math.sqrt(mean), mean + math.sqrt(mean))
    up = sum(scores.up(size, mean / (1 + epsilon)) for size in sizes)
    down = sum(scores.down(size, mean * (1 + epsilon)) for size in sizes)
    cells = math.ceil(math.log(2 / delta) / ((up + down) / 4)) + 1
    return Parameters(
        method="sequential", epsilon=epsilon, delta=delta, thresh=mean, rounds=cells, rnd=0,
        p_lower=delta / 2, p_upper=delta / 2, failure=delta,
    )  # fmt: skip
