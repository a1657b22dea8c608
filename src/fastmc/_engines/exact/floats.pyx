"""The number type of a weighted count: floating point with 96 bits and a wide exponent.

A number is word * 2**exponent, with the top bit of `word` set and 32 more bits after the point in
`node`. It is done in integers, so every machine gives the same bits. An operation is off by a
relative 2**-94 at most, or 2**-62 without those bits. Nothing is subtracted, and a model's term
passes through each operation at most once, so the count is off by at most that times the number
of operations.
"""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport free

from fastmc._model.bits cimport uint128
from fastmc._engines.exact.arithmetic cimport Arithmetic, Number
from fastmc._model.vector cimport zeroed

from fastmc._model.loops import watched
from fastmc._model.real import Real, WIDE, in_binary


@cython.final
cdef class Floats(Arithmetic):
    cdef Number* weights  # by literal; 0 stands for no weight
    cdef long long operations
    cdef dict powers  # of 2, which are slow to compute
    cdef uint32_t own_bits  # of `node`

    def __cinit__(self, problem, checkpoint):
        cdef int variable, sign
        self.reads_literals, self.own_bits = True, 0xffffffffU
        self.weights = <Number*>zeroed(2 * len(problem.roles), sizeof(Number))
        for variable, pair in watched(problem.weights.items(), checkpoint):
            for sign in range(2):
                digits, exponent = in_binary(pair[sign], 96)
                self.weights[2 * variable + sign] = Number(
                    digits >> 32, exponent + 32, <int><uint32_t>(digits & 0xffffffffU)
                )
        self.operations, self.powers = len(problem.weights), {}

    def __dealloc__(self):
        free(self.weights)

    cdef void leave_nodes_alone(self) noexcept:
        self.own_bits = 0

    cdef inline uint32_t tail(self, Number number) noexcept:
        return <uint32_t>number.node & self.own_bits

    cdef inline void store(self, Number* number, uint128 digits, int exponent) noexcept:
        number.word, number.exponent = <uint64_t>(digits >> 32), exponent
        number.node ^= (<uint32_t>number.node ^ <uint32_t>digits) & self.own_bits
        self.operations += 1

    cdef Number one(self) noexcept:
        return Number(1ULL << 63, -63, 0)

    cdef int add(self, Number* total, Number term) except -1:
        cdef Number large = total[0], small = term
        if not large.word or (small.word and small.exponent > large.exponent):
            large, small = small, large
        cdef long long gap = <long long>large.exponent - small.exponent
        assert not large.word or large.word >> 63
        cdef uint128 digits = <uint128>large.word << 32 | self.tail(large)
        if 0 <= gap < 96:
            digits += (<uint128>small.word << 32 | self.tail(small)) >> gap
        cdef int carry = <int>(digits >> 96)
        self.store(total, digits >> carry, large.exponent + carry)
        return 0

    cdef inline int multiply(self, Number* product, Number factor) except -1:
        cdef uint128 wide = <uint128>product.word * factor.word + (
            <uint128>product.word * self.tail(factor) + <uint128>factor.word * self.tail(product[0])
            >> 32
        )
        cdef int carry = <int>(wide >> 127)
        self.store(product, wide >> 32 if carry else wide >> 31,
                   product.exponent + factor.exponent + 63 + carry if wide else 0)
        return 0

    cdef int take_literals(self, Number* product, const int* literals, int count) except -1:
        cdef int literal
        for literal in literals[:count]:
            if self.weights[literal].word:
                self.multiply(product, self.weights[literal])
        return 0

    cdef int take_free(self, Number* product, const int* variables, int count) except -1:
        cdef int variable
        cdef Number either
        for variable in variables[:count]:
            either = self.weights[2 * variable]
            if either.word:
                self.add(&either, self.weights[2 * variable + 1])
                self.multiply(product, either)
            else:
                product.exponent += 1
        return 0

    cdef uint64_t share(self, Number part, Number total) except? 0:
        cdef long long gap = <long long>total.exponent - part.exponent
        cdef uint128 share = 0
        if part.word and gap <= 64:
            share = (<uint128>part.word << 64) // total.word >> gap
        return ~0ULL if share >> 64 else <uint64_t>share

    cdef uint64_t digest(self, Number number) except? 0:
        return number.word ^ number.word >> 32 ^ <uint64_t>number.exponent << 16

    cdef bint are_equal(self, Number one, Number other) except -1:
        return (one.word == other.word and one.exponent == other.exponent
                and self.tail(one) == self.tail(other))

    cdef long long size_of(self, Number number) noexcept:
        return 0

    cdef long long retain(self, Number number) noexcept:
        return 0

    cdef long long release(self, Number* number) noexcept:
        number[0] = Number(0, 0, 0)
        return 0

    cdef object value(self, Number number):
        digits = <object>number.word << 32 | self.tail(number)
        error = self.operations * 2.0 ** (-94 if self.own_bits else -62)
        if number.exponent not in self.powers:
            self.powers[number.exponent] = WIDE.power(2, number.exponent - 32LL)
        return Real(WIDE.multiply(digits, self.powers[number.exponent]), error)
