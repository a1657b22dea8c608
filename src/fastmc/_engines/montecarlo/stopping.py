"""The gamma Bernoulli approximation scheme (Huber, 2017).

Draw until k hits, and give each draw an exponential waiting time. If a draw hits with probability
p, then p times the total time has the law Gamma(k, 1), whatever p is.
"""

from __future__ import annotations

import math

from fastmc._core import meets

_MOST_TERMS = 3000


def numerator(hits: int, epsilon: float, delta: float) -> float | None:
    """A c for which c / time is within 1 + epsilon of p, with probability 1 - delta, or None."""
    factor = 1 + epsilon
    unbiased, safest = hits - 1, 2 * hits * math.log1p(epsilon) / (factor - 1 / factor)
    for c in (unbiased, safest):
        if c > 0 and meets(_tail(hits, c / factor, 1) + _tail(hits - 1, c * factor, -1), delta):
            return c
    return None


def fewest_hits(epsilon: float, delta: float) -> int:
    low, high = 0, 1
    while numerator(high, epsilon, delta) is None:
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if numerator(middle, epsilon, delta) is None else (low, middle)
    return high


def _tail(start: int, mean: float, direction: int) -> float:
    """At least the chance that a Poisson variable is `start` or beyond, in that direction.

    Gamma(k, 1) is below x just when a Poisson variable of mean x is k or more.
    """
    parts = start * math.log(mean), -mean, -math.lgamma(start + 1)
    term = math.exp(min(sum(parts) + 1e-15 * sum(map(abs, parts)), 0))
    total = 0.0
    for value in range(start, start + direction * _MOST_TERMS, direction):
        ratio = mean / (value + 1) if direction > 0 else value / mean
        if ratio >= 1:
            return 1.0
        total += term
        if (term := term * ratio) <= total * 1e-12:
            break
    return total + term / (1 - ratio)  # The ratios only fall from here.
