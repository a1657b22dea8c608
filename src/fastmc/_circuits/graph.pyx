"""A circuit's gates: a smooth d-DNNF (Darwiche and Marquis, 2002), with no weights in it.

An AND's children share no variable. An OR's have the same variables and share no model. The root
has every variable, unless it is false, and no other node is false.
"""

cimport cython
from cpython cimport array
from libc.string cimport memset

from fastmc._model.vector cimport Vector, new_ints, pop, prefer_huge_pages, push, release, reserve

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
    def __cinit__(self, int num_vars, checkpoint, long long most_bytes=1LL << 32):
        cdef int node
        self.num_vars, self.checkpoint = num_vars, checkpoint
        self.most_bytes = min(most_bytes + 16LL * num_vars, 1LL << 32)  # Offsets have 30 bits.
        for node in range(2 * num_vars + 3):
            push(&self.starts, node == FALSE)

    def __dealloc__(self):
        release(&self.starts)
        release(&self.children)

    cdef inline int make_room(self, long long gates, long long children) except -1:
        gates, children = gates + self.starts.size, children + self.children.size
        if 4 * (gates + children) > self.most_bytes:
            raise CircuitTooLarge
        if gates <= self.starts.capacity and children <= self.children.capacity:
            return 0
        reserve(&self.starts, gates)
        reserve(&self.children, children)
        prefer_huge_pages(self.starts.data, sizeof(int) * self.starts.capacity)
        prefer_huge_pages(self.children.data, sizeof(int) * self.children.capacity)
        return 0

    cdef int gate(self, bint is_or, const int* nodes, int count) except -1:
        """A new node, unless constants or a lone child make an old one do."""
        cdef int size = 0, new = self.starts.size - 1, node
        self.make_room(1, count)
        cdef int* children = self.children.data + self.children.size
        for node in nodes[:count]:
            assert 0 <= node < new
            if node == FALSE and not is_or:
                return FALSE
            children[size] = node
            size += node != is_or
        if size < 2:
            return children[0] if size else is_or
        self.children.size += size
        self.starts.data[new] |= is_or
        self.starts.data[new + 1] = 2 * self.children.size
        self.starts.size += 1
        return new

    def conjoin(self, nodes):
        cdef array.array items = array.array("i", nodes)
        return self.gate(False, items.data.as_ints, len(items))

    def disjoin(self, nodes):
        cdef array.array items = array.array("i", nodes)
        return self.gate(True, items.data.as_ints, len(items))

    def copy_of(self, Graph graph, array.array leaves):
        """Copy a graph's gates, with these nodes for its constants and literals. Gives its root."""
        cdef array.array names = long_ints(graph.size), nodes = new_ints(0)
        cdef const char* is_or = graph.is_or
        cdef int node, i
        names[:graph.first_gate] = leaves
        self.make_room(graph.size - graph.first_gate, len(graph.children))
        for node in range(graph.first_gate, graph.size):
            if degree_of(graph, node) > len(nodes):
                nodes = new_ints(2LL * degree_of(graph, node))
            for i in range(degree_of(graph, node)):
                nodes.data.as_ints[i] = names.data.as_ints[children_of(graph, node)[i]]
            names.data.as_ints[node] = self.gate(is_or[node], nodes.data.as_ints,
                                                 degree_of(graph, node))
            if not node & 0xffff:
                self.checkpoint()
        return names[graph.root]

    def finish(self, int root):
        """The nodes that `root` needs. One whose only parent is of its kind is merged into it."""
        cdef int first = 2 * self.num_vars + 2, size = first, edges = 0, node, child
        cdef const int* starts = self.starts.data
        cdef array.array work = long_ints(max(root + 1, first))
        cdef int* marks = work.data.as_ints  # 0 unused, 1 merged, 2 kept; and then its new number
        marks[root] = 2
        for node in range(root, first - 1, -1):
            if not marks[node]:
                continue
            size, edges = size + marks[node] - 1, edges + marks[node] - 2
            for child in self.children.data[starts[node] >> 1:starts[node + 1] >> 1]:
                marks[child] = 2 if marks[child] or (starts[child] ^ starts[node]) & 1 else 1
                edges += 1
        cdef array.array kept_starts = long_ints(size + 1), kept_children = long_ints(edges)
        cdef bytearray is_or = bytearray(size)
        cdef Vector stack = Vector(NULL, 0, 0)
        is_or[FALSE], size, edges = True, first, 0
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
                        assert edges < len(kept_children)
                        kept_children.data.as_ints[edges], edges = marks[child], edges + 1
                        continue
                    for child in self.children.data[starts[child] >> 1:starts[child + 1] >> 1]:
                        push(&stack, child)
                (<char*>is_or)[size], marks[node], size = starts[node] & 1, size, size + 1
                kept_starts.data.as_ints[size] = edges
        finally:
            release(&stack)
        return Graph(self.num_vars, marks[root], kept_starts, kept_children, bytes(is_or))


cdef array.array long_ints(Py_ssize_t size):
    """Of zeros, which are written only once the pages have been asked for."""
    cdef array.array items = array.clone(new_ints(0), size, False)
    prefer_huge_pages(items.data.as_ints, sizeof(int) * size)
    if size:
        memset(items.data.as_ints, 0, sizeof(int) * size)
    return items
