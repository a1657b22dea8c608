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
from fastmc._engines.montecarlo.survivors cimport Numbers, Survivors, number_of
from fastmc._sat.cdcl cimport SATISFIABLE, UNDECIDED
from fastmc._sat.extender cimport Extender

from fastmc._core import random_words
from fastmc._simplify.clausal import without_linear

cdef extern from "fastmc/_engines/montecarlo/lanes.h":
    ctypedef struct Kernels:
        const char* name
        long (*draw)(uint64_t*, uint64_t*, const uint64_t*, int) noexcept
        long (*test)(uint64_t*, const int*, const int*, uint64_t*, int*) noexcept

    int list_kernels(Kernels*)

cdef enum:
    MOST_PASSES = 4
    THINNING = 8  # Survivors are gathered once they are at most one in so many.
    FULL = LANES - LANES // THINNING  # With more, the next might not fit.
    GATHERINGS = 4  # for one draw, at most

# Where each set of lanes begins in `verdicts`.
cdef enum:
    OPEN = ROW_WORDS
    CHANGED = 2 * ROW_WORDS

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
    cdef bytearray falsity = bytearray(16 * ROW_WORDS * 21)
    cdef bytearray verdicts = bytearray(b"\xff" * 8 * ROW_WORDS + bytes(16 * ROW_WORDS))
    cdef array.array coins = array.array("Q"), clauses = array.array("i")
    for variable in range(1, 13):
        coins.extend((2 * variable + variable % 2, variable // 10, 1 << 63 | variable % 3 << 61))
    for i in range(40):
        implied = [26 + (5 * i + 2 * k) % 16 for k in range(i % 3)]
        given = [2 + (7 * i + 4 * k + i * k % 2) % 24 for k in range(4 - i % 3)]
        clauses.extend((4, len(implied), *implied, *given))
    cdef const int* first = clauses.data.as_ints
    cdef int alive
    steps = kernels.draw(<uint64_t*><char*>state, <uint64_t*><char*>falsity,
                         <uint64_t*>coins.data.as_voidptr, 12)
    steps += kernels.test(<uint64_t*><char*>falsity, first, first + len(clauses),
                          <uint64_t*><char*>verdicts, &alive)
    return verdicts, falsity, state, steps, alive


@cython.final
cdef class Drawer:
    """Draws from `circuit`, or without one by the program's coins."""

    cdef Kernels kernels
    cdef object program
    cdef object checkpoint
    cdef array.array coins
    cdef array.array clauses
    cdef array.array stages
    cdef array.array support
    cdef int first_open
    cdef Circuit circuit
    cdef Sums sums  # or None
    cdef Extender extender
    cdef bytearray falsity
    cdef bytearray rows
    cdef uint64_t state[4 * ROW_WORDS]
    cdef uint64_t verdicts[3 * ROW_WORDS]
    cdef Numbers numbers
    cdef long long made  # of the `draws` in hand
    cdef long long draws
    cdef int depth  # how often the latest batch's draws had waited
    cdef list survivors  # by the depth that they come from
    cdef long long next_checkpoint
    cdef readonly long long steps

    def __cinit__(self, program, Circuit circuit, checkpoint, str instruction_set=None):
        instruction_set = instruction_set or checked_instruction_set()
        self.kernels = AVAILABLE[INSTRUCTION_SETS.index(instruction_set)]
        self.program = program
        self.checkpoint = checkpoint
        self.coins, self.clauses = program.coins, program.clauses
        self.stages = program.stages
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
        cdef bytearray found = bytearray(draws // 8 + 1)
        cdef long long deadline = self.steps + patience
        self.start(draws)
        while self.next_batch():
            if not self.solve_open(deadline):
                return None
            self.mark_hits(found)
        return int.from_bytes(found, "little")

    def copy_hits(self, bytearray rows, array.array names, int wanted, long long draws):
        """Fill the first lanes of `rows` with hits. Variable v goes to row names[v].

        It makes so many `draws` at a time. Hits may overtake each other, but that favours no model:
        when a draw waits depends only on which lanes are alive, and a hit always is.
        """
        cdef const uint64_t* falsity = <uint64_t*><char*>self.falsity
        cdef uint64_t* target = <uint64_t*><char*>rows
        cdef int filled = 0, lane, variable
        cdef uint64_t value
        assert wanted <= LANES and 8 * ROW_WORDS * max(names) < len(rows)
        self.start(draws)
        while filled < wanted:
            if not self.next_batch():
                self.start(draws)
                continue
            self.solve_open(1LL << 61)
            for lane in range(LANES):
                if filled == wanted or not self.verdicts[lane >> 6] >> (lane & 63) & 1:
                    continue
                for variable in self.support.data.as_ints[:len(self.support)]:
                    value = falsity[ROW_WORDS * (2 * variable + 1) + (lane >> 6)] >> (lane & 63) & 1
                    target[ROW_WORDS * names.data.as_ints[variable] + (filled >> 6)] |= (
                        value << (filled & 63)
                    )
                filled += 1

    cdef int start(self, long long draws) except -1:
        self.made, self.draws, self.depth = 0, draws, 0
        self.survivors = [Survivors(len(self.support)) for _ in range(GATHERINGS)]
        return 0

    cdef bint next_batch(self) except -1:
        """Go on until a batch has passed every stage, or return False if no draw is left."""
        cdef uint64_t* falsity = <uint64_t*><char*>self.falsity
        cdef Survivors waiting
        cdef int lanes
        while self.depth < GATHERINGS or self.made < self.draws:
            waiting = self.survivors[self.depth] if self.depth < GATHERINGS else None
            if self.made < self.draws and (waiting is None or waiting.count <= FULL):
                self.draw(lanes := min(self.draws - self.made, LANES))
                self.numbers.first, self.made, self.depth = self.made, self.made + lanes, 0
            else:
                lanes, self.depth = waiting.give(falsity, &self.numbers), self.depth + 1
            waiting = self.survivors[self.depth] if self.depth < GATHERINGS else None
            if lanes and self.propagate(lanes, waiting):
                return True
        return False

    cdef int draw(self, int lanes) except -1:
        cdef uint64_t* falsity = <uint64_t*><char*>self.falsity
        if self.steps >= self.next_checkpoint:
            self.next_checkpoint = self.steps + 500000
            self.checkpoint()
        self.steps += 30
        if self.circuit is not None:
            return self.draw_from_circuit(falsity, lanes)
        self.steps += self.kernels.draw(
            self.state, falsity, <uint64_t*>self.coins.data.as_voidptr, len(self.coins) // 3
        )
        return 0

    cdef bint propagate(self, int lanes, Survivors waiting) except -1:
        """Gives the first `lanes` lanes their verdicts. False if they have all failed early, or
        gone to wait."""
        cdef const int* stages = self.stages.data.as_ints
        cdef int drawn = len(self.support), cleared = drawn, at = 0, alive, word, stage
        cdef long long began = self.steps, cost
        for word in range(ROW_WORDS):
            self.verdicts[word] = (
                ~0ULL if lanes >= 64 * word + 64 else (1ULL << max(lanes - 64 * word, 0)) - 1
            )
        self.forget_open()
        for stage in range(0, len(self.stages), 2):
            self.clear(cleared, stages[stage + 1])
            if not (alive := self.test(at, stages[stage])):
                return False
            at, cleared = stages[stage], stages[stage + 1]
            if at <= self.first_open:
                self.forget_open()
            # Gathering may cost what the batch has so far, and less than the rest would.
            cost = <long long>drawn * (alive + 2) // 6
            if waiting is not None and THINNING * alive <= lanes and (
                cost < min(self.steps - began + drawn, (len(self.clauses) - at) // 6)
            ):
                waiting.take(<uint64_t*><char*>self.falsity, self.verdicts, &self.numbers)
                self.steps += cost
                return False
        self.clear(cleared, len(self.falsity) // (16 * ROW_WORDS) - 1)
        self.propagate_open()
        return True

    cdef void propagate_open(self) noexcept:
        """More passes, over the linear constraints and the clauses that may still be open."""
        cdef int passes = 1
        cdef bint has_changed
        while True:
            has_changed = False
            for word in range(ROW_WORDS):
                has_changed |= self.verdicts[CHANGED + word] & self.verdicts[OPEN + word] != 0
            if self.sums is not None:
                has_changed |= self.sums.test(<uint64_t*><char*>self.falsity, self.verdicts)
                self.steps, self.sums.steps = self.steps + self.sums.steps, 0
            if not has_changed or passes == MOST_PASSES * (1 + (self.sums is not None)):
                return
            self.forget_open()
            self.test(self.first_open, len(self.clauses))
            passes += 1

    cdef inline int test(self, int start, int end) noexcept:
        """One pass over these clauses. Returns how many lanes are alive."""
        cdef const int* clauses = self.clauses.data.as_ints
        cdef int alive
        self.steps += 4 + self.kernels.test(<uint64_t*><char*>self.falsity, clauses + start,
                                            clauses + end, self.verdicts, &alive) // 3
        return alive

    cdef inline void clear(self, int after, int last) noexcept:
        """Takes the values from these variables."""
        if last > after:
            memset(<char*>self.falsity + 16LL * ROW_WORDS * (after + 1), 0,
                   16LL * ROW_WORDS * (last - after))
            self.steps += (last - after) // 2

    cdef inline void forget_open(self) noexcept:
        memset(self.verdicts + OPEN, 0, 16 * ROW_WORDS)

    cdef void mark_hits(self, bytearray found) noexcept:
        cdef uint64_t left
        cdef long long number
        cdef int word
        for word in range(ROW_WORDS):
            left = self.verdicts[word]
            while left:
                number = number_of(&self.numbers, 64 * word + lowest_bit(left))
                left &= left - 1
                (<char*>found)[number >> 3] |= 1 << (number & 7)

    cdef int draw_from_circuit(self, uint64_t* falsity, int lanes) except -1:
        cdef uint64_t* rows = <uint64_t*><char*>self.rows
        cdef int variable, word
        memset(rows, 0, len(self.rows))
        cdef int slowness = 1 + (len(self.circuit.nodes) >= 1 << 25)  # from cache misses
        self.steps += slowness * self.circuit.walk(self.state, rows, lanes)
        for variable in self.support.data.as_ints[:len(self.support)]:
            for word in range(ROW_WORDS):
                falsity[ROW_WORDS * 2 * variable + word] = ~rows[ROW_WORDS * variable + word]
                falsity[ROW_WORDS * (2 * variable + 1) + word] = rows[ROW_WORDS * variable + word]
        return 0

    cdef bint solve_open(self, long long deadline) except -1:
        """Leaves the hits alive, or returns False if the solver ran past the deadline."""
        cdef const uint64_t* truths = <uint64_t*><char*>self.falsity + ROW_WORDS
        cdef uint64_t waiting
        cdef long long before
        cdef int verdict, word
        for word in range(ROW_WORDS):
            waiting = self.verdicts[OPEN + word]
            if waiting and self.extender is None:
                form = without_linear(self.program.problem, self.checkpoint)
                self.extender = Extender(form, self.checkpoint)
            while waiting:
                before = self.extender.solver.steps
                verdict = self.extender.extend(truths + word, 2 * ROW_WORDS, lowest_bit(waiting),
                                               deadline - self.steps)
                self.steps += self.extender.solver.steps - before
                if verdict == UNDECIDED or self.steps > deadline:
                    return False
                if verdict != SATISFIABLE:
                    self.verdicts[word] ^= waiting & -waiting
                waiting &= waiting - 1
        return True
