"""Counts the outputs of a circuit with few inputs, by trying every input, 512 at a time.

Each gate has one value that its clauses allow, given the variables before it. So this meets every
model, and counts each assignment of the support the first time that it does.
"""

cimport cython
from cpython cimport array
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memset

from fastmc._engines.exact.arithmetic cimport Arithmetic, Number, Sum
from fastmc._engines.exact.cache cimport Cache
from fastmc._model.bits cimport lowest_bit
from fastmc._model.vector cimport new_ints

from fastmc._model.literals import rename_variables, sort_clauses
from fastmc._model.problem import HIDDEN

cdef enum:
    LANE_BITS = 9
    WORDS = 8  # of a batch, for each variable


@cython.final
cdef class Listing:
    """`inputs` and `gates` are `circuit_order`'s. There may be 62 inputs at most."""

    cdef Arithmetic arithmetic
    cdef object checkpoint
    cdef Cache seen
    cdef array.array clauses  # in the order of their last variables, which are numbered in order
    cdef array.array places  # by the form's variable: its number there
    cdef array.array support
    cdef array.array counted
    cdef array.array scratch
    cdef bytearray values
    cdef int num_inputs
    cdef uint64_t batch
    cdef uint64_t batches
    cdef Sum total
    cdef long long most_bytes
    cdef readonly long long steps

    def __cinit__(self, form, list inputs, list gates, Arithmetic arithmetic, long long most_bytes,
                  checkpoint):
        cdef int place, lane
        assert len(inputs) + len(gates) == form.num_vars and len(inputs) < 63
        self.arithmetic, self.most_bytes, self.checkpoint = arithmetic, most_bytes, checkpoint
        self.seen, self.num_inputs = Cache(arithmetic, 1LL << 62), len(inputs)
        self.places, self.total = new_ints(form.num_vars + 1), Sum(arithmetic)
        for place, variable in enumerate(inputs + gates, 1):
            self.places[variable] = place
        self.clauses = sort_clauses(rename_variables(form.clauses, self.places))
        self.support = array.array("i", [self.places[variable] for variable in form.support()])
        self.counted = array.array("i", [v for v, role in enumerate(form.roles) if role != HIDDEN])
        self.scratch = new_ints(len(self.counted) + 1)
        self.values = bytearray(8 * WORDS * (form.num_vars + 1))
        self.batches = 1ULL << max(self.num_inputs - LANE_BITS, 0)
        for place in range(min(self.num_inputs, LANE_BITS)):
            for lane in range(64 * WORDS):
                (<uint64_t*><char*>self.values)[WORDS * (place + 1) + lane // 64] |= (
                    <uint64_t>(lane >> place & 1) << lane % 64
                )

    def steps_ahead(self):
        cdef double pace = self.steps / <double>self.batch if self.batch else len(self.clauses)
        return pace * (self.batches - self.batch)

    def advance(self, long long steps):
        """The count, or None after about `steps`."""
        cdef long long deadline = self.steps + min(steps, 1LL << 58)
        cdef uint64_t alive[WORDS]
        cdef int word
        while self.batch < self.batches:
            if self.steps > deadline:
                return None
            if 16 * self.seen.used + 32 * self.seen.entries > <size_t>self.most_bytes:
                raise MemoryError()
            self.checkpoint()
            self.evaluate(alive)
            for word in range(WORDS):
                while alive[word]:
                    self.take(word, lowest_bit(alive[word]))
                    alive[word] &= alive[word] - 1
            self.batch += 1
        return self.total.value()

    cdef void evaluate(self, uint64_t* alive) noexcept:
        """A gate is true just where a clause forces it. `alive` gets the lanes with a model."""
        cdef uint64_t* values = <uint64_t*><char*>self.values
        cdef const int* flat = self.clauses.data.as_ints
        cdef uint64_t forced[WORDS]
        cdef uint64_t flip
        cdef int end = len(self.clauses), is_checking, start, last, literal, word, i
        memset(values + WORDS * (self.num_inputs + 1), 0,
               len(self.values) - 8 * WORDS * (self.num_inputs + 1))
        for i in range(LANE_BITS, self.num_inputs):
            memset(values + WORDS * (i + 1), 255 * (self.batch >> (i - LANE_BITS) & 1), 8 * WORDS)
        memset(alive, 255, 8 * WORDS)
        for is_checking in range(2):
            start = 0
            while start < end:
                last, i = 0, start
                while flat[i]:
                    last, i = flat[i] if abs(flat[i]) > abs(last) else last, i + 1
                if is_checking != (last > self.num_inputs):
                    memset(forced, 255, 8 * WORDS)
                    for literal in flat[start:i]:
                        flip = -<uint64_t>(literal > 0)
                        for word in range(WORDS):
                            forced[word] &= values[WORDS * abs(literal) + word] ^ flip
                    for word in range(WORDS):
                        if is_checking:
                            alive[word] &= ~forced[word]
                        else:
                            values[WORDS * last + word] |= forced[word]
                start = i + 1
        self.steps += 100 + 2 * end

    cdef int take(self, int word, int lane) except -1:
        cdef const uint64_t* values = <uint64_t*><char*>self.values + word
        cdef uint32_t* key = self.scratch.data.as_uints
        cdef int words = len(self.support) // 32 + 1, variable, i
        memset(key, 0, 4 * words)
        for i in range(len(self.support)):
            key[i >> 5] |= (values[WORDS * self.support.data.as_ints[i]] >> lane & 1) << (i & 31)
        self.steps += 8 + len(self.support) // 3 + 20 * (self.seen.entries > 1 << 16)
        if self.seen.find(key, words) != NULL:
            return 0
        self.seen.put(key, words, Number(0, 0, 0), 0)
        cdef int count = len(self.counted) * self.arithmetic.reads_literals
        for i in range(count):
            variable = self.counted.data.as_ints[i]
            self.scratch.data.as_ints[i] = 2 * variable + 1 - (
                values[WORDS * self.places.data.as_ints[variable]] >> lane & 1
            )
        self.steps += 20 + count
        return self.total.add_model(self.scratch.data.as_ints, count)
