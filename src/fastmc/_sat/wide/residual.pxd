cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t

from fastmc._model.vector cimport Vector
from fastmc._sat.cdcl cimport Cdcl

cdef enum:
    IS_FALSE = -1
    IS_TRUE = -2


@cython.final
cdef class Residual:
    cdef array.array variables  # the solver's, by their numbers here
    cdef int counted  # how many of the first are
    cdef array.array codes  # by the solver's literal: the one here, or IS_FALSE or IS_TRUE
    cdef Vector binary
    cdef Vector longer
    cdef int rows
    cdef int width
    cdef int words
    cdef Vector terms
    cdef array.array columns
    cdef bytearray bits
    cdef bint is_refuted

    cdef int take_binary(self, Cdcl solver) except -1
    cdef int take_longer(self, Cdcl solver, bint learnt, int most_size, long long room) except -1
    cdef int load_rows(self, Cdcl solver) except -1
    cdef int add_term(self, uint64_t* row, int variable, int* column_of, int last) except -1
    cdef int lay_out(self, const uint64_t* matrix, int rows, list order) except -1
