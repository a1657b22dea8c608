"""Draws assignments of the support in batches, and finds those that extend to a model.

Propagation settles nearly all lanes, gates included. The solver settles the rest.
"""

from functools import cache

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from fastmc._model.bits cimport lowest_bit
from fastmc._engines.circuit cimport LANES, ROW_WORDS, Circuit
from fastmc._engines.montecarlo.sums cimport Sums
from fastmc._sat.cdcl cimport SATISFIABLE, UNDECIDED
from fastmc._sat.extender cimport Extender

from fastmc._core import random_words
from fastmc._simplify.clausal import without_linear

cdef extern from "fastmc/_engines/montecarlo/lanes.h":
    ctypedef struct Kernels:
        const char* name
        long (*draw)(uint64_t*, uint64_t*, const uint64_t*, int) noexcept
        long (*test)(uint64_t*, const int*, const int*, const int*, uint64_t*) noexcept

    int MOST_PASSES
    int list_kernels(Kernels*)

cdef Kernels[4] AVAILABLE
INSTRUCTION_SETS = tuple([AVAILABLE[i].name.decode() for i in range(list_kernels(AVAILABLE))])
SEED_BLOCKS = 8


@cache
def checked_instruction_set():
    """The widest whose kernels give the plain ones' bits. A compiler may have broken the others."""
    plain = fingerprint(INSTRUCTION_SETS[0])
    return next(name for name in reversed(INSTRUCTION_SETS) if fingerprint(name) == plain)


def fingerprint(str instruction_set):
    """All that the kernels make of one block with every kind of coin and of clause."""
    cdef Kernels kernels = AVAILABLE[INSTRUCTION_SETS.index(instruction_set)]
    cdef bytearray state = bytearray(random_words(0, 0, 0, SEED_BLOCKS))
    cdef bytearray falsity = bytearray(16 * ROW_WORDS * 21), verdicts = bytearray(16 * ROW_WORDS)
    cdef array.array coins = array.array("Q"), clauses = array.array("i")
    for variable in range(1, 13):
        coins.extend((2 * variable + variable % 2, variable // 10, 1 << 63 | variable % 3 << 61))
    for i in range(40):
        implied = [26 + (5 * i + 2 * k) % 16 for k in range(i % 3)]
        given = [2 + (7 * i + 4 * k + i * k % 2) % 24 for k in range(4 - i % 3)]
        clauses.extend((4, len(implied), *implied, *given))
    cdef const int* first = clauses.data.as_ints
    steps = kernels.draw(<uint64_t*><char*>state, <uint64_t*><char*>falsity,
                         <uint64_t*>coins.data.as_voidptr, 12)
    steps += kernels.test(<uint64_t*><char*>falsity, first, first + 60, first + len(clauses),
                          <uint64_t*><char*>verdicts)
    return verdicts, falsity, state, steps


@cython.final
cdef class Drawer:
    """Draws from `circuit`, or without one by the program's coins."""

    cdef Kernels kernels
    cdef object program
    cdef object checkpoint
    cdef array.array coins
    cdef array.array clauses
    cdef array.array support
    cdef int first_open
    cdef Circuit circuit
    cdef Sums sums  # or None
    cdef Extender extender
    cdef bytearray falsity
    cdef bytearray rows
    cdef uint64_t state[4 * ROW_WORDS]
    cdef uint64_t verdicts[2 * ROW_WORDS]
    cdef long long next_checkpoint
    cdef readonly long long steps

    def __cinit__(self, program, Circuit circuit, checkpoint, str instruction_set=None):
        instruction_set = instruction_set or checked_instruction_set()
        self.kernels = AVAILABLE[INSTRUCTION_SETS.index(instruction_set)]
        self.program = program
        self.checkpoint = checkpoint
        self.coins, self.clauses = program.coins, program.clauses
        self.support = program.problem.support()
        self.first_open = program.first_open
        self.circuit = circuit
        self.sums = Sums(program.problem, checkpoint) if program.problem.linear else None
        self.falsity = bytearray(16 * ROW_WORDS * len(program.problem.roles))
        self.rows = bytearray(len(self.falsity) // 2 if circuit is not None else 0)

    def seed(self, bytes words):
        """Takes SEED_BLOCKS blocks of random words."""
        assert len(words) == sizeof(self.state)
        memcpy(self.state, <char*>words, sizeof(self.state))

    def hits(self, long long draws, long long patience=1LL << 61):
        """Bit i tells whether draw i is a hit. None if the solver ran past `patience` steps."""
        cdef bytearray found = bytearray()
        cdef long long deadline = self.steps + patience
        while draws > 0:
            if not self.next_batch(min(draws, LANES), deadline):
                return None
            draws -= LANES
            found += (<char*>self.verdicts)[:8 * ROW_WORDS]
        return int.from_bytes(found, "little")

    def copy_hits(self, bytearray rows, array.array names, int wanted, int lanes):
        """Fill the first lanes of `rows` with hits. Variable v goes to row names[v].

        Each batch uses `lanes` of its draws.
        """
        cdef const uint64_t* falsity = <uint64_t*><char*>self.falsity
        cdef uint64_t* target = <uint64_t*><char*>rows
        cdef int filled = 0, lane, variable
        cdef uint64_t value
        assert wanted <= LANES and 8 * ROW_WORDS * max(names) < len(rows)
        while filled < wanted:
            self.next_batch(lanes, 1LL << 61)
            for lane in range(LANES):
                if filled == wanted or not self.verdicts[lane >> 6] >> (lane & 63) & 1:
                    continue
                for variable in self.support.data.as_ints[:len(self.support)]:
                    value = falsity[ROW_WORDS * (2 * variable + 1) + (lane >> 6)] >> (lane & 63) & 1
                    target[ROW_WORDS * names.data.as_ints[variable] + (filled >> 6)] |= (
                        value << (filled & 63)
                    )
                filled += 1

    cdef bint next_batch(self, int lanes, long long deadline) except -1:
        """Only the first `lanes` lanes can be hits. It leaves them in the first half of `verdicts`,
        or returns False if the solver ran past the deadline."""
        cdef uint64_t* falsity = <uint64_t*><char*>self.falsity
        cdef const int* clauses = self.clauses.data.as_ints
        cdef size_t drawn = 16 * ROW_WORDS * (len(self.support) + 1)
        cdef int word
        if self.steps >= self.next_checkpoint:
            self.next_checkpoint = self.steps + 500000
            self.checkpoint()
        if self.circuit is None:
            self.steps += self.kernels.draw(
                self.state, falsity, <uint64_t*>self.coins.data.as_voidptr, len(self.coins) // 3
            )
        else:
            self.draw_from_circuit(falsity, lanes)
        memset(<char*>falsity + drawn, 0, len(self.falsity) - drawn)
        self.steps += 20 + len(self.falsity) // 256
        for _ in range(MOST_PASSES):
            self.steps += self.kernels.test(falsity, clauses, clauses + self.first_open,
                                            clauses + len(self.clauses), self.verdicts) // 3
            if self.sums is None or not self.sums.test(falsity, self.verdicts):
                break
        if self.sums is not None:
            self.steps, self.sums.steps = self.steps + self.sums.steps, 0
        for word in range(ROW_WORDS):
            if lanes < 64 * word + 64:
                self.verdicts[word] &= (1ULL << max(lanes - 64 * word, 0)) - 1
                self.verdicts[ROW_WORDS + word] &= self.verdicts[word]
            if self.verdicts[ROW_WORDS + word] and not self.solve_open(falsity, word, deadline):
                return False
        return True

    cdef int draw_from_circuit(self, uint64_t* falsity, int lanes) except -1:
        cdef uint64_t* rows = <uint64_t*><char*>self.rows
        cdef int lane, variable, word
        memset(rows, 0, len(self.rows))
        cdef int slowness = min(1 + (len(self.circuit.nodes) >> 22), 6)  # from cache misses
        for lane in range(lanes):
            self.steps += slowness * self.circuit.draw_lane(self.state, rows, lane)
        for variable in self.support.data.as_ints[:len(self.support)]:
            for word in range(ROW_WORDS):
                falsity[ROW_WORDS * 2 * variable + word] = ~rows[ROW_WORDS * variable + word]
                falsity[ROW_WORDS * (2 * variable + 1) + word] = rows[ROW_WORDS * variable + word]
        return 0

    cdef bint solve_open(self, const uint64_t* falsity, int word, long long deadline) except -1:
        cdef uint64_t waiting = self.verdicts[ROW_WORDS + word]
        cdef long long before
        cdef int verdict
        if self.extender is None:
            form = without_linear(self.program.problem, self.checkpoint)
            self.extender = Extender(form, self.checkpoint)
        while waiting:
            before = self.extender.solver.steps
            verdict = self.extender.extend(falsity + ROW_WORDS + word, 2 * ROW_WORDS,
                                           lowest_bit(waiting), deadline - self.steps)
            self.steps += self.extender.solver.steps - before
            if verdict == UNDECIDED or self.steps > deadline:
                return False
            if verdict != SATISFIABLE:
                self.verdicts[word] ^= waiting & -waiting
            waiting &= waiting - 1
        return True
