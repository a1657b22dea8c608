cimport cython
from libc.stdint cimport uint64_t

from fastmc._engines.circuit cimport LANES


# Of the draws in a batch's lanes. They follow on from `first`, unless that is -1.
cdef struct Numbers:
    long long first
    long long listed[LANES]


cdef inline long long number_of(const Numbers* numbers, int lane) noexcept:
    return numbers.listed[lane] if numbers.first < 0 else numbers.first + lane


@cython.final
cdef class Survivors:
    cdef int drawn
    cdef int count
    cdef bytearray rows
    cdef long long numbers[LANES]  # of their draws

    cdef int take(self, const uint64_t* falsity, const uint64_t* alive, Numbers* numbers) except -1
    cdef int give(self, uint64_t* falsity, Numbers* numbers) noexcept
