cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t

from fastmc._model.vector cimport Vector


cpdef double median_failure(int rounds, double p) noexcept


@cython.final
cdef class Hash:
    cdef readonly int width
    cdef int words
    cdef uint64_t seed
    cdef uint64_t round
    cdef readonly object densities
    cdef object checkpoint
    cdef uint64_t* rows
    cdef int drawn
    cdef uint64_t* echelon
    cdef Vector pivots

    cdef int draw(self, int count) except -1
    cdef int eliminate(self, int count) except -1
    cdef tuple unpack(self, const uint64_t* row)


@cython.final
cdef class ModelStore:
    cdef readonly Hash hash
    cdef array.array variables
    cdef uint64_t* models
    cdef int size
    cdef int capacity

    cpdef int add(self, tuple model) except -1
    cdef int add_signs(self, const unsigned char* signs) except -1
    cdef uint64_t* append_blank(self) except NULL
    cpdef list blocking_clause(self, int position, array.array columns)
    cpdef list inside(self, int level, bint sibling)
