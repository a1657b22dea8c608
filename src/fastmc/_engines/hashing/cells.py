"""BoundedSAT: counts the cells of one hash, and never searches for a model twice."""

from __future__ import annotations

import math
import time
from bisect import bisect_right
from collections.abc import Iterable, Sequence

from fastmc._core import Hash, ModelStore
from fastmc._engines.hashing.solvers import CRYPTOMINISAT, TREE, Solvers
from fastmc._model.hints import Checkpoint
from fastmc._model.loops import watched

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from fastmc._core import Cube


def lies_inside(cell: Sequence[int], other: Sequence[int]) -> bool:
    """Each begins with a level, and with whether it is a sibling."""
    return cell[0] > other[0] and not (cell[1] or other[1])


class Hashes:
    """Those of one count, by their numbers. Models are integers, whose bit i is column i."""

    def __init__(
        self, support: array[int], seed: int, densities: Sequence[int], checkpoint: Checkpoint
    ) -> None:
        self._support, self._seed, self._densities = support, seed, densities
        self._checkpoint = checkpoint
        self.width = len(support)

    def inside(self, number: int, level: int, models: Iterable[int]) -> set[int]:
        rows = Hash(self.width, self._seed, number, self._densities, self._checkpoint)
        store = ModelStore(rows, self._support)
        for bits in watched(models, self._checkpoint):
            store.add_bits(bits)
        return set(map(store.bits, store.inside(level, False)))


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
        self._shallow: set[int] = set()  # those of them that lack its latest rows
        self.is_exhausted = self._tree_has_given = False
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

    @property
    def searched(self) -> float:
        """About what share of the latest cell is searched, or 0. Only the tree search can tell."""
        return self._solvers[TREE].searched if TREE in self._told else 0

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
        if self.cube or self._tree_has_given or not self._cell:
            self.start(level, sibling)
        elif lies_inside((level, sibling), self._cell):
            self.deepen(level)
        elif self._cell != (level, sibling):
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
        self.is_exhausted = self._tree_has_given = False
        self._shallow.clear()
        for bits in set(known).difference(self.models_from(0) if known else ()):
            self._models.add_bits(bits)
        self._inside = self._models.inside(level, sibling)
        self._cell, self._began = (level, sibling), time.monotonic()

    def deepen(self, level: int) -> None:
        """Go on in a cell inside the latest, where what is searched already has no new model."""
        self._cell, inside = None, self._models.inside(level, False)
        self._told.pop(CRYPTOMINISAT, None)  # It keeps its clauses by itself.
        for kind, told in self._told.items():
            self._told[kind] = bisect_right(inside, self._inside[told - 1]) if told else 0
        self._cell, self._inside, self._shallow = (level, False), inside, set(self._told)

    def is_done(self, limit: int) -> bool:
        return self.size >= limit or self.is_exhausted

    def take_turn(self, limit: int, most_steps: float) -> None:
        """Let one solver search for a while, and a native one for at most `most_steps`."""
        solvers, now, size = self._solvers, time.monotonic(), self.size
        kind, allowed = solvers.choose(now - self._began, size)
        if self._tree_has_given:  # Only it knows what is left.
            kind = TREE
        start = solvers.clock(kind)
        # Each turn restarts CryptoMiniSat, so in short ones it would look slow where it is not.
        end = start + (allowed if kind == CRYPTOMINISAT else min(allowed, most_steps))
        while not self.is_done(limit) and (left := end - solvers.clock(kind)) > 0:
            self._find(kind, math.ceil(left), min(limit - self.size, 2**62))
        successes = self.size - size + self.is_exhausted
        if kind == TREE:  # It would look slow wherever a rival has taken the easy models first.
            successes += solvers[TREE].take_found_again()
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

    def _find(self, kind: int, steps: int, wanted: int) -> None:
        assert self._cell
        solver, told = self._solvers[kind], self._told.pop(kind, None)  # An interrupt loses it.
        if told is None:
            solver.begin(self._models, *self._cell)
            for literal in self.cube:
                solver.narrow(literal)
        elif kind in self._shallow:
            solver.deepen(self._cell[0])
        self._shallow.discard(kind)
        for position in self._inside[told:]:
            solver.exclude(position)
        first = len(self._models)
        try:
            self.is_exhausted = solver.find(steps, wanted) is False
        finally:  # A stored model that the cell did not know of would be stored again.
            self._inside += range(first, len(self._models))
        self._told[kind] = len(self._inside)
        self.sat_calls += len(self._models) - first + self.is_exhausted
