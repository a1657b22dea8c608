cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t


@cython.final
cdef class Sums:
    cdef array.array rows
    cdef bytes digits
    cdef bytearray planes
    cdef int drawn
    cdef long long steps

    cdef bint test(self, uint64_t* falsity, uint64_t* verdicts) noexcept
