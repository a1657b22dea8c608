"""Finds the unit clauses among thousands at once, by counting their false literals in bit planes.

XORs make learnt clauses long, and then watching them is most of a search's time, since every visit
is a jump that the processor cannot foresee. Here a literal costs a few vector operations for each
256 clauses, and none of them branches.

A clause's counter starts so high that its top bit comes on when at most one literal is not false.
One more plane says whether a literal is true. Each level has its own copy of the planes, a *state*,
so backtracking only drops states.
"""

cimport cython
from libc.stdint cimport uint64_t, uintptr_t
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from fastmc._model.bits cimport lowest_bit
from fastmc._model.vector cimport Vector, push, release, zeroed

cdef extern from "fastmc/_sat/tally.h":
    enum: BLOCK_WORDS, PLANES
    Kernel count_baseline, COUNT_WIDEST

cdef enum:
    BLOCK = 256  # clauses
    TOP_BIT = 128  # of a counter
    HAS_TRUE = 256  # the last plane, as a bit above the counter


@cython.final
cdef class Tally:
    def __cinit__(self, int num_vars, int most_clauses, bint is_widest):
        self.kernel = COUNT_WIDEST if is_widest else count_baseline
        self.most_blocks = max(1, most_clauses // BLOCK)
        self.stride = (2 * num_vars + 2) * BLOCK_WORDS
        self.memory = zeroed(self.most_blocks * self.stride + 8, 8)
        self.holds = <uint64_t*>((<uintptr_t>self.memory + 63) // 64 * 64)  # a line a variable
        self.due_bits = <uint64_t*>zeroed(self.most_blocks * BLOCK_WORDS, 8)
        self.due = <int*>zeroed(self.most_blocks * BLOCK, sizeof(int))
        self.ends = <int*>zeroed(5LL * (num_vars + 4), sizeof(int))
        self.state_levels = self.ends + num_vars + 4
        self.first_state = self.state_levels + num_vars + 4
        self.changes = self.first_state + num_vars + 4
        self.batch = self.changes + num_vars + 4
        self.state_levels[0], self.most_states = -1, 1
        self.states = <uint64_t*>zeroed(self.most_blocks * PLANES * BLOCK_WORDS, 8)

    def __dealloc__(self):
        release(&self.clauses)
        free(self.memory)
        free(self.states)
        free(self.ends)
        free(self.due_bits)
        free(self.due)

    cdef inline uint64_t* state(self, int number) noexcept:
        return self.states + <size_t>number * self.most_blocks * PLANES * BLOCK_WORDS

    cdef void clear(self) noexcept:
        self.clauses.size = self.blocks = self.top = 0

    cdef bint add(self, int clause, const int* literals, int size, const signed char* values,
                  const int* trail, int trail_size) except -1:
        """False if there is no room for the clause. Else the next `count` will look at it."""
        cdef int index = self.clauses.size, shift = index & 63, counter = TOP_BIT + 1 - size
        cdef int first_true = self.top + 1, literal, number, plane
        cdef size_t block = index // BLOCK, word = index % BLOCK // 64
        cdef uint64_t* planes
        if counter < 0 or index == self.most_blocks * BLOCK:
            return False
        push(&self.clauses, clause)
        if index % BLOCK == 0:  # A bit with no clause keeps the counter 0.
            self.blocks += 1
            self.steps += self.stride // 16
            memset(self.holds + block * self.stride, 0, 8 * self.stride)
            for number in range(self.top + 1):
                memset(self.state(number) + block * PLANES * BLOCK_WORDS, 0,
                       8 * PLANES * BLOCK_WORDS)
        for literal in trail[self.ends[self.top]:trail_size if self.top else 0]:
            self.first_state[literal >> 1] = self.top + 1
        for literal in literals[:size]:
            self.holds[block * self.stride + literal * BLOCK_WORDS + word] |= 1ULL << shift
            if self.top and values[literal]:
                number = self.first_state[literal >> 1]
                self.changes[number] += values[literal] < 0
                first_true = min(first_true, number) if values[literal] > 0 else first_true
        self.changes[first_true] += HAS_TRUE
        for number in range(self.top + 1):
            counter += self.changes[number]
            self.changes[number] = 0
            planes = self.state(number) + block * PLANES * BLOCK_WORDS + word
            for plane in range(PLANES):
                planes[plane * BLOCK_WORDS] |= <uint64_t>(counter >> plane & 1) << shift
        self.changes[self.top + 1] = 0
        self.steps += size + 2 * self.top
        return True

    cdef int count(self, const int* trail, int trail_size, const int* levels,
                   const Vector* level_starts) except -1:
        """Catch up with the trail, and return how many clauses it has put in `due`.

        The solver lowers `top` when it backtracks, to a state that has counted no undone literal.
        """
        cdef int start = self.ends[self.top], found = 0, before, level, size, word, i
        cdef uint64_t left
        cdef void* grown
        if start == trail_size:
            return 0
        while start < trail_size:
            before, level = self.top, levels[trail[start] >> 1]
            level = level and max(level, self.joined)
            size = (level_starts.data[level] if level < level_starts.size else trail_size) - start
            self.top += level != self.state_levels[before]
            if self.top == self.most_states:
                grown = realloc(self.states, 16 * (self.state(self.top) - self.states))
                if grown == NULL:
                    self.top = before
                    raise MemoryError()
                self.states, self.most_states = <uint64_t*>grown, 2 * self.top
            for i in range(size):
                self.batch[i], self.first_state[trail[start + i] >> 1] = trail[start + i], self.top
            self.batch[size] = self.batch[size + 1] = self.batch[size + 2] = 0  # in no clause
            self.kernel(self.holds, self.stride, self.blocks, self.batch, size,
                        self.state(before), self.state(self.top), self.due_bits)
            start += size
            self.ends[self.top], self.state_levels[self.top] = start, level
            self.steps += 6 + self.blocks * (6 + size) // 4
        for word in range(self.blocks * BLOCK_WORDS):
            left = self.due_bits[word]
            while left:
                self.due[found] = self.clauses.data[64 * word + lowest_bit(left)]
                found += 1
                left &= left - 1
        return found
