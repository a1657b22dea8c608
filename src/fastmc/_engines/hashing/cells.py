"""BoundedSAT: counts the cells of one hash, and never searches for a model twice."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence

from fastmc._core import Hash, ModelStore
from fastmc._engines.hashing.solvers import TREE, Solvers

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
        self._cell: tuple[int, bool] | None = None
        self.cube: Cube = ()  # It searches only for the cell's models that have these literals.
        self._inside: list[int] = []  # the positions of the models that the latest cell has
        self._told: dict[int, int] = {}  # how many of those each solver that is on it has excluded
        self._is_exhausted = self._tree_has_given = False
        self._began = 0.0
        self.sat_calls = 0

    @property
    def size(self) -> int:
        """The latest cell's models so far."""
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

    def inside_from(self, first: int) -> list[int]:
        """The same for the latest cell's."""
        return [self._models.bits(position) for position in self._inside[first:]]

    def count(self, level: int, sibling: bool, limit: int) -> int:
        """How many models a cell has, or its sibling. It stops at `limit`."""
        return self.count_within(math.inf, level, sibling, limit) or 0

    def count_within(self, steps: float, level: int, sibling: bool, limit: int) -> int | None:
        """The same, or None after about `steps`. The same query then goes on from there."""
        if self._cell != (level, sibling) or self.cube or self._tree_has_given:
            self.start(level, sibling)
        deadline = self._solvers.steps + steps
        while not self.is_done(limit):
            if self._solvers.steps >= deadline:
                return None
            self.take_turn(limit, deadline - self._solvers.steps)
        return min(self.size, limit)

    def list_cell(self, level: int, limit: int) -> list[int] | None:
        """The cell's models in rising order, or None if they reach `limit`."""
        return sorted(self.inside_from(0)) if self.count(level, False, limit) < limit else None

    def start(self, level: int, sibling: bool, cube: Cube = (), known: Sequence[int] = ()) -> None:
        """`known` are models that other workers have found."""
        self._cell, self.cube, self._told, self._inside = None, cube, {}, []
        self._is_exhausted = self._tree_has_given = False
        for bits in set(known).difference(self.models_from(0) if known else ()):
            self._models.add_bits(bits)
        self._inside = self._models.inside(level, sibling)
        self._cell, self._began = (level, sibling), time.monotonic()

    def is_done(self, limit: int) -> bool:
        return self.size >= limit or self._is_exhausted

    def take_turn(self, limit: int, most_steps: float) -> None:
        """Let one solver search for a while."""
        solvers, now, size = self._solvers, time.monotonic(), self.size
        kind, allowed = solvers.choose(now - self._began, size)
        if self._tree_has_given:  # Only it knows what is left.
            kind = TREE
        start = solvers.clock(kind)
        end = start + min(allowed, most_steps)
        while not self.is_done(limit) and (left := end - solvers.clock(kind)) > 0:
            self._find(kind, math.ceil(left))
        successes = self.size - size + self._is_exhausted
        solvers.record(kind, successes, max(solvers.clock(kind) - start, 1), time.monotonic() - now)

    def give_away(self, literal: int) -> Cube | None:
        """Leave part of the search to another worker, and lose nothing of what it has done.

        The tree search gives its first open branch. The others keep the models with `literal`.
        """
        if TREE in self._told and (self._tree_has_given or self._solvers.leader == TREE):
            branch = self._solvers[TREE].give_away()
            self._tree_has_given |= branch is not None
            return None if branch is None else (*self.cube, *branch)
        if not literal:
            return None
        self._told.pop(TREE, None)
        for kind in self._told:
            self._solvers[kind].narrow(literal)
        given, self.cube = (*self.cube, -literal), (*self.cube, literal)
        return given

    def _find(self, kind: int, steps: int) -> None:
        assert self._cell
        solver, told = self._solvers[kind], self._told.pop(kind, None)  # An interrupt loses it.
        if told is None:
            solver.begin(self._models, *self._cell)
            for literal in self.cube:
                solver.narrow(literal)
        for position in self._inside[told:]:
            solver.exclude(position)
        if verdict := solver.find(steps):
            self._inside.append(len(self._models) - 1)
        self._told[kind] = len(self._inside)
        self.sat_calls += verdict is not None
        self._is_exhausted = verdict is False
