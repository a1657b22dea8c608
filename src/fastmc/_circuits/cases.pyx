"""The passes up and down a circuit for many sets of weights, several side by side.

A number is a double from 1 to 2 and an exponent of its own, so nothing underflows. Zero has an
exponent that no product of weights comes near. The loops over the lanes have no branch.
"""

from libc.math cimport INFINITY, frexp, log, log2
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from fastmc._circuits.graph cimport FALSE, TRUE, Graph, children_of, degree_of
from fastmc._model.vector cimport zeroed

cdef enum:
    LANES = 8

cdef double ZERO_EXPONENT = -2.0 ** 50


cdef struct Lanes:
    double digits[LANES]
    double exponents[LANES]


cdef union Bits:
    double number
    uint64_t word


def evaluate_cases(Graph graph, const double[:, ::1] weights, double[::1] counts,
                   double[:, ::1] gradients, checkpoint):
    """A row has a column for each literal. The results are natural logarithms."""
    cdef Py_ssize_t start, row
    cdef int most = 0, node, lane
    for node in range(graph.first_gate, graph.size):
        most = max(most, degree_of(graph, node))
    cdef Lanes* numbers = <Lanes*>zeroed(2 * <size_t>graph.size + most, sizeof(Lanes))
    cdef Lanes* slopes = numbers + graph.size
    try:
        fill(numbers + TRUE, 0)
        fill(numbers + FALSE, ZERO_EXPONENT)
        for start in range(0, len(counts), LANES):
            checkpoint()
            for lane in range(LANES):
                row = min(start + lane, len(counts) - 1)
                for node in range(2, graph.first_gate):
                    fill_lane(numbers + node, lane, weights[row, node - 2])
            go_up(graph, numbers, checkpoint)
            go_down(graph, numbers, slopes, checkpoint)
            for lane in range(min(LANES, len(counts) - start)):
                counts[start + lane] = logarithm(numbers + graph.root, lane)
                for node in range(2, graph.first_gate):
                    gradients[start + lane, node - 2] = logarithm(slopes + node, lane)
    finally:
        free(numbers)


cdef int go_up(Graph graph, Lanes* numbers, checkpoint) except -1:
    cdef const char* is_or = graph.is_or
    cdef Lanes running
    cdef int node, child
    for node in range(graph.first_gate, graph.size):
        if not node & 0xffff:
            checkpoint()
        running = numbers[children_of(graph, node)[0]]
        for child in children_of(graph, node)[1:degree_of(graph, node)]:
            if is_or[node]:
                add(&running, numbers[child])
            else:
                multiply(&running, numbers[child])
        numbers[node] = running
    return 0


cdef int go_down(Graph graph, const Lanes* numbers, Lanes* slopes, checkpoint) except -1:
    """`slopes` has room past the graph's nodes, for the product of each child's siblings."""
    cdef const char* is_or = graph.is_or
    cdef const int* children
    cdef Lanes* others = slopes + graph.size
    cdef Lanes running
    cdef int node, i
    for node in range(graph.size):
        fill(slopes + node, 0 if node == graph.root else ZERO_EXPONENT)
    for node in range(graph.root, graph.first_gate - 1, -1):
        if not node & 0xffff:
            checkpoint()
        children, running = children_of(graph, node), numbers[TRUE]
        for i in range(0 if is_or[node] else degree_of(graph, node)):
            others[i] = running
            multiply(&running, numbers[children[i]])
        running = slopes[node]
        for i in range(degree_of(graph, node) - 1, -1, -1):
            if is_or[node]:
                add(slopes + children[i], running)
                continue
            multiply(others + i, running)
            add(slopes + children[i], others[i])
            multiply(&running, numbers[children[i]])
    return 0


cdef inline void fill(Lanes* lanes, double exponent) noexcept:
    cdef int lane
    for lane in range(LANES):
        lanes.digits[lane], lanes.exponents[lane] = 1, exponent


cdef inline void fill_lane(Lanes* lanes, int lane, double weight) noexcept:
    cdef int exponent
    cdef double fraction = frexp(weight, &exponent)
    lanes.digits[lane] = 2 * fraction if fraction else 1
    lanes.exponents[lane] = exponent - 1 if fraction else ZERO_EXPONENT


cdef inline double logarithm(const Lanes* lanes, int lane) noexcept:
    if lanes.exponents[lane] < ZERO_EXPONENT / 2:
        return -INFINITY
    return (log2(lanes.digits[lane]) + lanes.exponents[lane]) * log(2)


cdef inline void settle(Lanes* lanes, int lane, double digits, double exponent) noexcept:
    """`digits` is from 1 to 4."""
    cdef double carry = 1 if digits >= 2 else 0
    lanes.digits[lane], lanes.exponents[lane] = digits * (1 - carry / 2), exponent + carry


cdef inline double power_of_two(double exponent) noexcept:
    """For a whole number of at most 0. Adding 2**52 leaves it in the lowest bits."""
    cdef Bits bits
    bits.number = max(exponent, -1000.0) + (4503599627370496.0 + 1023)
    bits.word <<= 52
    return bits.number


cdef inline void multiply(Lanes* product, Lanes factor) noexcept:
    cdef double least = ZERO_EXPONENT
    cdef int lane
    for lane in range(LANES):
        settle(product, lane, product.digits[lane] * factor.digits[lane],
               max(product.exponents[lane] + factor.exponents[lane], least))


cdef inline void add(Lanes* total, Lanes term) noexcept:
    cdef double top
    cdef int lane
    for lane in range(LANES):
        top = max(total.exponents[lane], term.exponents[lane])
        settle(total, lane, total.digits[lane] * power_of_two(total.exponents[lane] - top)
               + term.digits[lane] * power_of_two(term.exponents[lane] - top), top)
