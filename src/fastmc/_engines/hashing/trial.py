"""Finds out what hashing a problem would cost, on a random stream that no round uses."""

from __future__ import annotations

from fastmc import _streams as streams
from fastmc import _tuning as tuned
from fastmc._core import gallop
from fastmc._engines.contract import Facts
from fastmc._engines.hashing.cells import CellCounter
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import SUPPORT, Problem
from fastmc._model.record import replace


class Trial:
    """The solver reports no effort, so the steps are worked out from the limits that ran out."""

    def __init__(
        self, problem: Problem, monitor: Monitor, known: Facts, earlier: Trial | None
    ) -> None:
        """What an `earlier` trial found on another form of the problem narrows the search."""
        self.problem = problem
        self._monitor = monitor
        self._counter = CellCounter(
            problem, streams.PROBE_SEED, streams.TRIAL, (), monitor.checkpoint
        )
        self._width = problem.roles.count(SUPPORT)
        self._filled, self._empty = -1, self._width + 1
        if earlier and earlier._filled > 0:
            shift = problem.factor.bit_length() - earlier.problem.factor.bit_length()
            self._empty = min(max(earlier._empty - shift, 3), self._empty)
            self._filled = max(min(earlier._filled - shift, self._empty - 3), -1)
        if known.satisfiable and self._empty > 2:
            self._filled = max(self._filled, 0)
        self._search = gallop(self._width, self._filled, self._empty)
        self._query = next(self._search)
        self._conflicts = 0  # that the probe in hand has used
        self._hardest = 0
        self._credit = 0
        self.log2_guess: float | None = None

    def advance(self, steps: int) -> tuple[Facts, dict[str, int]]:
        """Returns what it proved, and the work that it did."""
        self._credit += steps
        facts, credit, calls = Facts(), self._credit, self._counter.sat_calls
        while self.log2_guess is None and self._credit > 0:
            level = self._query[0]
            if not self._conflicts and self._credit < self._solver_steps(level):
                break
            self._monitor.sat_calls += 1
            self._monitor.level = level
            limit = min(
                max(tuned.TRIAL_FIRST_CONFLICTS, self._conflicts // 2), tuned.TRIAL_MOST_CONFLICTS
            )
            size = self._counter.count(*self._query, limit)
            used = limit if size is None else min(limit, self._conflicts + 20) // 2
            cost = self._call_steps(level) + used * self._conflict_steps(level)
            # Every engine is waiting for a first model, and this is the best solver that we have.
            self._credit -= cost if level else cost // 3
            self._credit -= 0 if self._conflicts else self._solver_steps(level)
            self._conflicts += used
            if size is None:
                continue
            self._hardest, self._conflicts = max(self._hardest // 2, self._conflicts), 0
            if size:
                facts = replace(facts, at_least=self.problem.factor)
            if size and not level:
                bits = self._counter.models_from(0)[0]
                origins = [self.problem.origin[variable] for variable in self.problem.support()]
                values = map("1".__eq__, reversed(f"{bits:0{len(origins)}b}"))
                facts = replace(facts, model=dict(zip(origins, values, strict=False)))
            self._filled, self._empty = (level, self._empty) if size else (self._filled, level)
            try:
                self._query = self._search.send(size)
            except StopIteration as end:
                self.log2_guess = end.value
        return facts, {"steps": credit - self._credit, "SAT calls": self._counter.sat_calls - calls}

    def round_steps(self, thresh: int) -> int:
        """A round's likely cost, once the probes are done."""
        level = max(0, int(self.log2_guess or 0))
        # With a conflict for every few assignments in a cell, the cost grows as the cell does.
        prunes = (
            self._hardest < tuned.TRIAL_FIRST_CONFLICTS
            or 16 * self._hardest < 1 << self._width - level
        )
        conflicts = self._hardest * (2 + (thresh // 4 if prunes else 2 * thresh))
        calls = (thresh + 4) * self._call_steps(level)
        return self._solver_steps(level) + calls + conflicts * self._conflict_steps(level)

    def _solver_steps(self, level: int) -> int:
        reduction = level * self._width // 1000
        return 50_000 + 60 * self.problem.size + level * (10 * (self._width - level) + reduction)

    def _call_steps(self, level: int) -> int:
        return 5_000 + 3 * self.problem.size + 3 * level * (self._width - level)

    def _conflict_steps(self, level: int) -> int:
        return 2_000 + self.problem.size // 10 + level * (self._width - level) // 2
