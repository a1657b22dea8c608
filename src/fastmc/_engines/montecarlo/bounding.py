"""Bounds on the chance of a hit, which hold after every block of draws at once."""

from __future__ import annotations

import math

from fastmc._engines import bounds
from fastmc._engines.monitor import Monitor
from fastmc._engines.montecarlo.pilot import Pilot


class Tally:
    """It looks after 1, 2, 3, 4, 6, ... blocks, and its j-th look gets delta / (j (j + 1))."""

    def __init__(self, pilot: Pilot, draws: int, delta: float, monitor: Monitor) -> None:
        self._factor = pilot.total * pilot.program.problem.factor
        self._draws, self._delta, self._monitor = draws, delta, monitor
        self.blocks = self._hits = self._looks = 0
        self._next_look = 1

    def add(self, hits: int) -> None:
        self.blocks, self._hits = self.blocks + 1, self._hits + hits
        if self.blocks < self._next_look:
            return
        self._looks, self._next_look = self._looks + 1, self.blocks + max(1, self.blocks // 2)
        draws = self.blocks * self._draws
        means = mean_bounds(self._hits, self._delta / (self._looks * (self._looks + 1)))
        lower, upper = (int(mean * 2**40) + side for side, mean in enumerate(means))
        below = draws << 40
        self._monitor.probably_within(*bounds.scaled(lower, min(upper, below), below, self._factor))


def mean_bounds(hits: int, delta: float) -> list[float]:
    """On the mean of a binomial variable, by Chernoff's bound for a Poisson one, which is wider."""
    enough = math.log(2 / delta) + 1e-6

    def is_refuted(mean: float) -> bool:
        return mean - hits + (hits * math.log(hits / mean) if hits else 0) >= enough

    found = []
    for outside in (0.0, 4 * (hits + enough)):
        inside = float(hits)
        for _ in range(50 if outside or hits else 0):
            middle = (outside + inside) / 2
            outside, inside = (middle, inside) if is_refuted(middle) else (outside, middle)
        found.append(outside)
    return found
