cimport cython

from fastmc._engines.exact.arithmetic cimport Arithmetic, Number
from fastmc._model.vector cimport Vector

cdef enum:
    ZERO = 0  # the node of the number 0, and of a false condition
    TRUE = 1
    # A hidden variable's level is its place in the order, from 1. A counted one's is that + LEAF.
    LEAF = 1 << 30


# A leaf's terms are the `high` ones from `low` on.
cdef struct Node:
    int level
    int low
    int high
    int parents  # For a condition this is the index of its latest term.


cdef struct Term:
    Number number
    int condition


@cython.final
cdef class Diagram:
    cdef Arithmetic arithmetic
    cdef Node* nodes
    cdef int size
    cdef int capacity
    cdef Term* terms
    cdef int num_terms
    cdef int term_capacity
    cdef long long number_bytes
    cdef int root
    cdef Vector scope  # the places of the variables that it tests
    cdef bint is_filtered  # It is 0 wherever a clause within its scope is false.

    cdef int add_node(self, int level, int low, int high) except -1
    cdef Term* add_term(self, int condition) except NULL
    cdef int leaf_of_one(self, int condition) except -1
    cdef long long size_in_bytes(self) noexcept


cdef Diagram diagram_of_clause(const int* literals, int size, Arithmetic arithmetic)
