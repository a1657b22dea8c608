"""The number type of an exact count. This one is the integers; subclasses supply others."""

cimport cython
from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF, Py_XDECREF, Py_XINCREF
from libc.stdint cimport uint64_t

from fastmc._model.bits cimport uint128

cdef extern from *:
    bint add_overflows "__builtin_add_overflow"(uint64_t, uint64_t, uint64_t*) nogil
    bint product_overflows "__builtin_mul_overflow"(uint64_t, uint64_t, uint64_t*) nogil


cdef class Arithmetic:
    """Below 2**64, `word` is the number. Above, it owns a Python int of `exponent` bytes."""

    cdef void leave_nodes_alone(self) noexcept:
        """From now on, a number's `node` is its caller's."""

    cdef Number one(self) noexcept:
        return Number(1, 0, 0)

    cdef int add(self, Number* total, Number term) except -1:
        cdef uint64_t word
        if total.exponent or term.exponent or add_overflows(total.word, term.word, &word):
            if not total.word:
                total.word, total.exponent = term.word, term.exponent
                Py_XINCREF(<PyObject*>term.word)
                return 0
            return hold(total, integer(total[0]) + integer(term))
        total.word = word
        return 0

    cdef int multiply(self, Number* product, Number factor) except -1:
        cdef uint64_t word
        if not (product.exponent or factor.exponent
                or product_overflows(product.word, factor.word, &word)):
            product.word = word
        elif product.word == 1:
            product.word, product.exponent = factor.word, factor.exponent
            Py_XINCREF(<PyObject*>factor.word)
        elif product.word and factor.word != 1:
            hold(product, integer(product[0]) * integer(factor))
        return 0

    cdef int take_literals(self, Number* product, const int* literals, int count) except -1:
        """Multiply by the weights of these literals, which are coded as the solver's."""
        return 0

    cdef int take_free(self, Number* product, const int* variables, int count) except -1:
        """Multiply by the sum of each variable's two weights."""
        if count < 64:
            return Arithmetic.multiply(self, product, Number(1ULL << count, 0, 0))
        return hold(product, integer(product[0]) << count)

    cdef uint64_t share(self, Number part, Number total) except? 0:
        """2**64 * part / total, rounded down. `part` is less than `total`."""
        if total.exponent:
            return (integer(part) << 64) // integer(total)
        return <uint64_t>((<uint128>part.word << 64) // total.word)

    cdef int newest_gate(self) noexcept:
        """The highest `node` so far, if equal numbers have the same. Else none is higher."""
        return 0x7fffffff

    cdef uint64_t digest(self, Number number) except? 0:
        """A hash that is the same on every run."""
        if number.exponent > 100:  # Only its leading digits, since all would take long.
            return hash(integer(number) >> 7 * (number.exponent - 64)) + number.exponent
        return <uint64_t>hash(integer(number)) if number.exponent else number.word

    cdef bint are_equal(self, Number one, Number other) except -1:
        if one.exponent or other.exponent:
            return integer(one) == integer(other)
        return one.word == other.word

    cdef long long size_of(self, Number number) noexcept:
        """The bytes that the number takes outside its struct."""
        return number.exponent

    cdef long long retain(self, Number number) noexcept:
        """Count one more owner, and return the number's size."""
        if number.exponent:
            Py_XINCREF(<PyObject*>number.word)
        return number.exponent

    cdef long long release(self, Number* number) noexcept:
        """Leave 0 in its place. Returns the size that it had."""
        cdef long long size = number.exponent
        if size:
            Py_XDECREF(<PyObject*>number.word)
        number[0] = Number(0, 0, 0)
        return size

    cdef object value(self, Number number):
        return integer(number)


@cython.final
@cython.no_gc
cdef class Sum:
    """Of the weights of models that come one by one."""

    def __cinit__(self, Arithmetic arithmetic):
        self.arithmetic = arithmetic

    def __dealloc__(self):
        cdef int i
        for i in range(64):
            if self.sums[i].word:
                self.arithmetic.release(&self.sums[i])

    cdef int add_model(self, const int* literals, int count) except -1:
        cdef Number number = self.arithmetic.one()
        cdef int i = 0
        self.arithmetic.take_literals(&number, literals, count)
        while self.sums[i].word:
            self.arithmetic.add(&number, self.sums[i])
            self.arithmetic.release(&self.sums[i])
            i += 1
        self.sums[i] = number
        return 0

    cdef object value(self):
        cdef int i
        for i in range(63):
            if self.sums[i].word:
                self.arithmetic.add(&self.sums[63], self.sums[i])
                self.arithmetic.release(&self.sums[i])
        return self.arithmetic.value(self.sums[63])


cdef inline object integer(Number number):
    return <object><PyObject*>number.word if number.exponent else <object>number.word


cdef inline int hold(Number* number, object value) except -1:
    cdef int size = 48 + <long long>value.bit_length() // 7
    if number.exponent:
        Py_XDECREF(<PyObject*>number.word)
    if value:
        Py_INCREF(value)
        number.word, number.exponent = <uint64_t><PyObject*>value, size
    else:
        number.word = number.exponent = 0
    return 0
