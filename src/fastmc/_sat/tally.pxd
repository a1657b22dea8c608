cimport cython
from libc.stdint cimport uint64_t

from fastmc._model.vector cimport Vector

ctypedef void (*Kernel)(const uint64_t*, long, int, const int*, int, const uint64_t*, uint64_t*,
                        uint64_t*) noexcept


@cython.final
cdef class Tally:
    cdef Kernel kernel
    cdef int most_blocks
    cdef int blocks  # in use, each of 256 clauses
    cdef Vector clauses  # by bit
    cdef void* memory
    cdef uint64_t* holds  # by block and literal: the clauses that have it
    cdef long stride  # the words of one block's `holds`
    cdef uint64_t* states  # by state, block and plane
    cdef int most_states
    cdef int joined  # Levels 1 to this share a state, so the solver must undo all or none of them.
    cdef int top  # the latest state. The first has counted nothing.
    cdef int* ends  # by state: how much of the trail it has counted
    cdef int* state_levels
    cdef int* first_state  # by variable: that counted it
    cdef int* changes  # by state: 0, but while a clause is added
    cdef int* batch
    cdef uint64_t* due_bits
    cdef int* due  # the clauses that were unit or false after the latest count
    cdef long long steps

    cdef void clear(self) noexcept
    cdef bint add(self, int clause, const int* literals, int size, const signed char* values,
                  const int* trail, int trail_size) except -1
    cdef int count(self, const int* trail, int trail_size, const int* levels,
                   const Vector* level_starts) except -1
    cdef uint64_t* state(self, int number) noexcept
