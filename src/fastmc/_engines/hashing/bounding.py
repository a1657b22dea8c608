"""Cells that are listed for their bounds alone, while the answer is far off."""

from __future__ import annotations

import time
from collections.abc import Iterator

from fastmc import _streams as streams
from fastmc._engines import bounds
from fastmc._engines.hashing.cells import CellCounter
from fastmc._engines.hashing.evidence import Evidence
from fastmc._engines.hashing.solvers import Solvers
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import Problem
from fastmc.parameters._sequential import sequential

_SLICE_STEPS = 2_000_000
_FIRST_EPSILON = 1.0


class Reporter:
    """Tells the monitor what bounds on a problem's models say about the user's count."""

    def __init__(self, problem: Problem, delta: float, rounding: float, monitor: Monitor) -> None:
        self._factor, self._delta, self._rounding = problem.factor, delta, rounding
        self._monitor = monitor

    def report(self, lower: int, upper: int | None, below: int = 1, epsilon: float = 0) -> None:
        epsilon = (1 + epsilon) * self._rounding - 1 if self._rounding > 1 else epsilon
        self._monitor.probably_within(*bounds.scaled(lower, upper, below, self._factor, epsilon))

    def report_evidence(self, evidence: Evidence, share: float) -> tuple[int, int | None]:
        lower, upper = evidence.bounds(share * self._delta)
        self.report(lower, upper)
        return lower, upper

    def report_sighting(self, sighted: int, form: int = 1) -> None:
        """Along one hash, 2**level times the cell's size is a martingale whose mean is the count.
        So by Ville's inequality it ever reaches the count over p with probability p at most.

        Each form of the problem gives the hash other cells, so the j-th gets 1 / (j (j + 1)).
        """
        above, below = (bounds.SIGHTINGS * self._delta / (form * (form + 1))).as_integer_ratio()
        self.report(sighted * above, None, below)


class Bounder:
    """It has solvers of its own, since it goes by the clock and must not steer the trial's."""

    def __init__(
        self, solvers: Solvers, seed: int, reporter: Reporter, earlier: Bounder | None
    ) -> None:
        self.problem = solvers.problem
        self._form: int = earlier._form + 1 if earlier else 2  # The rounds' is the first.
        self._solvers, self._seed, self._reporter = solvers, seed, reporter
        self._first = CellCounter(solvers, seed, 0)
        self._listing: Iterator[None] | None = None

    @property
    def has_begun(self) -> bool:
        return self._listing is not None

    def sight(self, level: int, deadline: float) -> None:
        """Look for a model at a level of the first round's hash."""
        while self._listing is None and time.monotonic() < deadline:
            if self._first.count_within(_SLICE_STEPS, level, False, 1) is not None:
                return self._reporter.report_sighting(self._first.sighted, self._form)
        return None

    def narrow(self, log2_guess: float, deadline: float) -> None:
        self._listing = self._listing or _list_cells(
            self._solvers, self._seed, log2_guess, self._reporter
        )
        while time.monotonic() < deadline and not next(self._listing, True):
            pass


def _list_cells(
    solvers: Solvers, seed: int, log2_guess: float, reporter: Reporter
) -> Iterator[None]:
    """Each time that the bounds meet a tolerance, it plans for a narrower one."""
    evidence, epsilon, number = Evidence(log2_guess), _FIRST_EPSILON, 0
    while True:
        cell = evidence.plan(number, number, epsilon, sequential(epsilon, 0.5).thresh)
        counter = CellCounter(solvers, seed, streams.FIRST_BOUNDING_CELL + number)
        search, size = cell.search(), None
        try:
            query = next(search)
            while True:
                while (size := counter.count_within(_SLICE_STEPS, *query)) is None:
                    yield
                query = search.send(size)
        except StopIteration as end:
            _, size, likely_size = end.value
        if cell.level == 0 and size < cell.scores.cap:
            return reporter.report(size, size)
        evidence.add(cell, size, likely_size)
        number += 1
        lower, upper = reporter.report_evidence(evidence, bounds.CELLS)
        if (
            upper is not None
            and lower
            and upper // lower < 100
            and upper / lower < (1 + epsilon) ** 2
        ):
            epsilon /= 2
        yield
