cimport cython


@cython.final
@cython.no_gc
cdef class Ball:
    cdef readonly object real
    cdef readonly object imag
    cdef readonly long long exponent
    cdef readonly double log2_radius
    cdef readonly int bits
    cdef double log2_size  # at least that of the centre's absolute value

    cdef Ball plus(self, Ball other)
    cdef Ball times(self, Ball other)


cdef Ball ball_of(number, int bits)
