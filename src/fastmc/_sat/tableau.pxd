cimport cython
from libc.stdint cimport uint64_t

from fastmc._model.bits cimport lowest_bit
from fastmc._model.vector cimport Vector

cdef enum:
    OUTSIDE = -1  # the place of a variable that is in no XOR


@cython.final
cdef class Tableau:
    cdef int num_vars
    cdef int rows
    cdef int slots
    cdef int words
    cdef int slack
    cdef uint64_t* bits  # word w of row r is at w * rows + r
    cdef uint64_t* open  # the slots whose variables have no value
    cdef uint64_t* truth  # those whose variables are true, and the parity's
    cdef uint64_t* taken  # those that the conflict in hand has met
    cdef uint64_t* scratch  # a word for each row
    cdef int* basic  # by row
    cdef int* variable_of  # by slot
    cdef int* places  # by variable: its slot, or row_place(its row), or OUTSIDE
    cdef Vector assigned  # pairs of a position on the trail and a variable, as of the latest `look`
    cdef int looked  # how much of the trail those cover
    cdef bint is_stale
    cdef Vector implied
    cdef long long steps
    cdef long long pivots

    cdef bint load(self, uint64_t* matrix, int rows, const int* columns, int width,
                   int slack, checkpoint) except -1
    cdef int look(self, const int* trail, int size) except -1
    cdef int propagate(self, const signed char* values, const double* scores) except -2
    cdef void pivot(self, int row, int slot, const signed char* values) noexcept
    cdef int take_row(self, int row, Vector* variables) except -1
    cdef void take_variables(self, const int* variables, int count) noexcept
    cdef bint is_taken(self, int variable) noexcept
    cdef void unload(self) noexcept


cdef inline int row_place(int row) noexcept:
    """It is its own inverse."""
    return -2 - row


cdef int reduce_rows(uint64_t* matrix, int rows, int words, checkpoint) except -1


cdef inline int first_column(const uint64_t* row, int words) noexcept:
    cdef int word
    for word in range(words):
        if row[word]:
            return 64 * word + lowest_bit(row[word])
    return -1
