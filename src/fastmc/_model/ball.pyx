"""The numbers of a signed count: a complex centre of any precision, and a radius round it.

Whatever numbers lie in two balls, their sum and product lie in the balls' own. So the last ball
holds the true count, however much has cancelled. Radii are kept as logarithms, rounded upwards.
"""

cimport cython
from libc.math cimport INFINITY, exp2, fabs, hypot, log2


@cython.final
@cython.no_gc
cdef class Ball:
    """The centre is (real + imag i) * 2**exponent, in integers of at most `bits` bits."""

    @staticmethod
    def of(real, imag, int bits):
        """From two numbers that have `as_integer_ratio`."""
        (a, b), (c, d) = real.as_integer_ratio(), imag.as_integer_ratio()
        a, c, b = a * d, c * b, b * d
        cdef long long shift = max(bits + b.bit_length() - max(a.bit_length(), c.bit_length()), 0)
        if not b & b - 1:
            return rounded(a, c, 1 - b.bit_length(), -INFINITY, bits)
        return rounded((a << shift) // b, (c << shift) // b, -shift, 0.6 - shift, bits)

    def __reduce__(self):
        return restored, (self.real, self.imag, self.exponent, self.log2_radius, self.bits)

    def __eq__(self, other):
        """Of the balls, and not of the numbers that they stand for."""
        return isinstance(other, Ball) and self.__reduce__() == other.__reduce__()

    def __bool__(self):
        """Unless it is certainly 0."""
        return self.log2_size > -INFINITY or self.log2_radius > -INFINITY

    def __add__(self, other):
        return self.plus(ball_of(other, self.bits))

    def __radd__(self, other):
        return self + other

    def __sub__(self, other):
        return self + ball_of(other, self.bits) * -1

    def __rsub__(self, other):
        return self * -1 + other

    def __mul__(self, other):
        return self.times(ball_of(other, self.bits))

    def __rmul__(self, other):
        return self * other

    def __lshift__(self, long long shift):
        return self.times(rounded(1, 0, shift, -INFINITY, self.bits))

    def is_near_a_tie(self):
        """Its digits are shown only once the radius leaves no doubt of them."""
        return False

    cdef Ball plus(self, Ball other):
        cdef Ball large = self, small = other
        if small.log2_size > large.log2_size:
            large, small = small, large
        cdef double radius = log2_sum(large.log2_radius, small.log2_radius)
        if small.log2_size <= large.log2_size - self.bits - 8:
            radius = log2_sum(radius, small.log2_size)
            return rounded(large.real, large.imag, large.exponent, radius, self.bits)
        if large.exponent < small.exponent:
            large, small = small, large
        gap = large.exponent - small.exponent
        return rounded((large.real << gap) + small.real, (large.imag << gap) + small.imag,
                       small.exponent, radius, self.bits)

    cdef Ball times(self, Ball other):
        cdef double radius = log2_sum(
            above(self.log2_radius + log2_sum(other.log2_size, other.log2_radius)),
            above(other.log2_radius + self.log2_size),
        )
        real, imag = self.real * other.real, 0
        if self.imag or other.imag:
            real -= self.imag * other.imag
            imag = self.real * other.imag + self.imag * other.real
        return rounded(real, imag, self.exponent + other.exponent, radius, self.bits)


def restored(real, imag, exponent, log2_radius, bits):
    return rounded(real, imag, exponent, log2_radius, bits)


cdef Ball ball_of(number, int bits):
    """`number` is a Ball or an int."""
    return number if isinstance(number, Ball) else rounded(number, 0, 0, -INFINITY, bits)


cdef Ball rounded(real, imag, long long exponent, double log2_radius, int bits):
    cdef Ball ball = Ball.__new__(Ball)
    cdef long long length = real.bit_length(), cut
    if imag:
        length = max(length, <long long>imag.bit_length())
    if length > bits + 1:  # Rounding down can give a negative number one bit more.
        cut, length = length - bits, bits
        old_real, old_imag, real, imag = real, imag, real >> cut, imag >> cut
        exponent += cut
        if log2_radius > -INFINITY or real << cut != old_real or imag << cut != old_imag:
            log2_radius = log2_sum(log2_radius, above(exponent + 0.5))  # under 1 in each part
    ball.real, ball.imag, ball.bits = real, imag, bits
    ball.exponent, ball.log2_radius = exponent if length else 0, log2_radius
    if length > 900:  # It must fit a double. What is cut off is far below a double's own rounding.
        real, imag, exponent = real >> length - 900, imag >> length - 900, exponent + length - 900
    cdef double size = hypot(real, imag) if imag else fabs(real)
    ball.log2_size = above(log2(size) + exponent) if length else -INFINITY
    return ball


cdef inline double above(double logarithm) noexcept:
    """By far more than the rounding of the few operations that gave it."""
    return logarithm + 1e-10 + 1e-14 * fabs(logarithm) if logarithm > -INFINITY else logarithm


cdef inline double log2_sum(double one, double other) noexcept:
    if one < other:
        one, other = other, one
    return above(one + log2(1 + exp2(other - one))) if other > -INFINITY else one
