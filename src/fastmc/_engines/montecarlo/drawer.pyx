"""Draws assignments of the support in batches, and finds those that extend to a model.

Propagation settles nearly all lanes, gates included. The solver settles the rest.
"""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from fastmc._model.bits cimport lowest_bit
from fastmc._engines.circuit cimport LANES, ROW_WORDS, Circuit
from fastmc._engines.montecarlo.batch cimport FULL, OPEN, Batch
from fastmc._engines.montecarlo.open_draws cimport OpenDraws
from fastmc._engines.montecarlo.survivors cimport Survivors, number_of

from fastmc._engines.montecarlo.lanes import checked_instruction_set
from fastmc._simplify.clausal import without_linear

cdef enum:
    GATHERINGS = 4  # for one draw, at most
    GATHERED_OPEN = 4096  # draws, which keep a wide search's lanes busy


@cython.final
cdef class Drawer:
    """Draws from `circuit`, or without one by the program's coins."""

    cdef Batch batch
    cdef object program
    cdef object checkpoint
    cdef array.array coins
    cdef array.array support
    cdef Circuit circuit
    cdef OpenDraws open_draws
    cdef bytearray rows
    cdef uint64_t state[4 * ROW_WORDS]
    cdef long long made  # of the `draws` in hand
    cdef long long draws
    cdef int depth  # how often the latest batch's draws had waited
    cdef list survivors  # by the depth that they come from
    cdef long long next_checkpoint
    cdef readonly long long steps

    def __cinit__(self, program, Circuit circuit, checkpoint, str instruction_set=None):
        self.batch = Batch(program, checkpoint, instruction_set or checked_instruction_set())
        self.program, self.circuit, self.checkpoint = program, circuit, checkpoint
        self.coins, self.support = program.coins, program.problem.support()
        self.rows = bytearray(len(self.batch.falsity) // 2 if circuit is not None else 0)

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
            self.put_open_aside(False)
            self.mark_hits(found)
            if not self.settle_open(found, deadline, GATHERED_OPEN):
                return None
        return int.from_bytes(found, "little") if self.settle_open(found, deadline, 1) else None

    def copy_hits(self, bytearray rows, array.array names, int wanted, long long draws):
        """Fill the first lanes of `rows` with hits. Variable v goes to row names[v].

        It makes so many `draws` at a time. Hits may overtake each other, but that favours no model:
        when a draw waits depends only on which lanes are alive, and a hit always is.
        """
        cdef const uint64_t* falsity = <uint64_t*><char*>self.batch.falsity
        cdef uint64_t* target = <uint64_t*><char*>rows
        cdef int filled = 0, lane, variable
        cdef uint64_t value
        assert wanted <= LANES and 8 * ROW_WORDS * max(names) < len(rows)
        self.start(draws)
        while filled < wanted:
            if not self.next_batch():
                self.start(draws)
                continue
            self.put_open_aside(True)
            self.settle_open(<char*>self.batch.verdicts, 1LL << 61, 1)
            for lane in range(LANES):
                if filled == wanted or not self.batch.verdicts[lane >> 6] >> (lane & 63) & 1:
                    continue
                for variable in self.support.data.as_ints[:len(self.support)]:
                    value = falsity[ROW_WORDS * (2 * variable + 1) + (lane >> 6)] >> (lane & 63) & 1
                    target[ROW_WORDS * names.data.as_ints[variable] + (filled >> 6)] |= (
                        value << (filled & 63)
                    )
                filled += 1

    cdef int start(self, long long draws) except -1:
        self.made, self.draws, self.depth = 0, draws, 0
        if self.open_draws is not None:
            self.open_draws.clear()
        self.survivors = [Survivors(len(self.support)) for _ in range(GATHERINGS)]
        return 0

    cdef bint next_batch(self) except -1:
        """Go on until a batch has passed every stage, or return False if no draw is left."""
        cdef uint64_t* falsity = <uint64_t*><char*>self.batch.falsity
        cdef Survivors waiting
        cdef int lanes
        while self.depth < GATHERINGS or self.made < self.draws:
            waiting = self.survivors[self.depth] if self.depth < GATHERINGS else None
            if self.made < self.draws and (waiting is None or waiting.count <= FULL):
                self.draw(lanes := min(self.draws - self.made, LANES))
                self.batch.numbers.first = self.made
                self.made, self.depth = self.made + lanes, 0
            else:
                lanes, self.depth = waiting.give(falsity, &self.batch.numbers), self.depth + 1
            waiting = self.survivors[self.depth] if self.depth < GATHERINGS else None
            if lanes:
                has_passed = self.batch.propagate(lanes, waiting)
                self.steps += self.batch.steps
                if has_passed:
                    return True
        return False

    cdef int draw(self, int lanes) except -1:
        cdef uint64_t* falsity = <uint64_t*><char*>self.batch.falsity
        if self.steps >= self.next_checkpoint:
            self.next_checkpoint = self.steps + 500000
            self.checkpoint()
        self.steps += 30
        if self.circuit is not None:
            return self.draw_from_circuit(falsity, lanes)
        self.steps += self.batch.kernels.draw(
            self.state, falsity, <uint64_t*>self.coins.data.as_voidptr, len(self.coins) // 3
        )
        return 0

    cdef void mark_hits(self, bytearray found) noexcept:
        cdef uint64_t left
        cdef long long number
        cdef int word
        for word in range(ROW_WORDS):
            left = self.batch.verdicts[word]
            while left:
                number = number_of(&self.batch.numbers, 64 * word + lowest_bit(left))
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

    cdef int put_open_aside(self, bint by_lane) except -1:
        """Takes them from the batch's hits. Each goes by its lane, or else by its draw's number."""
        cdef const uint64_t* truths = <uint64_t*><char*>self.batch.falsity + ROW_WORDS
        cdef uint64_t waiting
        cdef int word, lane
        for word in range(ROW_WORDS):
            waiting = self.batch.verdicts[OPEN + word]
            if waiting and self.open_draws is None:
                form = without_linear(self.program.problem, self.checkpoint)
                self.open_draws = OpenDraws(form, self.checkpoint)
            self.batch.verdicts[word] &= ~waiting
            while waiting:
                lane, waiting = 64 * word + lowest_bit(waiting), waiting & waiting - 1
                self.open_draws.add(truths + word, 2 * ROW_WORDS, lane & 63,
                                    lane if by_lane else number_of(&self.batch.numbers, lane))
        return 0

    cdef bint settle_open(self, char* found, long long deadline, int fewest) except -1:
        """If there are so many. False if the solver ran past the deadline."""
        if self.open_draws is None or len(self.open_draws.numbers) < fewest:
            return True
        cdef long long before = self.open_draws.extender.solver.steps
        cdef bint is_done = self.open_draws.settle(found, deadline - self.steps)
        self.steps += self.open_draws.extender.solver.steps - before
        return is_done
