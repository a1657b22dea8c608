"""BoundedSAT: counts the cells of one hash, and never searches for a model twice."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence

from fastmc._core import Hash, ModelStore
from fastmc._engines.hashing.solvers import Solvers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._core import Cube


class CellCounter:
    """Whatever it reuses, each answer depends on the query alone.

    It takes the solvers over from any earlier counter.
    """

    def __init__(
        self, solvers: Solvers, seed: int, round: int, densities: Sequence[int] = ()
    ) -> None:
        support = solvers.problem.support()
        self._solvers = solvers
        self._models = ModelStore(
            Hash(len(support), seed, round, densities, solvers.checkpoint), support
        )
        self._cell: tuple[int, bool, Cube] | None = None
        self._inside: list[int] = []  # the positions of the models that the latest cell has
        self._told: dict[int, int] = {}  # how many of those each solver that is on it has excluded
        self._is_whole = False
        self.sat_calls = 0

    @property
    def size(self) -> int:
        """What the latest query has found so far."""
        return len(self._inside)

    @property
    def models_seen(self) -> int:
        return len(self._models)

    @property
    def sighted(self) -> int:
        """The latest cell's models so far, times the number of such cells."""
        return self.size << self._cell[0] - self._cell[1] if self._cell else 0

    def models_from(self, first: int) -> list[int]:
        """The models found after the first `first`, as integers whose bit i is column i."""
        return [self._models.bits(position) for position in range(first, len(self._models))]

    def learn(self, models: Sequence[int]) -> None:
        """Take over models that another worker found."""
        for bits in set(models).difference(self.models_from(0) if models else ()):
            self._models.add_bits(bits)
            self._cell = None

    def count(self, level: int, sibling: bool, limit: int, cube: Cube = ()) -> int:
        """How many models of a cell, or of its sibling, give the columns the values in `cube`.

        It stops at `limit`.
        """
        return self.count_within(math.inf, level, sibling, limit, cube) or 0

    def count_within(
        self, steps: float, level: int, sibling: bool, limit: int, cube: Cube = ()
    ) -> int | None:
        """The same, or None after about `steps`. The same query then goes on from there."""
        self._turn_to(level, sibling, cube)
        solvers, began = self._solvers, time.monotonic()
        deadline = solvers.steps + steps
        while self.size < limit and not self._is_whole:
            if solvers.steps >= deadline:
                return None
            now, size = time.monotonic(), self.size
            kind, allowed = solvers.choose(now - began, size)
            start = solvers.clock(kind)
            end = start + min(allowed, deadline - solvers.steps)
            while (
                self.size < limit and not self._is_whole and (left := end - solvers.clock(kind)) > 0
            ):
                self._find(kind, math.ceil(left))
            successes = self.size - size + self._is_whole
            solvers.record(
                kind, successes, max(solvers.clock(kind) - start, 1), time.monotonic() - now
            )
        return min(self.size, limit)

    def list_cell(self, level: int, limit: int) -> list[int] | None:
        """The cell's models in rising order, or None if they reach `limit`."""
        is_whole = self.count(level, False, limit) < limit
        return sorted(map(self._models.bits, self._inside)) if is_whole else None

    def _turn_to(self, level: int, sibling: bool, cube: Cube) -> None:
        if self._cell != (level, sibling, cube):
            self._cell, self._told, self._inside, self._is_whole = None, {}, [], False
            inside = self._models.inside(level, sibling)
            for column, value in cube:
                inside = [at for at in inside if self._models.bits(at) >> column & 1 == value]
            self._cell, self._inside = (level, sibling, cube), inside

    def _find(self, kind: int, steps: int) -> None:
        assert self._cell
        solver, told = self._solvers[kind], self._told.pop(kind, None)  # An interrupt loses it.
        if told is None:
            solver.begin(self._models, *self._cell)
        for position in self._inside[told:]:
            solver.exclude(position)
        if verdict := solver.find(steps):
            self._inside.append(len(self._models) - 1)
        self._told[kind] = len(self._inside)
        self.sat_calls += verdict is not None
        self._is_whole = verdict is False
