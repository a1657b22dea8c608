cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t

from fastmc._sat.cdcl cimport Cdcl


@cython.final
cdef class Extender:
    cdef Cdcl solver
    cdef array.array given
    cdef array.array variables
    cdef array.array rows
    cdef array.array wanted

    cdef int extend(self, const uint64_t* column, int stride, int bit, long long steps) except -1
    cdef bint assume(self, const uint64_t* column, int stride, int bit) except -1
