"""Sparse rows keep a cell's variance within rho times its mean."""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction

import pytest

from fastmc._core import DENSITY_SCALE
from fastmc.parameters._densities import sparse_densities

RHO = 1.1


def densities(width, capacity):
    scaled = sparse_densities(width, capacity, RHO, lambda: None)
    return [Fraction(density, DENSITY_SCALE) for density in scaled]


def dispersions(distances, rows):
    """Variance over mean at each level, given a point's mean number of others at each distance."""
    agree = dict.fromkeys(distances, 1.0)
    for level, p in enumerate(rows, 1):
        agree = {w: chance * (1 + float(1 - 2 * p) ** w) / 2 for w, chance in agree.items()}
        others = sum(number * (agree[w] - 2.0**-level) for w, number in distances.items())
        yield level, 1 - 2.0**-level + others


def ball(width, radius):
    """From a point of weight a, one of weight b that shares c ones is a + b - 2c away."""
    size, distances = sum(math.comb(width, a) for a in range(radius + 1)), Counter()
    for a, b, c in itertools.product(range(radius + 1), repeat=3):
        if c <= min(a, b) and a + b > 2 * c:
            pairs = math.comb(width, a) * math.comb(a, c) * math.comb(width - a, b - c)
            distances[a + b - 2 * c] += pairs / size
    return size, distances


def subcube(bits):
    return 2**bits, {w: math.comb(bits, w) for w in range(1, bits + 1)}


def random_set(bits, size):
    points = random.Random(bits).sample(range(1 << bits), size)
    apart = Counter((a ^ b).bit_count() for a, b in itertools.permutations(points, 2))
    return size, {w: number / size for w, number in apart.items()}


@pytest.mark.parametrize("width", [30, 100, 400])
@pytest.mark.parametrize("capacity", [16, 256])
def test_the_exact_variance_is_within_rho_wherever_the_proof_looks(width, capacity):
    rows, largest = densities(width, capacity), 0
    sets = [ball(width, radius) for radius in (1, 2, 5, width // 10)]
    sets += [subcube(bits) for bits in (4, 12, width // 2, width)]
    sets += [random_set(bits, 300) for bits in (9, 14, 30)]
    for size, distances in sets:
        for level, dispersion in dispersions(distances, rows):
            if size <= capacity * 2**level:
                largest = max(largest, dispersion)
    assert 1 < largest <= RHO


def ball_bound(width, capacity, rows):
    """The kernel's twin, in exact fractions."""
    room, total = capacity * 2 ** len(rows), Fraction(1)
    for w in range(1, width + 1):
        taken = min(room, math.comb(width, w))
        agree = math.prod((1 + (1 - 2 * p) ** w) / 2 for p in rows)
        total += taken * (agree - Fraction(1, 2 ** len(rows)))
        room -= taken
    return total


def test_each_density_is_about_the_least_that_the_bound_allows():
    rows = densities(40, 64)
    for level in range(1, 41):
        assert ball_bound(40, 64, rows[:level]) <= RHO
        thinner = [*rows[: level - 1], rows[level - 1] - Fraction(2, 1024)]
        assert ball_bound(40, 64, thinner) > RHO


def test_rows_thin_out_on_a_large_support():
    rows = densities(10_000, 256)
    assert all(0 < p <= 0.5 for p in rows)
    assert max(rows[2000:]) < 0.05
