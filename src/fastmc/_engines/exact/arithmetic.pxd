cimport cython
from libc.stdint cimport uint64_t


# All-zero memory is the number 0. What the fields hold is up to each Arithmetic.
cdef struct Number:
    uint64_t word
    int exponent
    int node


cdef class Arithmetic:
    cdef bint reads_literals

    cdef void leave_nodes_alone(self) noexcept
    cdef Number one(self) noexcept
    cdef int add(self, Number* total, Number term) except -1
    cdef int multiply(self, Number* product, Number factor) except -1
    cdef int take_literals(self, Number* product, const int* literals, int count) except -1
    cdef int take_free(self, Number* product, const int* variables, int count) except -1
    cdef uint64_t share(self, Number part, Number total) except? 0
    cdef int newest_gate(self) noexcept
    cdef uint64_t digest(self, Number number) except? 0
    cdef bint are_equal(self, Number one, Number other) except -1
    cdef long long size_of(self, Number number) noexcept
    cdef long long retain(self, Number number) noexcept
    cdef long long release(self, Number* number) noexcept
    cdef object value(self, Number number)


@cython.final
cdef class Sum:
    cdef Arithmetic arithmetic
    cdef Number sums[64]  # of 2**i terms each, so that a circuit of them stays shallow

    cdef int add_model(self, const int* literals, int count) except -1
    cdef object value(self)
