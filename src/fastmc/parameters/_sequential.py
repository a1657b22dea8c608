"""The shape of the sequential method's cells, and about how many of them it needs."""

from __future__ import annotations

import math

from fastmc import _tuning as tuned
from fastmc.parameters._parameters import Parameters

FALLBACK_SHARE = 0.01  # of delta, for the rounds that take over if the test does not end
_WIDEST_RATIO = 2.5


def score_shape(epsilon: float, mean: float) -> tuple[float, float, float]:
    """(a, b, w) for a cell that is expected to hold `mean` models. Any such choice is sound."""
    ratio = min(1 + epsilon, _WIDEST_RATIO)
    log = math.log(ratio)
    return mean / ratio - 1 / log, mean * ratio + 1.5 / log, 0.5 / log**2


def sequential(epsilon: float, delta: float, least_mean: int = tuned.LEAST_CELL_MEAN) -> Parameters:
    """`thresh` is a cell's mean size, and `rounds` about how many cells the test takes."""
    mean = max(least_mean, round(tuned.CELL_MEAN_FACTOR / math.log1p(epsilon) ** 2))
    a, b, w = score_shape(epsilon, mean)
    low, high = mean / (1 + epsilon), min(mean * (1 + epsilon), b - 0.5)
    sizes = mean - math.sqrt(mean), mean + math.sqrt(mean)
    up = sum(math.log((max(c - a, 0) ** 2 + w) / (max(low - a, 0) ** 2 + low + w)) for c in sizes)
    down = sum(math.log((max(b - c, 0) ** 2 + w) / ((b - high) ** 2 + high + w)) for c in sizes)
    cells = math.ceil(math.log(2 / delta) / ((up + down) / 4)) + 1
    return Parameters(
        method="sequential", epsilon=epsilon, delta=delta, thresh=mean, rounds=cells, rnd=0,
        p_lower=delta / 2, p_upper=delta / 2, failure=delta,
    )  # fmt: skip
