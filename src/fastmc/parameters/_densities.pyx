"""Densities for sparse rows, from the variance bound in docs/guarantee.md.

At level m, with P_w the product over rows of 1 + (1 - 2 p)**w, the variance over the mean is at
most 1 plus the sum of 2**-m (P_w - 1) over the nearest K 2**m points, at their distances w.
"""

from array import array

cimport cython
from libc.math cimport exp, expm1, lgamma, log, log1p, pow
from libc.stdlib cimport free

from fastmc._model.vector cimport zeroed

from fastmc._core import DENSITY_SCALE

cdef enum:
    STEPS = 1024  # densities are multiples of 1 / STEPS

# Values are raised to this rather than left to underflow, which can only raise the bound.
cdef double TINY = 1e-150
# Covers the rounding in lgamma and in the sums, which stays far below it.
cdef double MARGIN = 1e-4


@cython.final
cdef class Ball:
    """The shells of a Hamming ball that grows with the level, each scaled by 2**-level."""

    cdef int width
    cdef int level
    cdef int radius
    cdef double capacity
    cdef double* sizes  # C(width, w) / 2**level
    cdef double* excess  # sizes[w] * (P_w - 1)
    cdef int rows_at[STEPS]

    def __cinit__(self, int width, double capacity):
        self.width = width
        self.capacity = capacity
        self.sizes = <double*>zeroed(width + 1, sizeof(double))
        self.excess = <double*>zeroed(width + 1, sizeof(double))

    def __dealloc__(self):
        free(self.sizes)
        free(self.excess)

    cdef void make_room(self) noexcept:
        """Add shells until they hold the points of the next level, or there are no more."""
        cdef double held = 0, log_product
        cdef int w, step
        for w in range(1, self.radius + 1):
            held += self.sizes[w]
        while held < 2 * self.capacity and self.radius < self.width:
            self.radius += 1
            w = self.radius
            log_product = 0
            for step in range(1, STEPS // 2):
                if self.rows_at[step]:
                    log_product += self.rows_at[step] * log1p(pow(1 - 2.0 * step / STEPS, w))
            self.sizes[w] = max(TINY, exp(
                lgamma(self.width + 1) - lgamma(w + 1) - lgamma(self.width - w + 1)
                - self.level * log(2)
            ))
            self.excess[w] = max(TINY, self.sizes[w] * expm1(log_product))
            held += self.sizes[w]

    cdef double try_row(self, int step, bint keep) noexcept:
        """The bound's excess over 1 after one more row of density step / STEPS."""
        cdef double ratio = 1 - 2.0 * step / STEPS, power = 1, room = self.capacity, total = 0
        cdef double size, excess
        cdef int w
        for w in range(1, self.radius + 1):
            power = max(power * ratio, TINY)
            excess = max((self.excess[w] + (self.excess[w] + self.sizes[w]) * power) / 2, TINY)
            size = max(self.sizes[w] / 2, TINY)
            if room > 0:
                total += excess if size <= room else excess * room / size
                room -= size
            if keep:
                self.excess[w], self.sizes[w] = excess, size
        if keep:
            self.rows_at[step] += 1
            self.level += 1
        return total


def sparse_densities(int width, double capacity, double rho, checkpoint):
    """For rows 1 to `width`, the least density that keeps variance within rho times the mean, at
    each level whose mean is at most `capacity`. Scaled by DENSITY_SCALE."""
    cdef Ball ball = Ball(width, capacity)
    cdef double allowed = (rho - 1) * (1 - MARGIN)
    cdef int step = STEPS // 2, row
    densities = array("i")
    for row in range(width):
        if row & 255 == 0:
            checkpoint()
        ball.make_room()
        if ball.try_row(step, False) <= allowed:
            while step > 1 and ball.try_row(step - 1, False) <= allowed:
                step -= 1
        else:
            # Density 1/2 always does: it halves each term, and the new points lie further out.
            step += step < STEPS // 2
            while step < STEPS // 2 and ball.try_row(step, False) > allowed:
                step += 1
        ball.try_row(step, True)
        densities.append(step * (DENSITY_SCALE // STEPS))
    return densities
