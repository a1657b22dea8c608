"""A graph as the lines of c2d's and of d4's format, a run of them at a time."""

cimport cython
from cpython cimport array
from libc.string cimport memcpy

from fastmc._circuits.graph cimport FALSE, TRUE, Graph, children_of, degree_of
from fastmc._model.vector cimport Vector, new_ints, release, reserve
from fastmc._sat.cdcl cimport decoded

from fastmc._circuits.models import literals_in_use

cdef enum:
    RUN_BYTES = 1 << 18

cdef char DIGITS[4 * 10_000]  # 0000 to 9999


cdef void fill_digits() noexcept:
    cdef int number, place, rest
    for number in range(10_000):
        rest = number
        for place in range(3, -1, -1):
            DIGITS[4 * number + place], rest = c"0" + rest % 10, rest // 10


fill_digits()


cdef inline char* put_digits(char* at, unsigned int number) noexcept:
    """Four at a time, for speed. It may write up to three bytes past the end that it returns."""
    cdef int zeros = (number < 10) + (number < 100) + (number < 1000)
    if number >= 10_000:
        at = put_digits(at, number // 10_000)
    memcpy(at, DIGITS + 4 * (number % 10_000) + zeros, 4)
    return at + 4 - zeros


@cython.final
cdef class Text:
    cdef Vector room
    cdef int size

    def __dealloc__(self):
        release(&self.room)

    cdef inline int put(self, const char* before, int number, char after) except -1:
        reserve(&self.room, self.size // 4 + 16)
        cdef char* at = <char*>self.room.data + self.size
        while before[0]:
            at[0], at, before = before[0], at + 1, before + 1
        at[0] = c"-"
        at = put_digits(at + (number < 0), abs(number))
        at[0], self.size = after, at + 1 - <char*>self.room.data
        return 0

    cdef bytes take(self):
        cdef int size = self.size
        self.size = 0
        return (<char*>self.room.data)[:size] if size else b""


def c2d_lines(Graph graph):
    """An OR becomes a chain of ORs of two, since some readers take no other."""
    cdef bytearray is_used = literals_in_use(graph)
    cdef array.array names = new_ints(graph.size)
    cdef Text text = Text()
    cdef long long nodes = is_used.count(1), edges = 0
    cdef int name = 0, degree, node, i
    for node in range(graph.first_gate, graph.size):
        degree = degree_of(graph, node)
        nodes += degree - 1 if graph.is_or[node] else 1
        edges += 2 * (degree - 1) if graph.is_or[node] else degree
    yield b"nnf %d %d %d\n" % (nodes, edges, graph.num_vars)
    for node in range(graph.size):
        degree = degree_of(graph, node)
        if node < graph.first_gate and not is_used[node]:
            continue
        if node <= FALSE:
            text.put("O 0 " if node else "A ", 0, c"\n")
        elif node < graph.first_gate:
            text.put("L ", decoded(node), c"\n")
        elif graph.is_or[node]:
            for i in range(1, degree):
                text.put("O 0 2 ", names.data.as_ints[children_of(graph, node)[0]] if i == 1
                         else name + i - 2, c" ")
                text.put("", names.data.as_ints[children_of(graph, node)[i]], c"\n")
            name += degree - 2
        else:
            text.put("A ", degree, c" ")
            for i in range(degree):
                text.put("", names.data.as_ints[children_of(graph, node)[i]],
                         c" " if i + 1 < degree else c"\n")
        names.data.as_ints[node], name = name, name + 1
        if text.size > RUN_BYTES:
            yield text.take()
    yield text.take()


def d4_lines(Graph graph):
    """Literals stand only on the edges of ORs, as in d4's own files. So an AND is an OR with one
    edge, which has its literals and leads to the rest. Node 1 is the root, and node 2 is true."""
    cdef Text text = Text()
    cdef array.array names = new_ints(graph.size)
    cdef int* name = names.data.as_ints
    cdef int named = 2, rest, node, child
    if graph.root <= FALSE:
        yield b"f 1 0\n" if graph.root else b"t 1 0\n"
        return
    yield b"o 1 0\nt 2 0\n"
    for node in range(graph.first_gate, graph.size):
        name[node], named = named + 1, named + 1
        text.put("o ", named, c" ")
        text.put("", 0, c"\n")
        if not graph.is_or[node] and gates_below(graph, node) > 1:
            named += 1
            text.put("a ", named, c" ")
            text.put("", 0, c"\n")
        if text.size > RUN_BYTES:
            yield text.take()
    for node in range(graph.first_gate, graph.size):
        rest = 2
        for child in children_of(graph, node)[:degree_of(graph, node)]:
            if graph.is_or[node]:
                put_edge(text, graph, name[node], name[child] or 2, &child, 1)
            elif name[child] and rest == 2 and gates_below(graph, node) == 1:
                rest = name[child]
            elif name[child]:
                rest = name[node] + 1
                put_edge(text, graph, rest, name[child], NULL, 0)
        if not graph.is_or[node]:
            put_edge(text, graph, name[node], rest, children_of(graph, node),
                     degree_of(graph, node))
        if text.size > RUN_BYTES:
            yield text.take()
    node = graph.root
    put_edge(text, graph, 1, name[node] or 2, &node, 1)
    yield text.take()


cdef int gates_below(Graph graph, int node) noexcept:
    cdef int count = 0, child
    for child in children_of(graph, node)[:degree_of(graph, node)]:
        count += child >= graph.first_gate
    return count


cdef int put_edge(Text text, Graph graph, int parent, int child, const int* nodes,
                  int count) except -1:
    """With those of the nodes that are literals."""
    cdef int i
    text.put("", parent, c" ")
    text.put("", child, c" ")
    for i in range(count):
        if TRUE < nodes[i] < graph.first_gate:
            text.put("", decoded(nodes[i]), c" ")
    return text.put("", 0, c"\n")
