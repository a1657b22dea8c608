cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t

from fastmc._sat.cdcl cimport Cdcl
from fastmc._sat.tableau cimport Tableau


@cython.final
cdef class Lister:
    cdef readonly Cdcl solver
    cdef Tableau tableau
    cdef object checkpoint
    cdef array.array variables
    cdef array.array support
    cdef bint has_hidden
    cdef bint is_exhausted
    cdef bint is_consistent
    cdef bint has_model

    cdef int forget(self) except -1
    cdef int load(self, uint64_t* matrix, int rows, array.array columns, int slack) except -1
    cdef int require(self, literals) except -1
    cdef int next_model(self, long long deadline) except -1
    cdef int block(self) except -1
