cimport cython
from cpython cimport array

from fastmc._model.vector cimport Vector

# Node 2v is variable v and 2v + 1 its negation. The gates follow, each after its children.
cdef enum:
    TRUE = 0  # an AND of nothing
    FALSE = 1  # an OR of nothing


@cython.final
cdef class Graph:
    cdef readonly int num_vars
    cdef readonly int root
    cdef readonly int size
    cdef int first_gate
    cdef readonly array.array starts  # by node: where its children begin
    cdef readonly array.array children
    cdef readonly bytes is_or


@cython.final
cdef class Builder:
    cdef int num_vars
    cdef Vector starts  # by node: twice where its children begin, and 1 more for an OR
    cdef Vector children
    cdef long long most_bytes
    cdef object checkpoint

    cdef inline int make_room(self, long long gates, long long children) except -1
    cdef int gate(self, bint is_or, const int* nodes, int count) except -1


cdef inline const int* children_of(Graph graph, int node) noexcept:
    return graph.children.data.as_ints + graph.starts.data.as_ints[node]


cdef inline int degree_of(Graph graph, int node) noexcept:
    return graph.starts.data.as_ints[node + 1] - graph.starts.data.as_ints[node]
