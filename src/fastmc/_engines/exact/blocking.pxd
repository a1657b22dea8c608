cimport cython
from cpython cimport array

from fastmc._engines.exact.splitter cimport Splitter


@cython.final
cdef class Blocker:
    cdef Splitter splitter
    cdef array.array values  # by literal, as the splitter sees them
    cdef bytearray may_wake  # by variable: it may be dropped, and is not waiting
    cdef array.array waiting
    cdef int num_waiting
    cdef long long dropped
    cdef long long credit  # steps that it may yet spend in vain

    cdef void update(self, const signed char* given, const int* variables, int count,
                     bint is_root) noexcept
    cdef void wake_neighbours(self, int variable, int signs) noexcept
    cdef bint is_blocked(self, int variable) noexcept
