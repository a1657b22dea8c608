"""A circuit's models. Each is a byte for each variable, and comes of one choice at each OR."""

cimport cython
from cpython cimport array

from fastmc._circuits.graph cimport FALSE, Graph, children_of, degree_of
from fastmc._model.vector cimport Vector, new_ints, pop, push, release


def literals_in_use(Graph graph):
    """By literal, whether a model has it. Every node of a graph is in one."""
    cdef bytearray used = bytearray(graph.size)
    cdef int child
    used[graph.root] = True
    for child in graph.children.data.as_ints[:len(graph.children)]:
        (<char*>used)[child] = True
    return used[:graph.first_gate]


def heaviest(Graph graph, array.array logarithms):
    """`logarithms` has those of the constants' and the literals' weights. There must be a model."""
    cdef array.array scores = logarithms + array.array("d", [0]) * (graph.size - graph.first_gate)
    cdef array.array choices = new_ints(graph.size)
    cdef double* score = scores.data.as_doubles
    cdef int* choice = choices.data.as_ints
    cdef const char* is_or = graph.is_or
    cdef bytearray is_taken = bytearray(graph.size)
    cdef int node, child
    for node in range(graph.first_gate, graph.size):
        choice[node] = children_of(graph, node)[0]
        for child in children_of(graph, node)[:degree_of(graph, node)]:
            score[node] += score[child]
            choice[node] = child if score[child] > score[choice[node]] else choice[node]
        score[node] = score[choice[node]] if is_or[node] else score[node]
    is_taken[graph.root] = True
    for node in range(graph.root, graph.first_gate - 1, -1):
        for child in children_of(graph, node)[:degree_of(graph, node) * (<char*>is_taken)[node]]:
            (<char*>is_taken)[child] |= not is_or[node] or child == choice[node]
    return is_taken[2:graph.first_gate:2]


@cython.final
cdef class ModelLister:
    """It counts through the choices, in the order in which a walk from the root meets them."""

    cdef Graph graph
    cdef object checkpoint
    cdef Vector choices  # pairs of an OR and the number of its child
    cdef Vector stack
    cdef bint is_done

    def __cinit__(self, Graph graph, checkpoint):
        self.graph, self.checkpoint, self.is_done = graph, checkpoint, graph.root == FALSE

    def __dealloc__(self):
        release(&self.choices)
        release(&self.stack)

    def take(self, int most):
        """The next models, and how many they are: 0 at the end."""
        cdef Py_ssize_t width = self.graph.num_vars, taken = 0
        cdef bytearray table = bytearray(most * width)
        cdef int* last
        self.checkpoint()
        while taken < most and not self.is_done:
            self.walk(<char*>table + taken * width)
            taken += 1
            while self.choices.size:
                last = self.choices.data + self.choices.size - 2
                last[1] += 1
                if last[1] < degree_of(self.graph, last[0]):
                    break
                self.choices.size -= 2
            self.is_done = not self.choices.size
        return table[:taken * width], taken

    cdef int walk(self, char* model) except -1:
        cdef Graph graph = self.graph
        cdef const char* is_or = graph.is_or
        cdef int at = 0, node, child
        push(&self.stack, graph.root)
        while self.stack.size:
            node = pop(&self.stack)
            if node < graph.first_gate:
                if node > FALSE:
                    model[(node >> 1) - 1] = not node & 1
            elif is_or[node]:
                if at == self.choices.size:
                    push(&self.choices, node)
                    push(&self.choices, 0)
                push(&self.stack, children_of(graph, node)[self.choices.data[at + 1]])
                at += 2
            else:
                for child in children_of(graph, node)[:degree_of(graph, node)]:
                    push(&self.stack, child)
        return 0
