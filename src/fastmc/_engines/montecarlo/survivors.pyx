"""Gathers the few draws of each batch that pass the first clauses, until they fill a batch.

A clause costs the same however few lanes are alive. A draw keeps its values and its number, so
when it is tested changes no hit.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from fastmc._engines.circuit cimport LANES, ROW_WORDS
from fastmc._model.bits cimport lowest_bit


@cython.final
cdef class Survivors:
    """It keeps their values of the variables up to `drawn`."""

    def __cinit__(self, int drawn):
        self.drawn = drawn

    cdef int take(self, const uint64_t* falsity, const uint64_t* alive, Numbers* numbers) except -1:
        """The lanes that are `alive`, for which it must have room."""
        if self.rows is None:
            self.rows = bytearray(8LL * ROW_WORDS * self.drawn)
        cdef uint64_t* rows = <uint64_t*><char*>self.rows
        cdef const uint64_t* truths
        cdef int lanes[LANES]
        cdef int first = self.count, end = first, word, slot, lane
        cdef uint64_t left, packed
        cdef size_t row
        for word in range(ROW_WORDS):
            left = alive[word]
            while left:
                assert end < LANES
                lanes[end] = lane = 64 * word + lowest_bit(left)
                self.numbers[end], end, left = number_of(numbers, lane), end + 1, left & left - 1
        for word in range(first >> 6, (end + 63) >> 6):
            for row in range(<size_t>self.drawn):
                truths, packed = falsity + ROW_WORDS * (2 * row + 3), 0
                for slot in range(max(first, 64 * word), min(end, 64 * word + 64)):
                    packed |= (truths[lanes[slot] >> 6] >> (lanes[slot] & 63) & 1) << (slot & 63)
                rows[ROW_WORDS * row + word] |= packed
        self.count = end
        return 0

    cdef int give(self, uint64_t* falsity, Numbers* numbers) noexcept:
        """Moves them all into the first lanes of a batch, and returns how many they were."""
        if not self.count:
            return 0
        cdef uint64_t* rows = <uint64_t*><char*>self.rows
        cdef int count = self.count, word
        cdef size_t row
        for row in range(<size_t>self.drawn):
            for word in range(ROW_WORDS):
                falsity[ROW_WORDS * (2 * row + 2) + word] = ~rows[ROW_WORDS * row + word]
                falsity[ROW_WORDS * (2 * row + 3) + word] = rows[ROW_WORDS * row + word]
        memset(rows, 0, len(self.rows))
        memcpy(numbers.listed, self.numbers, count * sizeof(long long))
        self.count, numbers.first = 0, -1
        return count
