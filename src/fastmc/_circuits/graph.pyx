"""A circuit's gates: a smooth d-DNNF (Darwiche and Marquis, 2002), with no weights in it.

An AND's children share no variable. An OR's have the same variables and share no model. The root
has every variable, unless it is false, and no other node is false.
"""

cimport cython
from cpython cimport array

from fastmc._model.vector cimport Vector, new_ints, pop, push, release, to_array

from fastmc._engines.exact.recorder import CircuitTooLarge


@cython.final
cdef class Graph:
    """It never changes."""

    def __cinit__(self, int num_vars, int root, array.array starts, array.array children,
                  bytes is_or):
        self.num_vars, self.root, self.size = num_vars, root, len(is_or)
        self.starts, self.children, self.is_or = starts, children, is_or
        self.first_gate = 2 * num_vars + 2

    def __reduce__(self):
        return Graph, (self.num_vars, self.root, self.starts, self.children, self.is_or)


@cython.final
cdef class Builder:
    def __cinit__(self, int num_vars, checkpoint, long long most_bytes=1LL << 33):
        cdef int node
        self.num_vars, self.checkpoint = num_vars, checkpoint
        self.most_bytes = min(most_bytes + 16LL * num_vars, 1LL << 33)  # Offsets have 31 bits.
        push(&self.starts, 0)
        for node in range(2 * num_vars + 2):
            push(&self.starts, 0)
            push(&self.is_or, node == FALSE)

    def __dealloc__(self):
        release(&self.starts)
        release(&self.children)
        release(&self.is_or)

    cdef int gate(self, bint is_or, const int* nodes, int count) except -1:
        """A new node, unless constants or a lone child make an old one do."""
        cdef int start = self.children.size, node
        for node in nodes[:count]:
            assert 0 <= node < self.is_or.size
            if node == FALSE and not is_or:
                self.children.size = start
                return FALSE
            if node != is_or:
                push(&self.children, node)
        if self.children.size - start < 2:
            return pop(&self.children) if self.children.size > start else is_or
        if 4LL * self.children.size + 8LL * self.is_or.size > self.most_bytes:
            self.children.size = start
            raise CircuitTooLarge
        push(&self.starts, self.children.size)
        push(&self.is_or, is_or)
        return self.is_or.size - 1

    def conjoin(self, nodes):
        cdef array.array items = array.array("i", nodes)
        return self.gate(False, items.data.as_ints, len(items))

    def disjoin(self, nodes):
        cdef array.array items = array.array("i", nodes)
        return self.gate(True, items.data.as_ints, len(items))

    def copy_of(self, Graph graph, array.array leaves):
        """Copy a graph's gates, with these nodes for its constants and literals. Gives its root."""
        cdef array.array names = leaves + new_ints(graph.size - graph.first_gate)
        cdef array.array nodes = new_ints(len(graph.children))
        cdef int node, i
        for node in range(graph.first_gate, graph.size):
            for i in range(degree_of(graph, node)):
                nodes.data.as_ints[i] = names.data.as_ints[children_of(graph, node)[i]]
            names.data.as_ints[node] = self.gate(graph.is_or[node], nodes.data.as_ints,
                                                 degree_of(graph, node))
            if not node & 0xffff:
                self.checkpoint()
        return names[graph.root]

    def finish(self, int root):
        """The nodes that `root` needs. One whose only parent is of its kind is merged into it."""
        cdef Builder kept = Builder(self.num_vars, self.checkpoint)
        cdef int first = 2 * self.num_vars + 2, node, child
        cdef const int* starts = self.starts.data
        cdef array.array work = new_ints(max(root + 1, first))
        cdef int* marks = work.data.as_ints  # 0 unused, 1 merged, 2 kept; and then its new number
        cdef Vector stack = Vector(NULL, 0, 0)
        marks[root] = 2
        for node in range(root, first - 1, -1):
            for child in self.children.data[starts[node]:starts[node + 1] if marks[node] else 0]:
                is_alike = self.is_or.data[child] == self.is_or.data[node]
                marks[child] = 1 if is_alike and not marks[child] else 2
        try:
            for node in range(max(root + 1, first)):
                if not node & 0xffff:
                    self.checkpoint()
                if node < first or marks[node] != 2:
                    marks[node] = node if node < first else -1
                    continue
                push(&stack, node)
                marks[node] = -1
                while stack.size:
                    child = pop(&stack)
                    if marks[child] >= 0:
                        push(&kept.children, marks[child])
                        continue
                    for child in self.children.data[starts[child]:starts[child + 1]]:
                        push(&stack, child)
                marks[node] = kept.is_or.size
                push(&kept.starts, kept.children.size)
                push(&kept.is_or, self.is_or.data[node])
        finally:
            release(&stack)
        is_or = bytearray(kept.is_or.size)
        for node in range(kept.is_or.size):
            (<char*>is_or)[node] = kept.is_or.data[node]
        return Graph(self.num_vars, marks[root], to_array(&kept.starts), to_array(&kept.children),
                     bytes(is_or))
