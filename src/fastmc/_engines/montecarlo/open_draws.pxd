cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t

from fastmc._sat.extender cimport Extender
from fastmc._sat.wide.branches cimport WideSearch


@cython.final
cdef class OpenDraws:
    cdef Extender extender
    cdef int drawn
    cdef array.array values  # for each 64 draws, a word for each variable up to `drawn`
    cdef array.array numbers
    cdef long long least_steps  # of the solver's, before the next try of a wide search
    cdef long long plain_draws  # that the solver had with no wide search, and their steps
    cdef long long plain_steps
    cdef long long saved  # steps, by the wide searches since the latest try

    cdef int add(self, const uint64_t* column, int stride, int bit, long long number) except -1
    cdef int clear(self) except -1
    cdef bint settle(self, char* found, long long steps) except -1
    cdef bint extend(self, int draw, char* found, long long deadline) except -1
    cdef bint settle_widely(self, int first, char* found, long long deadline) except -1
    cdef void start_lane(self, WideSearch wide, int draw, int* literals) noexcept
