"""Finds the models of a cell with CryptoMiniSat, a call for each, as the paper does."""

from __future__ import annotations

from fastmc import _tuning as tuned
from fastmc._core import ModelStore, PrefixSlice
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem
from fastmc._sat.solver import Solver


class CryptoMiniSatCells:
    """A solver holds the first rows for good, in reduced form, where they are short and fix their
    pivots. Only the last few rows can be switched off or flipped, by assumptions."""

    _solver: Solver
    _prefix: PrefixSlice
    _store: ModelStore

    def __init__(self, problem: Problem, checkpoint: Checkpoint) -> None:
        self._problem = problem
        self._checkpoint = checkpoint
        self._support = problem.support()
        self._models: ModelStore | None = None  # those of the solver's hash, once it is built

    def begin(self, models: ModelStore, level: int, sibling: bool) -> None:
        unflipped = level - sibling
        if (
            models is not self._models
            or not 0 <= unflipped - self._prefix.level <= tuned.LEVEL_WINDOW
        ):
            self._start_solver(models, max(0, unflipped - tuned.LEVEL_SLACK))
        self._assumptions = self._select(level, sibling)

    def narrow(self, literal: int) -> None:
        self._assumptions.append(literal)

    def exclude(self, position: int) -> None:
        if position not in self._excluded:
            self._excluded.add(position)
            self._solver.add_clause(
                self._store.blocking_clause(position, self._prefix.free_columns)
            )

    def find(self, steps: int, wanted: int = 1) -> bool | None:
        """True once it has stored another model, False if there is none, or None after a while.

        It finds one at a time, however many are `wanted`.
        """
        seconds = steps * tuned.SECONDS_PER_STEP
        model = self._prefix.consistent and self._solver.solve_for(self._assumptions, seconds)
        if model:
            self.exclude(self._store.add(model))
        return None if model is None else bool(model)

    def _start_solver(self, models: ModelStore, level: int) -> None:
        self._models, self._store, self._switches = None, models, 0
        self._excluded: set[int] = set()
        self._prefix = prefix = PrefixSlice(models.hash, level)
        gauss = bool(self._problem.xors) or len(prefix.free_columns) > tuned.FEW_COLUMNS
        self._solver = Solver(self._problem.num_vars, self._checkpoint, gauss)
        self._solver.add_problem(self._problem)
        rows = models.hash if self._keeps_rows_as_drawn(level) else prefix
        for index in range(level):
            columns, parity = rows.row(index)
            self._solver.add_xor([self._support[column] for column in columns], parity)
            self._checkpoint()
        self._models = models

    def _keeps_rows_as_drawn(self, level: int) -> bool:
        """Reduction fills sparse rows in, so it pays only once few columns are free."""
        if not len(self._store.hash.densities):
            return False
        drawn = sum(len(self._store.hash.row(index)[0]) for index in range(level))
        return drawn < level * len(self._prefix.free_columns) // 2

    def _select(self, level: int, sibling: bool) -> list[int]:
        """The assumptions for a cell. Each row has a variable that flips it, or frees it."""
        base, first_switch = self._prefix.level, self._problem.num_vars + 1
        while base + self._switches < level:
            columns, parity = self._prefix.row(base + self._switches)
            variables = [self._support[column] for column in columns]
            self._solver.add_xor([*variables, first_switch + self._switches], parity)
            self._switches += 1
        return [
            (first_switch + row - base) * (1 if sibling and row == level - 1 else -1)
            for row in range(base, level)
        ]
