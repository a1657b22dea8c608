"""Several probers of one trial side by side, each on a hash of its own.

How long a climb takes is mostly luck, so the first of several ends far sooner than one would. All
are read after each turn, so the outcome does not depend on which process is the quickest.
"""

from __future__ import annotations

from functools import partial

from fastmc import _streams as streams
from fastmc._engines.hashing.probes import Aims, Findings, Prober
from fastmc._model.problem import Problem
from fastmc._model.record import replace
from fastmc._parallel.limits import Limits
from fastmc._parallel.repeatable import Repeatable


class SpareProbers:
    """So many, which go on from what the trial's own prober has `found`."""

    def __init__(
        self, number: int, problem: Problem, aims: Aims, found: Findings, limits: Limits
    ) -> None:
        self._cell_size = aims.cell_size
        start = replace(found, filled=max(min(found.filled, found.empty - 3), 0))
        each_aims = (replace(aims, stream=streams.FIRST_SPARE_TRIAL + i) for i in range(number))
        self._probers = [
            Repeatable(partial(Prober, problem, each, start, []), limits, limits.jobs > 2)
            for each in each_aims
        ]

    @property
    def busy_cores(self) -> int:
        return sum(prober.is_busy for prober in self._probers)

    def start(self, steps: int) -> None:
        for prober in self._probers:
            prober.start(steps)

    def best_with(self, own: Findings) -> Findings:
        """Those that end first were lucky, so the dearest price among them is taken."""
        if own.is_done:
            return own
        done = [found for prober in self._probers if (found := prober.reply()).is_done]
        return max(done, key=lambda found: found.cell_steps(self._cell_size), default=own)

    def close(self) -> None:
        for prober in self._probers:
            prober.close()
