"""The worst case of one round with dense rows, by backward induction (docs/guarantee.md).

Level j is the one whose cell has mean mu 2**j. Its table holds V_j(c): a bound on the chance that
the round fails, given c models in that cell. Each bound is the value of a line or a parabola that
lies above a table, so a search that stops short makes a bound looser, never wrong.
"""

cimport cython
from libc.math cimport ceil, exp, floor, ldexp, log, sqrt
from libc.stdlib cimport free

from fastmc._model.vector cimport zeroed

# An estimate this close to the edge of the tolerance counts as outside it.
cdef double EDGE = 1 + 1e-12
# A level adds a rounding error of a few ulps times the table's size, under 1e-10.
cdef double ROUNDING = 1e-8
cdef int MAX_SIZE = 100_000
cdef double GOLDEN = (sqrt(5) - 1) / 2


@cython.final
cdef class Table:
    """V(c) for c below `size`, and `beyond` for every larger c."""

    cdef double* values
    cdef int size
    cdef double beyond

    def __cinit__(self, int size, double beyond):
        self.values = <double*>zeroed(size, sizeof(double))
        self.size = size
        self.beyond = beyond

    def __dealloc__(self):
        free(self.values)

    cdef inline double at(self, int c) noexcept:
        return self.values[c] if c < self.size else self.beyond

    cdef inline double split(self, int c, int d) noexcept:
        return (self.at((c + d) >> 1) + self.at((c - d) >> 1)) / 2

    cdef double step(self, int c) noexcept:
        """The upper concave envelope of the points (d**2, split(c, d)), at c.

        It draws the lowest line through a point left of c that clears every point on the right,
        and then raises it over the points on the left.
        """
        cdef int first_right = c & 1, anchor, highest, d
        cdef double base, slope, value = 1, lifted, run
        if c == 1:
            return self.split(1, 1)
        while first_right * first_right <= c:
            first_right += 2
        anchor = first_right - 2
        for _ in range(50):
            base, slope = self.split(c, anchor), -1
            for d in range(first_right, c + 1, 2):
                run = <double>(d - anchor) * (d + anchor)
                if base + slope * run >= 1:  # No later point is above 1.
                    break
                if base + slope * run < self.split(c, d):
                    slope = (self.split(c, d) - base) / run
            highest, value = anchor, base + slope * (c - anchor * anchor)
            for d in range(c & 1, first_right, 2):
                lifted = self.split(c, d) + slope * (c - d * d)
                if lifted > value:
                    highest, value = d, lifted
            if highest == anchor:
                break
            anchor = highest
        return min(value, 1.0)

    cdef double parabola(self, double curve, double vertex, double low, double high) noexcept:
        """A bound on E[V(C)], for a mean from `low` to `high` and no more variance than that.

        It is the mean of the lowest parabola of this shape that lies above V. That mean is convex
        in the mean of C, so it is largest at an end. `vertex` must not exceed `size`.
        """
        cdef double base = self.beyond - curve * (self.size - vertex) ** 2
        cdef int c
        for c in range(self.size):
            base = max(base, self.values[c] - curve * (c - vertex) * (c - vertex))
        return base + curve * max(low + (low - vertex) ** 2, high + (high - vertex) ** 2)

    cdef double expectation(self, double low, double high):
        def at_best_vertex(double log_curve):
            return least(
                lambda vertex: self.parabola(exp(log_curve), vertex, low, high),
                -self.size,
                self.size,
            )

        return least(at_best_vertex, log(0.01) - 2 * log(self.size), 0)


cdef double least(function, double start, double end):
    """The least value that a golden-section search sees."""
    cdef double left = end - GOLDEN * (end - start), right = start + GOLDEN * (end - start)
    cdef double left_value = function(left), right_value = function(right)
    for _ in range(20):
        if left_value <= right_value:
            end, right, right_value = right, left, left_value
            left = end - GOLDEN * (end - start)
            left_value = function(left)
        else:
            start, left, left_value = left, right, right_value
            right = start + GOLDEN * (end - start)
            right_value = function(right)
    return min(left_value, right_value)


cdef Table table_of(values, double beyond):
    cdef Table table = Table(len(values), beyond)
    cdef int c
    for c in range(table.size):
        table.values[c] = values[c]
    return table


def step_bound(values, double beyond, int c):
    """V_j(c) for a cell that is not small, from the table of level j - 1."""
    return table_of(values, beyond).step(c)


def top_bound(values, double beyond, double low, double high):
    """The bound at the top level, from its table."""
    return table_of(values, beyond).expectation(low, high)


def worst_case(
    double epsilon, int thresh, double rnd, double low, double high, int top, bint under, bint over
):
    """A bound on the chance that a round is too low (`under`), too high (`over`) or either.

    It holds for every count that is mu 2**j with low <= mu <= high and j >= 1.
    """
    cdef double factor = 1 + epsilon, spread = max(min(3 * epsilon, 1.2), 1.5 * epsilon)
    cdef double worst = 0, least_mean, most_mean, estimate
    cdef int bottom = 0, j, c
    cdef Table table, below
    if not (0 < rnd <= 2 * thresh and thresh <= 2 * low <= 2 * high <= 2 * thresh and top >= 2):
        raise ValueError("the argument needs rnd <= 2 thresh, thresh/2 <= mu <= thresh, top >= 2")
    if ldexp(high, top) * (1 + spread) > MAX_SIZE:
        raise ValueError("the table is too large for the rounding allowance")
    # From `bottom` down every estimate is too high, since it is at least rnd.
    while ldexp(high, bottom) * factor * EDGE >= rnd:
        bottom -= 1
    table = Table(0, over)
    for j in range(bottom + 1, top + 1):
        least_mean, most_mean = ldexp(low, j), ldexp(high, j)
        if not over and j < top and rnd * factor >= most_mean * EDGE:
            continue  # Nor can an estimate be too low yet: the table stays 0.
        below = table
        table = Table(max(thresh, <int>(most_mean * (1 + spread) + 6 * sqrt(most_mean))) + 4, 1)
        for c in range(thresh):
            estimate = max(c, rnd)
            # At the top, a small cell also stands for every earlier stop.
            table.values[c] = (
                under and (j == top or estimate * factor < most_mean * EDGE)
                or over and estimate * EDGE > least_mean * factor
            )
        for c in range(thresh, table.size):
            table.values[c] = below.step(c)
        if 1 <= j < top:  # The formula itself may be this level's cell.
            for c in range(<int>ceil(least_mean), <int>floor(most_mean) + 1):
                worst = max(worst, table.at(c))
    worst = max(worst, table.expectation(ldexp(low, top), ldexp(high, top)))
    return min(worst + ROUNDING, 1.0)
