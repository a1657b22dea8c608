cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t

from fastmc._engines.circuit cimport LANES, ROW_WORDS
from fastmc._engines.montecarlo.lanes cimport Kernels
from fastmc._engines.montecarlo.sums cimport Sums
from fastmc._engines.montecarlo.survivors cimport Numbers, Survivors

cdef enum:
    THINNING = 8  # Survivors are gathered once they are at most one in so many.
    FULL = LANES - LANES // THINNING  # With more survivors, the next might not fit.

# Where each set of lanes begins in `verdicts`, after those that are alive.
cdef enum:
    OPEN = ROW_WORDS
    CHANGED = 2 * ROW_WORDS


@cython.final
cdef class Batch:
    cdef Kernels kernels
    cdef array.array clauses
    cdef array.array stages
    cdef int first_open
    cdef int drawn
    cdef Sums sums  # or None
    cdef bytearray falsity
    cdef uint64_t verdicts[3 * ROW_WORDS]
    cdef Numbers numbers
    cdef long long steps  # of the latest `propagate`

    cdef bint propagate(self, int lanes, Survivors waiting) except -1
    cdef void propagate_open(self) noexcept
    cdef int test(self, int start, int end) noexcept
    cdef void clear(self, int after, int last) noexcept
    cdef void forget_open(self) noexcept
