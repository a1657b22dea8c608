"""What some clauses demand of the variables that are left, once the others have been eliminated.

A diagram tests counted variables, and ends in a leaf. A leaf is a list of terms: a *condition* on
hidden variables, with the count of the eliminated variables' assignments that leave just that. A
condition is a binary decision diagram. With none hidden, this is an algebraic decision diagram.

Variables that are eliminated later stand higher, so the next to go is always at the bottom.
"""

cimport cython
from libc.stdlib cimport free, realloc

from fastmc._engines.exact.arithmetic cimport Arithmetic, Number
from fastmc._model.vector cimport prefer_huge_pages, release


@cython.final
@cython.no_gc
cdef class Diagram:
    def __cinit__(self, Arithmetic arithmetic):
        self.arithmetic = arithmetic
        self.add_node(0, ZERO, ZERO)
        self.add_node(0, ZERO, ZERO)

    def __dealloc__(self):
        cdef int i
        for i in range(self.num_terms if self.number_bytes else 0):
            self.arithmetic.release(&self.terms[i].number)
        free(self.nodes)
        free(self.terms)
        release(&self.scope)

    cdef int add_node(self, int level, int low, int high) except -1:
        if self.size == self.capacity:
            self.nodes = <Node*>grown(self.nodes, &self.capacity, sizeof(Node))
        self.nodes[self.size] = Node(level, low, high, 0)
        if level > LEAF:
            self.nodes[low].parents += 1
            self.nodes[high].parents += 1
        self.size += 1
        return self.size - 1

    cdef Term* add_term(self, int condition) except NULL:
        """Its number is 0. Whoever makes that a long one must add to `number_bytes`."""
        if self.num_terms == self.term_capacity:
            self.terms = <Term*>grown(self.terms, &self.term_capacity, sizeof(Term))
        self.terms[self.num_terms] = Term(Number(0, 0, 0), condition)
        self.num_terms += 1
        return self.terms + self.num_terms - 1

    cdef int leaf_of_one(self, int condition) except -1:
        cdef Term* term = self.add_term(condition)
        term.number = self.arithmetic.one()
        return self.add_node(LEAF, self.num_terms - 1, 1)

    cdef long long size_in_bytes(self) noexcept:
        return self.size * sizeof(Node) + self.num_terms * sizeof(Term) + self.number_bytes + 300


cdef Diagram diagram_of_clause(const int* literals, int size, Arithmetic arithmetic):
    """Each literal is twice its level, plus 1 if it is negative. They must rise, as unsigned."""
    cdef Diagram diagram = Diagram.__new__(Diagram, arithmetic)
    cdef int node = ZERO, satisfied = TRUE, level, i
    for i in range(size + 1):
        level = <unsigned int>literals[i] >> 1 if i < size else LEAF
        if level >= LEAF and satisfied == TRUE:
            node = node and diagram.leaf_of_one(node)
            satisfied = diagram.leaf_of_one(TRUE)
        if i < size and literals[i] & 1:
            node = diagram.add_node(level, satisfied, node)
        elif i < size:
            node = diagram.add_node(level, node, satisfied)
    diagram.root = node
    return diagram


cdef void* grown(void* items, int* capacity, size_t item_size) except NULL:
    cdef void* more = NULL
    if capacity[0] < 1 << 29:
        more = realloc(items, (2 * capacity[0] + 8) * item_size)
    if more == NULL:
        raise MemoryError()
    capacity[0] = 2 * capacity[0] + 8
    prefer_huge_pages(more, capacity[0] * item_size)
    return more
