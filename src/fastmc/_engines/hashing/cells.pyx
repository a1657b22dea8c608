"""BoundedSAT: counts one round's cells, reusing its solver and its models."""

cimport cython
from cpython cimport array

from fastmc._core cimport Hash, ModelStore
from fastmc._sat.solver cimport Solver

from fastmc import _tuning as tuned
from fastmc._core import PrefixSlice

cdef int LEVEL_SLACK = tuned.LEVEL_SLACK
cdef int LEVEL_WINDOW = tuned.LEVEL_WINDOW


@cython.final
cdef class CellCounter:
    """Answers queries about one hash. Whatever it reuses, each answer depends on the query alone.

    A solver holds the first rows for good, in reduced form, where they are short and fix their
    pivots. Only the last few rows can be switched off or flipped, by assumptions.
    """

    cdef object problem
    cdef object checkpoint
    cdef bint sparse
    cdef array.array support
    cdef Hash hash
    cdef ModelStore models
    cdef object prefix
    cdef Solver solver
    cdef int switches
    cdef readonly long long sat_calls
    cdef readonly long long size  # what the latest query has found so far

    def __cinit__(self, problem, seed, round, densities, checkpoint):
        self.problem = problem
        self.checkpoint = checkpoint
        self.sparse = len(densities) > 0
        self.support = problem.support()
        self.hash = Hash(len(self.support), seed, round, densities, checkpoint)
        self.models = ModelStore(self.hash, self.support)

    @property
    def models_seen(self):
        """How many distinct models of the formula have been found."""
        return self.models.size

    def models_from(self, int first):
        """The models found after the first `first`, as integers whose bit i is column i."""
        return [self.models.bits(position) for position in range(first, self.models.size)]

    def learn(self, models):
        """Take over models that another worker found, so that none is searched for twice."""
        cdef int first = self.models.size
        if not models:
            return
        for bits in set(models).difference(self.models_from(0)):
            self.models.add_bits(bits)
        if self.solver is not None:
            self.block_known_models(self.solver, first)

    def count(self, int level, bint sibling, long long limit, long conflicts=0, tuple cube=()):
        """How many models of a cell, or of its sibling, give the columns the values in `cube`.

        It stops at `limit`. None only if `conflicts` is set and one SAT call needs more.
        """
        cdef int unflipped = level - sibling, position
        cdef list assumptions, known
        cdef array.array free_columns
        self.size = 0
        known = self.models.inside(level, sibling)
        for column, value in cube:
            known = [at for at in known if self.models.bits(at) >> column & 1 == value]
        self.size = len(known)
        if self.size >= limit:
            return limit
        if self.solver is None or not unflipped - LEVEL_WINDOW <= self.prefix.level <= unflipped:
            self.start_solver(max(0, unflipped - LEVEL_SLACK))
        if not self.prefix.consistent:
            return 0
        assumptions = [self.support[column] * (1 if value else -1) for column, value in cube]
        assumptions += self.select(level, sibling)
        free_columns = self.prefix.free_columns
        while self.size < limit:
            self.sat_calls += 1
            model = self.solver.solve(assumptions, conflicts)
            if model is None:
                return None
            if model is False:
                break
            position = self.models.add(model)
            self.solver.add_clause(self.models.blocking_clause(position, free_columns))
            assert position in self.models.inside(level, sibling)[-1:]
            self.size += 1
        return self.size

    def list_cell(self, int level, long long limit):
        """On a new counter: the cell's models in rising order, or None if they reach `limit`."""
        self.start_solver(level)
        return sorted(self.models_from(0)) if self.count(level, False, limit) < limit else None

    cdef start_solver(self, int level):
        self.solver = None
        self.prefix = PrefixSlice(self.hash, level)
        self.switches = 0
        gauss = self.problem.xors or len(self.prefix.free_columns) > tuned.FEW_COLUMNS
        cdef Solver solver = Solver(self.problem.num_vars, self.checkpoint, gauss)
        if self.prefix.consistent:
            solver.add_problem(self.problem)
            rows = self.hash if self.keeps_rows_as_drawn(level) else self.prefix
            for index in range(level):
                columns, parity = rows.row(index)
                solver.add_xor(self.variables_of(columns), parity)
                self.checkpoint()
            self.block_known_models(solver, 0)
        self.solver = solver

    cdef block_known_models(self, Solver solver, int first):
        for position in self.models.inside(self.prefix.level, False):
            if position >= first:
                solver.add_clause(self.models.blocking_clause(position, self.prefix.free_columns))

    cdef bint keeps_rows_as_drawn(self, int level) except -1:
        """Reduction fills sparse rows in, so it pays only once few columns are free."""
        if not self.sparse:
            return False
        drawn = sum([len(self.hash.row(index)[0]) for index in range(level)])
        return drawn < level * len(self.prefix.free_columns) // 2

    cdef list select(self, int level, bint sibling):
        """The assumptions for a cell. Each row has a variable that flips it, or frees it."""
        cdef int base = self.prefix.level, first_switch = self.problem.num_vars + 1, row
        while base + self.switches < level:
            columns, parity = self.prefix.row(base + self.switches)
            self.solver.add_xor([*self.variables_of(columns), first_switch + self.switches], parity)
            self.switches += 1
        return [
            (first_switch + row - base) * (1 if sibling and row == level - 1 else -1)
            for row in range(base, level)
        ]

    cdef list variables_of(self, list columns):
        cdef int column
        return [self.support.data.as_ints[column] for column in columns]
