"""Passes over flat int32 buffers of literals."""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t
from libc.stdlib cimport abs as c_abs, free

from fastmc._model.bits cimport lowest_bit, popcount
from fastmc._model.vector cimport new_ints, zeroed


def largest_variable(array.array literals):
    cdef long long largest = 0, literal
    for literal in literals.data.as_ints[:len(literals)]:
        largest = max(largest, literal, -literal)
    return largest


def has_empty_clause(array.array literals):
    cdef Py_ssize_t i
    for i in range(len(literals)):
        if literals.data.as_ints[i] == 0 and (i == 0 or literals.data.as_ints[i - 1] == 0):
            return True
    return False


def split_clauses(array.array literals):
    """Yields the 0-terminated clauses of a buffer, as lists."""
    cdef list clause = []
    cdef Py_ssize_t i
    for i in range(len(literals)):
        if literals.data.as_ints[i]:
            clause.append(literals.data.as_ints[i])
        else:
            yield clause
            clause = []


def shift_variables(array.array literals, int offset):
    """A copy of the buffer with `offset` added to every variable."""
    cdef array.array shifted = array.copy(literals)
    cdef int* data = shifted.data.as_ints
    cdef Py_ssize_t i
    for i in range(len(shifted)):
        data[i] += offset * ((data[i] > 0) - (data[i] < 0))
    return shifted


@cython.final
cdef class Numbering:
    """Numbers the variables that occur in some buffers from 1 up, keeping their order.

    A bitmap keeps it small when a few variables have very large numbers.
    """

    cdef uint64_t* used
    cdef int* rank
    cdef int words
    cdef readonly int size

    def __cinit__(self, *buffers):
        cdef array.array literals
        cdef int variable, i
        self.words = max([largest_variable(buffer) for buffer in buffers]) // 64 + 1
        self.used = <uint64_t*>zeroed(self.words, sizeof(uint64_t))
        self.rank = <int*>zeroed(self.words, sizeof(int))
        for literals in buffers:
            for variable in literals.data.as_ints[:len(literals)]:
                self.used[c_abs(variable) >> 6] |= 1ULL << (c_abs(variable) & 63)
        self.used[0] &= ~1ULL
        for i in range(self.words):
            self.rank[i] = self.size
            self.size += popcount(self.used[i])

    def __dealloc__(self):
        free(self.used)
        free(self.rank)

    def variables(self):
        """The old numbers, in rising order."""
        cdef array.array old = new_ints(self.size)
        cdef uint64_t word
        cdef int i, filled = 0
        for i in range(self.words):
            word = self.used[i]
            while word:
                old.data.as_ints[filled] = 64 * i + lowest_bit(word)
                filled += 1
                word &= word - 1
        return old

    def apply(self, array.array literals):
        """The literals under the new numbers. A variable without one becomes 0."""
        cdef array.array mapped = new_ints(len(literals))
        cdef Py_ssize_t i
        cdef int literal, word, place, number
        for i in range(len(literals)):
            literal = literals.data.as_ints[i]
            word, place = c_abs(literal) >> 6, c_abs(literal) & 63
            if word < self.words and (self.used[word] >> place) & 1:
                number = self.rank[word] + popcount(self.used[word] << (63 - place))
                mapped.data.as_ints[i] = number if literal > 0 else -number
        return mapped


def rename_variables(array.array literals, array.array names):
    """A copy of the buffer in which variable v is names[v], which may be negative."""
    cdef array.array renamed = array.copy(literals)
    cdef int* data = renamed.data.as_ints
    cdef Py_ssize_t i
    for i in range(len(renamed)):
        data[i] = names.data.as_ints[data[i]] if data[i] >= 0 else -names.data.as_ints[-data[i]]
    return renamed


def clause_count(array.array literals):
    """An array's own `count` makes an object of each item."""
    cdef Py_ssize_t count = 0
    cdef int literal
    for literal in literals.data.as_ints[:len(literals)]:
        count += literal == 0
    return count


def longest_clause(array.array literals):
    cdef Py_ssize_t longest = 0, start = 0, i
    for i in range(len(literals)):
        if literals.data.as_ints[i] == 0:
            longest, start = max(longest, i - start), i + 1
    return longest


def clauses_by_length(array.array literals):
    """How many there are of each length, from 0 to the longest."""
    cdef array.array counts = new_ints(longest_clause(literals) + 1)
    cdef Py_ssize_t start = 0, i
    for i in range(len(literals)):
        if literals.data.as_ints[i] == 0:
            counts.data.as_ints[i - start] += 1
            start = i + 1
    return counts


def sort_clauses(array.array literals):
    """The clauses in the order of their largest variables."""
    cdef array.array starts = new_ints(largest_variable(literals) + 2)
    cdef array.array ordered = new_ints(len(literals))
    cdef int* data = literals.data.as_ints
    cdef int* at = starts.data.as_ints
    cdef int start, largest, filling, i, j
    for filling in range(2):
        start = largest = 0
        for i in range(len(literals)):
            largest = max(largest, c_abs(data[i]))
            if data[i]:
                continue
            for j in range(i - start if filling else 0):
                ordered.data.as_ints[at[largest] + j] = data[start + j]
            at[largest + 1 - filling] += i + 1 - start
            start, largest = i + 1, 0
        for i in range(1, 0 if filling else len(starts)):
            at[i] += at[i - 1]
    return ordered


def occurrence_counts(array.array literals, int num_vars):
    cdef array.array counts = new_ints(num_vars + 1)
    cdef Py_ssize_t i
    for i in range(len(literals)):
        counts.data.as_ints[c_abs(literals.data.as_ints[i])] += 1
    return counts
