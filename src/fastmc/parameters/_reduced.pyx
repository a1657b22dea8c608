"""The paper's reduced problem, in terms of rnd = (1 + epsilon) a_U thresh / 2.

`rho` bounds a cell's variance over its mean: 1 for dense rows. Cantelli's inequality then holds
with thresh / rho in place of thresh.
"""

from libc.math cimport exp, log, log1p, sqrt

from fastmc._core cimport median_failure

cdef double GOLDEN = (sqrt(5) - 1) / 2


cdef inline double cantelli(double distance, double mean) noexcept:
    return 1 / (1 + distance * distance * mean)


cdef double lower_bound(double epsilon, double scale, double a_upper, int k_down) noexcept:
    cdef double a = (1 + epsilon) * (1 + epsilon) / 2 * a_upper
    cdef double top = a * k_down
    cdef double stopped = cantelli(1 - 1 / top, top * scale) if top > 1 else 1
    return stopped + (cantelli(epsilon / (1 + epsilon), a * scale) if k_down == 2 else 0)


cdef double upper_bound(double epsilon, double scale, double a_upper) noexcept:
    if a_upper >= 1:
        return 1
    return cantelli(min(1 / a_upper - 1, epsilon), a_upper * scale / 2)


def bounds(double epsilon, double thresh, double rnd, double rho=1):
    """(p_L, p_U), for any rnd from thresh / 2 up."""
    cdef double a_upper = 2 * rnd / ((1 + epsilon) * thresh), scale = thresh / rho
    return (
        min(lower_bound(epsilon, scale, a_upper, 1), lower_bound(epsilon, scale, a_upper, 2)),
        upper_bound(epsilon, scale, a_upper),
    )


cdef double steer(int rounds, double p) noexcept:
    """The log of the median's failure, but still rising past p = 1/2, where that flattens out."""
    if rounds == 1 or p <= 0.5:
        return median_failure(rounds, p)
    return log(0.5 + (p - 0.5) * rounds)


cdef double score(double epsilon, double scale, double a_upper, int k_down, int rounds) noexcept:
    cdef double low = steer(rounds, lower_bound(epsilon, scale, a_upper, k_down))
    cdef double high = steer(rounds, upper_bound(epsilon, scale, a_upper))
    return max(low, high) + log1p(exp(min(low, high) - max(low, high)))


def best_rnd(double epsilon, double thresh, int rounds, double rho=1):
    """The real rnd that makes the median fail least, by golden-section search on log a_U.

    The two values of k_L are searched apart, since their minimum has two valleys.
    """
    cdef double scale = thresh / rho, best = 1e300, best_a = 1
    cdef double start, end, left, right, left_score, right_score
    cdef int k_down
    for k_down in range(1, 3):
        start, end = max(-log1p(epsilon), log(2.0 / k_down) - 2 * log1p(epsilon)), 0
        if start >= end:
            continue
        left, right = end - GOLDEN * (end - start), start + GOLDEN * (end - start)
        left_score = score(epsilon, scale, exp(left), k_down, rounds)
        right_score = score(epsilon, scale, exp(right), k_down, rounds)
        for _ in range(36):
            if left_score <= right_score:
                end, right, right_score = right, left, left_score
                left = end - GOLDEN * (end - start)
                left_score = score(epsilon, scale, exp(left), k_down, rounds)
            else:
                start, left, left_score = left, right, right_score
                right = start + GOLDEN * (end - start)
                right_score = score(epsilon, scale, exp(right), k_down, rounds)
        if left_score < best:
            best, best_a = left_score, exp(left)
    return (1 + epsilon) * best_a * thresh / 2
