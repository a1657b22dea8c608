"""A number type that computes nothing, and leaves a gate for each operation."""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from fastmc._circuits.graph cimport Builder
from fastmc._engines.exact.arithmetic cimport Arithmetic, Number
from fastmc._model.vector cimport new_ints, zeroed

from fastmc import _tuning as tuned


cdef packed struct Recent:
    uint64_t key
    int node


@cython.final
@cython.no_gc
cdef class Tracer(Arithmetic):
    """It notes the variables that have weights. A value is a Graph, and the form's origins."""

    cdef Builder builder
    cdef array.array origin
    cdef bytearray is_noted
    cdef array.array frees  # by variable: the OR of its literals, once there is one
    cdef array.array scratch
    cdef int shift
    cdef Recent* recent  # gates of two children, so that diagrams find equal leaves

    def __cinit__(self, long long most_bytes, form, checkpoint):
        self.reads_literals, self.origin = True, form.origin
        self.builder = Builder(form.num_vars, checkpoint, most_bytes)
        self.is_noted = bytearray(len(form.roles))
        for variable in form.weights:
            self.is_noted[variable] = True
        self.frees, self.scratch = new_ints(len(form.roles)), new_ints(len(form.roles) + 1)
        self.shift = 64 - min(tuned.RECENT_GATE_BITS, len(form.clauses).bit_length() + 7)
        self.recent = <Recent*>zeroed(1 << (64 - self.shift), sizeof(Recent))

    def __dealloc__(self):
        free(self.recent)

    cdef int pair(self, bint is_or, int one, int other) except -1:
        cdef int nodes[2]
        nodes[:] = [min(one, other), max(one, other)]
        if nodes[0] == is_or:
            return nodes[1]
        cdef uint64_t key = <uint64_t>nodes[0] << 33 | <uint64_t>nodes[1] << 1 | is_or
        cdef Recent* slot = self.recent + (key * 0x9E3779B97F4A7C15ULL >> self.shift)
        if slot.key != key:
            slot[0] = Recent(key, self.builder.gate(is_or, nodes, 2))
        return slot.node

    cdef int add(self, Number* total, Number term) except -1:
        if term.word:
            total[0] = Number(1, 0, self.pair(True, total.node, term.node)) if total.word else term
        return 0

    cdef int multiply(self, Number* product, Number factor) except -1:
        product.word &= factor.word
        product.node = product.word and self.pair(False, product.node, factor.node)
        return 0

    cdef int take_literals(self, Number* product, const int* literals, int count) except -1:
        cdef int size = 1, literal
        for literal in literals[:count]:
            self.scratch.data.as_ints[size] = literal
            size += (<char*>self.is_noted)[literal >> 1]
        return self.take_scratch(product, size)

    cdef int take_free(self, Number* product, const int* variables, int count) except -1:
        cdef int* frees = self.frees.data.as_ints
        cdef int size = 1, variable
        for variable in variables[:count]:
            if (<char*>self.is_noted)[variable]:
                frees[variable] = frees[variable] or self.pair(True, 2 * variable, 2 * variable + 1)
                self.scratch.data.as_ints[size], size = frees[variable], size + 1
        return self.take_scratch(product, size)

    cdef int take_scratch(self, Number* product, int size) except -1:
        cdef int* nodes = self.scratch.data.as_ints
        nodes[0] = product.node
        if product.word and size > 1:
            product.node = (self.pair(False, nodes[0], nodes[1]) if size == 2
                            else self.builder.gate(False, nodes, size))
        return 0

    cdef int newest_gate(self) noexcept:
        return self.builder.starts.size - 2

    cdef uint64_t digest(self, Number number) except? 0:
        return number.node

    cdef bint are_equal(self, Number one, Number other) except -1:
        return one.node == other.node and one.word == other.word

    cdef object value(self, Number number):
        return self.builder.finish(number.node if number.word else 1), self.origin
