"""A number type that also notes how each number came about, which gives a Circuit."""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, realloc

from fastmc._engines.circuit cimport CHOICE, FREE, LITERAL, PRODUCT, Circuit, Node
from fastmc._engines.exact.arithmetic cimport Arithmetic, Number
from fastmc._model.vector cimport new_ints

cdef enum:
    SUPPORT = 2
    MAX_NODES = 1 << 29


class CircuitTooLarge(MemoryError):
    pass


@cython.final
@cython.no_gc
cdef class Recorder(Arithmetic):
    """Its values are pairs of `inner`'s value and a Circuit over the origins of the support."""

    cdef Arithmetic inner
    cdef object problem
    cdef array.array origin
    cdef bytes roles
    cdef bytearray is_weighted
    cdef Node* nodes
    cdef int size
    cdef int capacity
    cdef int most_nodes

    def __cinit__(self, problem, Arithmetic inner, long long most_bytes):
        self.reads_literals = True
        self.inner = inner
        inner.leave_nodes_alone()
        self.problem = problem
        self.origin = problem.origin
        self.roles = problem.roles
        self.is_weighted = bytearray(len(self.roles))
        for variable in problem.weights:
            self.is_weighted[variable] = True
        self.most_nodes = min(most_bytes // sizeof(Node), MAX_NODES)
        self.new_node(PRODUCT, 0, 0, 0)

    def __dealloc__(self):
        free(self.nodes)

    cdef int new_node(self, int kind, int item, int rest, uint64_t threshold) except -1:
        cdef Node* nodes
        if self.size == self.capacity:
            if self.size >= self.most_nodes:
                raise CircuitTooLarge
            self.capacity = min(2 * self.size + 256, self.most_nodes)
            nodes = <Node*>realloc(self.nodes, self.capacity * sizeof(Node))
            if nodes == NULL:
                raise MemoryError()
            self.nodes = nodes
        assert not self.size or (rest < self.size and (kind > CHOICE or item < self.size))
        self.nodes[self.size] = Node(4 * <unsigned int>item + kind, rest, threshold)
        self.size += 1
        return self.size - 1

    cdef Number one(self) noexcept:
        return self.inner.one()

    cdef int add(self, Number* total, Number term) except -1:
        cdef Number old = total[0]
        cdef uint64_t share
        if not old.word:
            total.node = term.node
            return self.inner.add(total, term)
        self.inner.retain(old)
        self.inner.add(total, term)
        # The smaller share is the one that floating point holds well.
        share = self.inner.share(term, total[0])
        if share >> 63:
            term, old = old, term
            share = self.inner.share(term, total[0])
            total.node = self.new_node(CHOICE, term.node, old.node, share)
            self.inner.release(&term)
        else:
            total.node = self.new_node(CHOICE, term.node, old.node, share)
            self.inner.release(&old)
        return 0

    cdef int multiply(self, Number* product, Number factor) except -1:
        if product.node and factor.node:
            product.node = self.new_node(PRODUCT, factor.node, product.node, 0)
        else:
            product.node += factor.node
        return self.inner.multiply(product, factor)

    cdef int take_literals(self, Number* product, const int* literals, int count) except -1:
        cdef const unsigned char* roles = self.roles
        cdef int literal, variable, named
        for literal in literals[:count]:
            variable = literal >> 1
            if self.is_weighted[variable] or (roles[variable] == SUPPORT and not literal & 1):
                named = 2 * self.origin.data.as_ints[variable] + (literal & 1)
                product.node = self.new_node(LITERAL, named, product.node, 0)
        return self.inner.take_literals(product, literals, count)

    cdef int take_free(self, Number* product, const int* variables, int count) except -1:
        cdef Number either, term
        cdef int variable, literal
        cdef bint has_weights = self.inner.reads_literals
        for variable in variables[:count]:
            if self.is_weighted[variable]:
                either = Number(0, 0, 0)
                for literal in range(2 * variable, 2 * variable + 2):
                    term = self.one()
                    self.take_literals(&term, &literal, 1)
                    self.add(&either, term)
                self.multiply(product, either)
            else:
                product.node = self.new_node(FREE, self.origin[variable], product.node, 0)
                if has_weights:
                    self.inner.take_free(product, &variable, 1)
        return 0 if has_weights else self.inner.take_free(product, variables, count)

    cdef uint64_t digest(self, Number number) except? 0:
        return number.node

    cdef bint are_equal(self, Number one, Number other) except -1:
        return one.node == other.node and self.inner.are_equal(one, other)

    cdef long long size_of(self, Number number) noexcept:
        return self.inner.size_of(number)

    cdef long long retain(self, Number number) noexcept:
        return self.inner.retain(number)

    cdef long long release(self, Number* number) noexcept:
        return self.inner.release(number)

    cdef object value(self, Number number):
        """The circuit keeps just the nodes that this number uses."""
        cdef array.array numbers = new_ints(number.node + 1)
        cdef int* renamed = numbers.data.as_ints
        cdef int size = 1, at
        cdef Node node
        renamed[number.node] = True
        for at in range(number.node, 0, -1):
            if renamed[at]:
                size += 1
                renamed[self.nodes[at].rest] = True
                if self.nodes[at].head & 3 <= CHOICE:
                    renamed[self.nodes[at].head >> 2] = True
        cdef bytearray kept = bytearray(size * sizeof(Node))
        renamed[0], size = 0, 1
        for at in range(1, number.node + 1):
            if renamed[at]:
                node = self.nodes[at]
                node.rest = renamed[node.rest]
                if node.head & 3 <= CHOICE:
                    node.head = 4 * <unsigned int>renamed[node.head >> 2] + (node.head & 3)
                (<Node*><char*>kept)[size] = node
                renamed[at], size = size, size + 1
        weights = {self.origin[variable]: pair for variable, pair in self.problem.weights.items()}
        is_rounded = self.inner.reads_literals and not weights
        margin = rounding_margin(<Node*><char*>kept, size) if is_rounded else 0
        return self.inner.value(number), Circuit(bytes(kept), weights, margin)


cdef uint64_t rounding_margin(const Node* nodes, int size) except? 0:
    """How far floats can have moved a threshold.

    A node's number is off by a relative 2**-62 for each operation that one of its terms has been
    through. A threshold is 2**64 times the quotient of two of them, rounded down.
    """
    cdef array.array work = new_ints(size)
    cdef int* operations = work.data.as_ints
    cdef int at, kind, item
    for at in range(1, size):
        kind, item = nodes[at].head & 3, nodes[at].head >> 2
        operations[at] = operations[nodes[at].rest]
        if kind == PRODUCT:
            operations[at] += operations[item]
        elif kind == CHOICE:
            operations[at] = max(operations[at], operations[item])
        operations[at] += 1
    return 9ULL * operations[size - 1] + 2
