"""From the drawn variables to the user's own.

Simplification only drops variables that the rest fix, or that are not counted. So the drawn values
extend to a model of the formula as it was given, and all such models agree on the projection.
"""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from fastmc._engines.circuit cimport ROW_WORDS, next_word
from fastmc._sat.cdcl cimport SATISFIABLE, UNDECIDED, Cdcl

from fastmc._simplify.parity import without_xors

cdef enum:
    FAIR_COIN = -1
    LEAST_STEPS = 300_000
    STEPS_PER_LITERAL = 20
    SLICE_CONFLICTS = 10_000

COIN = FAIR_COIN


def set_lane(bytearray rows, int lane, array.array variables, bits):
    """Bit i of `bits` is the value of variables[i]."""
    cdef bytes packed = bits.to_bytes(len(variables) // 8 + 1, "little")
    cdef const unsigned char* values = packed
    cdef uint64_t* column = <uint64_t*><char*>rows + (lane >> 6)
    cdef uint64_t value
    cdef int i
    for i in range(len(variables)):
        value = values[i >> 3] >> (i & 7) & 1
        column[<size_t>ROW_WORDS * variables.data.as_ints[i]] |= value << (lane & 63)


@cython.final
cdef class Completer:
    """Each of `columns` is a variable of `problem`, or 0 for false, or COIN.

    Most samples need unit propagation alone. Once one is hard, CryptoMiniSat takes over.
    """

    cdef object problem
    cdef object checkpoint
    cdef array.array drawn
    cdef array.array columns
    cdef array.array missing  # the columns' variables that are not drawn
    cdef array.array variables
    cdef bytearray values
    cdef long long most_steps
    cdef Cdcl solver
    cdef object strong_solver

    def __cinit__(self, problem, drawn, array.array columns, checkpoint):
        known = {0, FAIR_COIN, *drawn}
        self.problem = problem
        self.checkpoint = checkpoint
        self.columns = columns
        self.drawn = array.array("i", sorted(known)[2:])
        self.missing = array.array("i", sorted(set(columns) - known))
        self.values = bytearray(len(problem.roles))
        if self.missing:
            clausal = without_xors(problem, checkpoint)
            self.variables = array.array("i", range(1, len(clausal.roles)))
            self.solver = Cdcl(clausal.num_vars, clausal.clauses, checkpoint)
            self.most_steps = LEAST_STEPS + STEPS_PER_LITERAL * clausal.size

    def table(self, bytes seed, bytearray rows, int lanes):
        """A byte, 0 or 1, for each column of each sample. `seed` has 32 bytes for the coins."""
        cdef bytearray table = bytearray(lanes * len(self.columns))
        cdef char* cell = table
        cdef char* values = self.values
        cdef const uint64_t* column
        cdef uint64_t state[4]
        cdef int lane, variable
        memcpy(state, <char*>seed, 32)
        for lane in range(lanes):
            column = <uint64_t*><char*>rows + (lane >> 6)
            for variable in self.drawn.data.as_ints[:len(self.drawn)]:
                values[variable] = column[<size_t>ROW_WORDS * variable] >> (lane & 63) & 1
            if len(self.missing) and (self.solver is None or not self.solve_quickly(values)):
                self.solve_at_length(values)
            for variable in self.columns.data.as_ints[:len(self.columns)]:
                cell[0] = next_word(state) >> 63 if variable == FAIR_COIN else values[variable]
                cell += 1
        return table

    cdef bint solve_quickly(self, char* values) except -1:
        cdef Cdcl solver = self.solver
        cdef int verdict = SATISFIABLE, variable, literal
        cdef bint is_open = False
        for variable in self.drawn.data.as_ints[:len(self.drawn)]:
            literal = 2 * variable + 1 - values[variable]
            if solver.values[literal] < 0 or not (solver.values[literal] or solver.decide(literal)):
                raise RuntimeError("a drawn sample has no model")
        for variable in self.missing.data.as_ints[:len(self.missing)]:
            values[variable] = solver.values[2 * variable] > 0
            is_open |= solver.values[2 * variable] == 0
        if is_open:
            verdict = solver.solve(self.variables.data.as_ints, solver.num_vars,
                                   solver.steps + self.most_steps)
            if verdict != SATISFIABLE and verdict != UNDECIDED:
                raise RuntimeError("a drawn sample has no model")
            for variable in self.missing.data.as_ints[:len(self.missing)]:
                values[variable] = not solver.model[variable]
        solver.backtrack(0)
        solver.tidy()
        return verdict == SATISFIABLE

    cdef int solve_at_length(self, char* values) except -1:
        cdef int variable
        if self.strong_solver is None:
            from fastmc._sat.solver import Solver

            self.solver, self.strong_solver = None, Solver(self.problem.num_vars, self.checkpoint)
            self.strong_solver.add_clauses(self.problem.clauses)
            for variables, parity in self.problem.xors:
                self.strong_solver.add_xor(variables, parity)
        assumptions = [variable if values[variable] else -variable for variable in self.drawn]
        model = None
        while model is None:  # Slices of conflicts, not of time, find the same model every time.
            model = self.strong_solver.solve(assumptions, SLICE_CONFLICTS)
        if not model:
            raise RuntimeError("a drawn sample has no model")
        for variable in self.missing:
            values[variable] = model[variable] is True
        return 0
