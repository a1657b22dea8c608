"""One pass up a circuit gives its weighted count, and one down every derivative (Darwiche, 2003).

Neither divides or subtracts, so weights of 0 are fine, and the number type's error bound holds.
"""

cimport cython
from libc.stdlib cimport free

from fastmc._circuits.graph cimport FALSE, Graph, children_of, degree_of
from fastmc._engines.exact.arithmetic cimport Arithmetic, Number
from fastmc._model.vector cimport zeroed


@cython.final
@cython.no_gc
cdef class Evaluation:
    """The `excluded` literals weigh 0, and `arithmetic` knows the others' weights."""

    cdef Graph graph
    cdef Arithmetic arithmetic
    cdef object checkpoint
    cdef Number* numbers

    def __cinit__(self, Graph graph, Arithmetic arithmetic, list excluded, checkpoint):
        cdef const char* is_or = graph.is_or
        cdef Number* number
        cdef int node, child
        self.graph, self.arithmetic, self.checkpoint = graph, arithmetic, checkpoint
        self.numbers = <Number*>zeroed(graph.size, sizeof(Number))
        for node in range(graph.first_gate):
            self.numbers[node] = arithmetic.one()
            arithmetic.take_literals(self.numbers + node, &node, node > FALSE)
        for node in [FALSE, *excluded]:
            arithmetic.release(self.numbers + node)
        for node in range(graph.first_gate, graph.size):
            if not node & 4095:
                checkpoint()
            number = self.numbers + node
            if not is_or[node]:
                number[0] = arithmetic.one()
            for child in children_of(graph, node)[:degree_of(graph, node)]:
                if self.numbers[child].word and is_or[node]:
                    arithmetic.add(number, self.numbers[child])
                elif self.numbers[child].word:
                    arithmetic.multiply(number, self.numbers[child])
                elif not is_or[node]:
                    arithmetic.release(number)
                    break

    def __dealloc__(self):
        cdef int node
        for node in range(self.graph.size if self.numbers else 0):
            self.arithmetic.release(self.numbers + node)
        free(self.numbers)

    def total(self):
        return self.arithmetic.value(self.numbers[self.graph.root])

    def derivatives(self, literals):
        """By these literals' weights. The numbers must be floats, which own no memory."""
        cdef Graph graph = self.graph
        cdef Arithmetic arithmetic = self.arithmetic
        cdef const char* is_or = graph.is_or
        cdef const int* children
        cdef Number running
        cdef int most = 0, node, i
        for node in range(graph.first_gate, graph.size):
            most = max(most, degree_of(graph, node))
        cdef Number* slopes = <Number*>zeroed(<size_t>graph.size + most, sizeof(Number))
        cdef Number* others = slopes + graph.size  # by child: the product of its siblings
        try:
            slopes[graph.root] = arithmetic.one()
            for node in range(graph.root, graph.first_gate - 1, -1):
                if not node & 4095:
                    self.checkpoint()
                if not slopes[node].word:
                    continue
                children, running = children_of(graph, node), slopes[node]
                for i in range(degree_of(graph, node)):
                    others[i] = running
                    if not is_or[node]:
                        arithmetic.multiply(&running, self.numbers[children[i]])
                running = arithmetic.one()
                for i in range(degree_of(graph, node) - 1, -1, -1):
                    if not is_or[node]:
                        arithmetic.multiply(others + i, running)
                        arithmetic.multiply(&running, self.numbers[children[i]])
                    arithmetic.add(slopes + children[i], others[i])
            found = []
            for node in literals:
                if not node & 1023:
                    self.checkpoint()
                found.append(arithmetic.value(slopes[node]))
            return found
        finally:
            free(slopes)
