"""Exact counts and marginals without weights. A query drops the models with `excluded` nodes."""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t

from fastmc._circuits.graph cimport FALSE, Graph, children_of, degree_of
from fastmc._model.bits cimport lowest_bit
from fastmc._model.vector cimport new_ints

from fastmc._model.digits import product

cdef object ZERO = 0, ONE = 1


@cython.final
cdef class Counts:
    """It holds each node's count, and never changes."""

    cdef Graph graph
    cdef list values
    cdef array.array starts  # by node: where its parents begin
    cdef array.array parents

    def __cinit__(self, Graph graph, checkpoint):
        cdef const char* is_or = graph.is_or
        cdef list values = [ONE] * graph.size, factors
        cdef int node, child
        values[FALSE] = ZERO
        for node in range(graph.first_gate, graph.size):
            if not node & 255:
                checkpoint()
            if not is_or[node] and degree_of(graph, node) > 32:
                factors = []
                for child in children_of(graph, node)[:degree_of(graph, node)]:
                    if values[child] is not ONE:
                        factors.append(values[child])
                values[node] = product(factors)
                continue
            value = values[children_of(graph, node)[0]]
            for child in children_of(graph, node)[1:degree_of(graph, node)]:
                if is_or[node]:
                    value += values[child]
                elif values[child] is not ONE:
                    value = values[child] if value is ONE else value * values[child]
            values[node] = value
        self.graph, self.values = graph, values

    cdef int find_parents(self) except -1:
        """It runs no Python code, so no other thread sees it half done."""
        cdef Graph graph = self.graph
        cdef array.array places = new_ints(graph.size + 2), parents = new_ints(len(graph.children))
        cdef int* starts = places.data.as_ints
        cdef int node, child
        for child in graph.children.data.as_ints[:len(graph.children)]:
            starts[child + 2] += 1
        for node in range(2, graph.size + 2):
            starts[node] += starts[node - 1]
        for node in range(graph.first_gate, graph.size):
            for child in children_of(graph, node)[:degree_of(graph, node)]:
                parents.data.as_ints[starts[child + 1]] = node
                starts[child + 1] += 1
        if self.parents is None:
            self.starts, self.parents = places, parents
        return 0

    cdef list changes(self, list excluded, array.array places, checkpoint):
        """The new counts of the nodes above those excluded, each at its number in `places`."""
        cdef const char* is_or = self.graph.is_or
        cdef array.array bits = new_ints(self.graph.size // 32 + 2)
        cdef uint64_t* due = <uint64_t*>bits.data.as_voidptr
        cdef int* place = places.data.as_ints
        cdef list values = self.values, news = [None]
        cdef int done = 0, node, parent, word
        if self.parents is None:
            self.find_parents()
        cdef const int* starts = self.starts.data.as_ints
        for node in excluded:
            place[node] = len(news)
            due[node >> 6] |= 1ULL << (node & 63)
            news.append(ZERO)
        for word in range(self.graph.size // 64 + 1):
            while due[word]:
                node, done = 64 * word + lowest_bit(due[word]), done + 1
                due[word] &= due[word] - 1
                if not done & 1023:
                    checkpoint()
                old, new, loss = values[node], news[place[node]], None
                for parent in self.parents.data.as_ints[starts[node]:starts[node + 1]]:
                    if not place[parent]:
                        place[parent] = len(news)
                        due[parent >> 6] |= 1ULL << (parent & 63)
                        news.append(values[parent])
                    value = news[place[parent]]
                    if is_or[parent]:
                        if loss is None:
                            loss = old if new is ZERO else old - new
                        value -= loss
                    elif new is ZERO or value is ZERO:
                        value = ZERO
                    else:
                        value = new if value is old else value // old * new
                    news[place[parent]] = value
        return news

    def total(self, list excluded, checkpoint):
        cdef int root = self.graph.root
        if not excluded:
            return self.values[root]
        cdef array.array places = new_ints(self.graph.size)
        cdef list news = self.changes(excluded, places, checkpoint)
        return news[places.data.as_ints[root]] if places.data.as_ints[root] else self.values[root]

    def marginals(self, list excluded, checkpoint):
        """The count, and for each variable that with it true.

        A node's *flow* is the number of models that pass through it. An AND hands its own to each
        child, and an OR shares it out by their counts. That is done within each of the root's
        independent parts, where the numbers are short.
        """
        cdef Graph graph = self.graph
        cdef const char* is_or = graph.is_or
        cdef array.array places = new_ints(graph.size), owners = new_ints(graph.size)
        cdef list values = self.values, flows = [None] * graph.size, news
        cdef int* owner = owners.data.as_ints
        cdef int top = graph.root, node, child
        if excluded:
            news, values = self.changes(excluded, places, checkpoint), values.copy()
            for node in range(graph.size):
                if places.data.as_ints[node]:
                    values[node] = news[places.data.as_ints[node]]
        if not (total := values[top]):
            return ZERO, [ZERO] * graph.num_vars
        flows[top], owner[top] = total, top
        for node in range(top, graph.first_gate - 1, -1):
            if not node & 255:
                checkpoint()
            if (flow := flows[node]) is None:
                continue
            flows[node] = None
            share = flow // values[node] if is_or[node] else ONE
            for child in children_of(graph, node)[:degree_of(graph, node)]:
                if (child < graph.first_gate and child & 1) or values[child] is ZERO:
                    continue
                more, owner[child] = flow, owner[node]
                if is_or[node]:
                    more = share * values[child]
                elif node == top:
                    more, owner[child] = values[child], child
                flows[child] = more if flows[child] is None else flows[child] + more
        cdef dict scaled = {}  # Equal marginals are common, and may be long.
        cdef list found = []
        for node in range(2, graph.first_gate, 2):
            if (key := (flows[node] or ZERO, values[owner[node]])) not in scaled:
                checkpoint()
                scaled[key] = total // key[1] * key[0]
            found.append(scaled[key])
        return total, found
