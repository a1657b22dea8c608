"""The number type of a signed count. A number owns a Ball, as a long integer owns an int."""

cimport cython
from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from fastmc._engines.exact.arithmetic cimport Arithmetic, Number
from fastmc._model.ball cimport Ball, ball_of


@cython.final
cdef class Balls(Arithmetic):
    cdef list weights  # by literal; None stands for 1
    cdef list sums  # by variable: of its two weights
    cdef int bits
    cdef unsigned int made  # It tells the numbers apart in a hash table.

    def __cinit__(self, problem):
        self.reads_literals, self.bits = True, next(iter(problem.weights.values()))[0].bits
        self.weights = [None] * (2 * len(problem.roles))
        self.sums = [ball_of(2, self.bits)] * len(problem.roles)
        one = ball_of(1, self.bits)
        for variable, pair in problem.weights.items():
            self.weights[2 * variable:2 * variable + 2] = [None if w == one else w for w in pair]
            self.sums[variable] = pair[0] + pair[1]

    cdef inline Ball ball(self, Number number):
        return <Ball><PyObject*>number.word if number.exponent else ball_of(number.word, self.bits)

    cdef int hold(self, Number* number, Ball ball) except -1:
        """A number that is certainly 0 is kept too: elsewhere 0 means that there is no model."""
        Py_INCREF(ball)
        self.release(number)
        self.made += 1
        number[0] = Number(<uint64_t><PyObject*>ball, 160 + self.bits // 4, <int>self.made)
        return 0

    cdef int add(self, Number* total, Number term) except -1:
        if not total.word:
            self.retain(term)
            total[0] = term
        elif term.word:
            self.hold(total, self.ball(total[0]).plus(self.ball(term)))
        return 0

    cdef int multiply(self, Number* product, Number factor) except -1:
        if not factor.word:
            self.release(product)
        elif factor.word != 1:
            self.scale(product, self.ball(factor))
        return 0

    cdef inline int scale(self, Number* product, Ball factor) except -1:
        if product.word:
            self.hold(product, factor if product.word == 1 else self.ball(product[0]).times(factor))
        return 0

    cdef int take_literals(self, Number* product, const int* literals, int count) except -1:
        cdef int literal
        for literal in literals[:count]:
            if self.weights[literal] is not None:
                self.scale(product, self.weights[literal])
        return 0

    cdef int take_free(self, Number* product, const int* variables, int count) except -1:
        cdef int variable
        for variable in variables[:count]:
            self.scale(product, self.sums[variable])
        return 0

    cdef uint64_t digest(self, Number number) except? 0:
        cdef Ball ball = self.ball(number)
        if ball.log2_radius > -INFINITY:
            return <uint64_t>number.node
        return <uint64_t>hash(ball.real) * 31 + <uint64_t>hash(ball.imag) + ball.exponent

    cdef bint are_equal(self, Number one, Number other) except -1:
        """Two numbers in one ball may differ, and that may be all that does not cancel."""
        cdef Ball a = self.ball(one), b = self.ball(other)
        return a is b or (a.log2_radius == b.log2_radius == -INFINITY and a.exponent == b.exponent
                          and a.real == b.real and a.imag == b.imag)

    cdef object value(self, Number number):
        return self.ball(number)
