cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t

from fastmc._engines.exact.arithmetic cimport Arithmetic
from fastmc._engines.exact.diagram cimport Diagram, Node
from fastmc._model.vector cimport Vector


cdef struct Slot:
    int first
    int second
    int node  # 1 more than it, so that 0 is an empty slot


cdef struct Table:
    Slot* slots
    size_t mask
    size_t used
    size_t capacity


@cython.final
cdef class Multiplier:
    cdef Arithmetic arithmetic
    cdef object checkpoint
    cdef long long steps
    cdef long long deadline
    cdef long long next_look
    cdef long long bytes_left
    cdef Diagram left
    cdef Diagram right
    cdef Diagram result
    cdef Diagram sums  # Its terms hold the partial sums over a run of variables; the first is 0.
    cdef array.array order
    cdef Table products  # by the two nodes
    cdef Table nodes  # by a digest of the result's node
    # Most nodes have one entry at most. That stays out of the tables, whose lookups miss the cache.
    cdef Vector first_products  # by the left node: a right one, and 1 more than their product
    cdef Vector first_parents  # by the result's node: one whose later child it is
    cdef Vector first_leaves  # by gate, past `old_gates`: the first leaf whose newest it is
    cdef int old_gates
    cdef int* stamps  # by place: the latest result that tests it
    cdef int stamp
    cdef int variable  # to sum over, or 0
    cdef int summed_level  # the highest
    cdef int run  # how many levels are eliminated
    cdef int quantified_level
    cdef int cost  # of a lookup, in steps

    cdef Diagram multiply(self, Diagram left, Diagram right, int level, int run)
    cdef int look_at_limits(self) except -1
    cdef int recall(self, int left, int right) noexcept
    cdef int remember(self, int left, int right, int node) except -1
    cdef int product(self, int left, int right) except -1
    cdef int conjunction(self, int left, int right) except -1
    cdef int node(self, int level, int low, int high) except -1
    cdef int bottom(self, int left, int right, int level) except -1
    cdef int leaf_of_sum(self, int left, int right, int level) except -1
    cdef int sum(self, int left, int right) except -1
    cdef int new_sum(self, int left, int right) except -1
    cdef int add_sum(self, Diagram target, int source, int literal, int below, int above) except -1
    cdef int add_products(self, Node left, Node right, int literal, int start) except -1
    cdef int leaf(self, int start) except -1
    cdef int drop_terms(self, int start, int equal_leaf) noexcept
    cdef bint has_terms(self, int node, int start) except -1
