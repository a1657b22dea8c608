cimport cython
from libc.stdint cimport uint32_t, uint64_t

from fastmc._model.vector cimport Vector


@cython.final
cdef class Splitter:
    cdef int num_vars
    cdef const signed char* values
    cdef int* starts  # by 3 * variable: where its three kinds of links begin
    # For a binary clause, the other literal; for a ternary one, its number and the two others; for
    # a longer one, its record. A short clause's first item is doubled, and holds our own sign.
    cdef int* links
    cdef Vector long_clauses  # each is its stamp, its number, its size and its literals
    cdef int stamp
    cdef unsigned char* unreached  # by variable
    cdef int* frequencies  # by variable: the open clauses that hold it
    cdef int binary_bonus  # what one with two open literals adds on top
    cdef int* shortened
    cdef int num_shortened
    cdef uint32_t* bits
    cdef uint64_t* busy_words
    cdef long long steps

    cdef void begin(self) noexcept
    cdef int explore(self, int start, int* found) noexcept
    cdef int write_key(self, const int* variables, int count, Vector* keys) except -1
