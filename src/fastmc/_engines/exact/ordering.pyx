"""A branching order for exact counting, from a tree decomposition (Korhonen and Jarvisalo).

Branching first on the separators near the middle of the tree makes a formula fall apart soon.
The order affects only speed.
"""

cimport cython
from libc.stdlib cimport free

from fastmc._simplify.database cimport Database, literals_of, size_of
from fastmc._model.vector cimport Vector, pop, push, release, release_all, zeroed

cdef enum:
    MAX_DEGREE = 200


@cython.final
cdef class Graph:
    """The variables of one component, joined where they share a clause."""

    cdef int size
    cdef Vector* neighbours
    cdef Vector* by_degree
    cdef int* stamps
    cdef int stamp
    cdef int* positions  # when each node was eliminated, from 1; 0 if it was not
    cdef int* weights
    cdef Vector order

    def __cinit__(self, int size):
        self.size = size
        self.neighbours = <Vector*>zeroed(size, sizeof(Vector))
        self.by_degree = <Vector*>zeroed(MAX_DEGREE + 1, sizeof(Vector))
        self.stamps = <int*>zeroed(size, sizeof(int))
        self.positions = <int*>zeroed(size, sizeof(int))
        self.weights = <int*>zeroed(size, sizeof(int))

    def __dealloc__(self):
        release_all(self.neighbours, self.size)
        release_all(self.by_degree, MAX_DEGREE + 1)
        release(&self.order)
        free(self.stamps)
        free(self.positions)
        free(self.weights)

    cdef inline int connect(self, int node, int other) except -1:
        if self.stamps[other] != self.stamp:
            self.stamps[other] = self.stamp
            push(&self.neighbours[node], other)
        return 0

    cdef inline int file(self, int node) except -1:
        if self.neighbours[node].size <= MAX_DEGREE:
            push(&self.by_degree[self.neighbours[node].size], node)
        return 0

    cdef int eliminate_by_degree(self, Database db, long long deadline) except -1:
        """Min-degree elimination. Returns the width, which is MAX_DEGREE or more if cut short."""
        cdef int degree = 0, width = 0, node, other, kept, i, j
        cdef Vector* bag
        cdef Vector* around
        for node in range(self.size):
            self.file(node)
        while degree <= MAX_DEGREE and db.steps < deadline:
            if not self.by_degree[degree].size:
                degree += 1
                continue
            node = pop(&self.by_degree[degree])
            bag = &self.neighbours[node]
            if self.positions[node] or bag.size != degree:
                continue
            push(&self.order, node)
            self.positions[node] = self.order.size
            width = max(width, degree)
            for i in range(bag.size):
                other = bag.data[i]
                around = &self.neighbours[other]
                db.steps += (around.size + bag.size) >> 2
                self.stamp += 1
                self.stamps[other] = self.stamp
                kept = 0
                for j in range(around.size):
                    if around.data[j] != node:
                        self.stamps[around.data[j]] = self.stamp
                        around.data[kept] = around.data[j]
                        kept += 1
                around.size = kept
                for j in range(bag.size):
                    self.connect(other, bag.data[j])
                self.file(other)
            degree = max(degree - 1, 0)
            db.tick()
        return width if self.order.size == self.size else MAX_DEGREE


cdef int rank_variables(
    Database db, const int* variables, int size, float* ranks, long long budget
) except -1:
    """Set ranks[v] in [0, 1] for a component's variables, highest first. Returns the width."""
    cdef Graph graph = Graph(size)
    cdef long long deadline = db.steps + budget
    cdef int node, literal, clause, width, i, j
    cdef Vector* listed
    cdef int* nodes = <int*>ranks  # the ranks' memory first maps variables to nodes
    for node in range(size):
        nodes[variables[node]] = node
    for node in range(size):
        graph.stamp += 1
        graph.stamps[node] = graph.stamp
        for literal in range(2 * variables[node], 2 * variables[node] + 2):
            listed = db.live(literal)
            for i in range(listed.size if db.steps < deadline else 0):
                clause = listed.data[i]
                db.steps += size_of(db, clause) >> 1
                for j in range(size_of(db, clause)):
                    graph.connect(node, nodes[literals_of(db, clause)[j] >> 1])
        db.tick()
    width = graph.eliminate_by_degree(db, deadline)
    rank_by_depth(graph, variables, ranks)
    return width


cdef int rank_by_depth(Graph graph, const int* variables, float* ranks) except -1:
    cdef int deepest = 1, node, i, j
    cdef int* depths = graph.stamps
    cdef Vector* bag
    for node in range(graph.size):
        depths[node] = 0
    for i in range(graph.order.size - 1, -1, -1):
        node = graph.order.data[i]
        bag = &graph.neighbours[node]
        for j in range(bag.size):
            depths[node] = max(depths[node], depths[bag.data[j]] + 1)
        deepest = max(deepest, depths[node])
    for node in range(graph.size):
        ranks[variables[node]] = 1 - <float>depths[node] / deepest
    return 0
