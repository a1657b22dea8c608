"""From the drawn support of a part to its other variables, and from rows to the user's table."""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from fastmc._engines.circuit cimport ROW_WORDS, next_word
from fastmc._sat.cdcl cimport SATISFIABLE, UNDECIDED
from fastmc._sat.extender cimport Extender

from fastmc import _tuning as tuned
from fastmc._simplify.clausal import as_clauses, without_linear

COIN = -1


def set_lane(bytearray rows, int lane, array.array variables, bits):
    """Bit i of `bits` is the value of variables[i]."""
    cdef bytes packed = bits.to_bytes(len(variables) // 8 + 1, "little")
    cdef const unsigned char* values = packed
    cdef uint64_t* column = <uint64_t*><char*>rows + (lane >> 6)
    cdef uint64_t value
    cdef int i
    for i in range(len(variables)):
        assert 8LL * ROW_WORDS * variables[i] < len(rows)
        value = values[i >> 3] >> (i & 7) & 1
        column[<size_t>ROW_WORDS * variables.data.as_ints[i]] |= value << (lane & 63)


def table_of(bytearray rows, array.array columns, bytes seed, int lanes):
    """A byte for each column of each sample. A column is an origin, 0 for false, or COIN."""
    cdef bytearray table = bytearray(lanes * len(columns))
    cdef char* cell = table
    cdef const uint64_t* column
    cdef uint64_t state[4]
    cdef int lane, variable
    memcpy(state, <char*>seed, 32)
    for lane in range(lanes):
        column = <uint64_t*><char*>rows + (lane >> 6)
        for variable in columns.data.as_ints[:len(columns)]:
            cell[0] = next_word(state) >> 63 if variable < 0 else (
                variable and column[<size_t>ROW_WORDS * variable] >> (lane & 63) & 1
            )
            cell += 1
    return table


@cython.final
cdef class Completer:
    """Gives values to the `wanted` variables of `part`, which agree with some model of it.

    Most samples need unit propagation alone. Once one is hard, CryptoMiniSat takes over.
    """

    cdef object part
    cdef object checkpoint
    cdef array.array wanted
    cdef long long most_steps
    cdef Extender extender
    cdef object strong_solver

    def __cinit__(self, part, array.array wanted, checkpoint):
        clausal = as_clauses(part, checkpoint)
        self.part, self.wanted, self.checkpoint = part, wanted, checkpoint
        self.extender = Extender(clausal, checkpoint, part.origin, wanted)
        self.most_steps = tuned.COMPLETION_STEPS + tuned.COMPLETION_STEPS_PER_LITERAL * clausal.size

    def fill(self, bytearray rows, int lanes):
        cdef array.array origin = self.part.origin
        cdef uint64_t* column
        cdef uint64_t* word
        cdef uint64_t value
        cdef int lane, variable, verdict
        for lane in range(lanes):
            column, verdict = <uint64_t*><char*>rows + (lane >> 6), UNDECIDED
            if self.strong_solver is None:
                verdict = self.extender.extend(column, ROW_WORDS, lane & 63, self.most_steps)
            model = self.solve_at_length(column, lane & 63) if verdict == UNDECIDED else None
            if verdict != SATISFIABLE and not model:
                raise RuntimeError("a drawn sample has no model")
            for variable in self.wanted.data.as_ints[:len(self.wanted)]:
                value = (model[variable] is True if model
                         else not self.extender.solver.model[variable])
                word = column + <size_t>ROW_WORDS * origin.data.as_ints[variable]
                word[0] = word[0] & ~(1ULL << (lane & 63)) | value << (lane & 63)

    cdef solve_at_length(self, const uint64_t* column, int bit):
        if self.strong_solver is None:
            from fastmc._sat.solver import Solver

            form = without_linear(self.part, self.checkpoint)
            self.strong_solver = Solver(form.num_vars, self.checkpoint)
            self.strong_solver.add_problem(form)
        assumptions = [
            v if column[<size_t>ROW_WORDS * <int>self.part.origin[v]] >> bit & 1 else -v
            for v in self.extender.given
        ]
        return self.strong_solver.solve(assumptions)
