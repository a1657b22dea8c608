"""The worst-case analysis: against linear programs, exact hashing and simulation."""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache

import make_tight_table
import numpy as np
import pytest
import twins
from scipy.optimize import linprog

from fastmc.parameters import choose
from fastmc.parameters._induction import step_bound, top_bound, worst_case
from fastmc.parameters._tight import entries


def best_law(payoffs, equal, at_most=()):
    """The largest mean payoff of any distribution whose moments are as given."""
    equal = [([1] * len(payoffs), 1), *equal]
    sides = {"A_eq": [row for row, _ in equal], "b_eq": [value for _, value in equal]}
    if at_most:
        sides |= {"A_ub": [row for row, _ in at_most], "b_ub": [value for _, value in at_most]}
    return -linprog([-payoff for payoff in payoffs], **sides).fun


def step_program(value_of, c):
    gaps = range(c % 2, c + 1, 2)
    payoffs = [(value_of((c + d) // 2) + value_of((c - d) // 2)) / 2 for d in gaps]
    return best_law(payoffs, [([d * d for d in gaps], c)])


def top_program(value_of, mean, most):
    counts = range(most)
    spread = [([(c - mean) ** 2 for c in counts], mean)]
    return best_law([value_of(c) for c in counts], [(list(counts), mean)], spread)


@pytest.mark.parametrize("seed", range(25))
def test_each_step_equals_its_linear_program(seed):
    rng = random.Random(seed)
    values = [rng.choice((0, 1, rng.random(), rng.random() / 10)) for _ in range(40)]
    for c in (1, 2, 3, 4, 9, rng.randint(5, 40), rng.randint(40, 70)):
        exact = step_program(lambda count: values[count] if count < 40 else 1, c)
        assert step_bound(values, 1, c) == pytest.approx(exact, abs=1e-7)


@pytest.mark.parametrize("seed", range(10))
def test_the_top_parabola_lies_just_above_its_linear_program(seed):
    rng = random.Random(seed)
    values = [min(1, ((c - 40) / 25) ** 2 + rng.random() / 20) for c in range(80)]
    low = rng.uniform(30, 50)
    means = (low, low + 0.1, low + 0.2)
    exact = max(top_program(lambda c: values[c] if c < 80 else 1, mean, 300) for mean in means)
    assert exact - 1e-7 <= top_bound(values, 1, low, low + 0.2) <= exact + 0.005


def adversary(epsilon, thresh, rnd, mu, top, under, over):
    """The whole induction at one mu, by linear programs, with nothing cut off."""

    @cache
    def value_of(level, c):
        mean = mu * 2.0**level
        if c < thresh:
            estimate = max(c, rnd)
            too_low = level == top or estimate * (1 + epsilon) < mean
            return (under and too_low) or (over and estimate > mean * (1 + epsilon))
        if rnd > mean * (1 + epsilon):
            return over
        return step_program(lambda count: value_of(level - 1, count), c)

    return top_program(lambda c: value_of(top, c), mu * 2**top, round(3 * mu * 2**top))


@pytest.mark.parametrize("side", [(True, False), (False, True), (True, True)])
@pytest.mark.parametrize(("epsilon", "thresh", "rnd", "mu"), [(2, 5, 2.75, 3.3), (0.8, 8, 4.5, 7)])
def test_the_kernel_agrees_with_an_induction_by_linear_programs(epsilon, thresh, rnd, mu, side):
    exact = adversary(epsilon, thresh, rnd, mu, 2, *side)
    assert exact - 1e-7 <= worst_case(epsilon, thresh, rnd, mu, mu, 2, *side) <= exact + 0.02


def dense_induction(epsilon, thresh, rnd, mu, top, under, over):
    """The same adversary for larger tables, trying every law on two values of |D|."""
    counts = np.arange(round(1.6 * mu * 2**top))
    values = np.full(len(counts), float(over))
    for level in range(-3 - math.ceil(math.log2(1 + epsilon)), top + 1):
        mean, below = mu * 2.0**level, values
        estimate = np.maximum(counts, rnd)
        too_low, too_high = estimate * (1 + epsilon) < mean, estimate > mean * (1 + epsilon)
        values = (under * too_low | over * too_high).astype(float)
        for c in counts[thresh:]:
            gaps = np.arange(c % 2, c + 1, 2)
            payoffs, x = (below[(c + gaps) // 2] + below[(c - gaps) // 2]) / 2, gaps**2
            left, right = x <= c, x > c
            weights = (c - x[left, None]) / (x[right] - x[left, None])
            mixed = (1 - weights) * payoffs[left, None] + weights * payoffs[right]
            values[c] = mixed.max() if right.any() else payoffs[0]
    return top_program(values.__getitem__, mu * 2**top, len(counts))


def entry_at(epsilon, thresh):
    return min(entries(epsilon), key=lambda entry: abs(entry.thresh - thresh))


@pytest.mark.parametrize(("epsilon", "thresh"), [(0.8, 19), (0.8, 20), (2, 5), (0.5, 45)])
def test_independent_code_stays_within_sampled_entries(epsilon, thresh):
    entry, largest = entry_at(epsilon, thresh), 0
    for mu, _ in make_tight_table.spans(entry.thresh, 96)[5::20]:
        top = make_tight_table.top_level(epsilon, entry.thresh, mu)
        case = (epsilon, entry.thresh, entry.rnd, mu, top)
        sides = [(True, False), (False, True), (True, True)]
        under, over, either = (dense_induction(*case, *side) for side in sides)
        assert any(under <= low and over <= high for low, high in entry.corners)
        largest = max(largest, either)
    assert 0.7 * entry.p_either <= largest <= entry.p_either


@pytest.mark.parametrize(("epsilon", "thresh"), [(0.8, 19), (0.8, 38), (0.4, 74), (13, 1), (3, 9)])
def test_the_generator_gives_the_shipped_entries(epsilon, thresh):
    entry = entry_at(epsilon, thresh)
    either, corners = make_tight_table.prove(epsilon, entry.thresh, entry.rnd)
    assert either <= entry.p_either <= either + 2e-6
    for fresh, stored in zip(corners, entry.corners, strict=True):
        assert all(a <= b <= a + 2e-6 for a, b in zip(fresh, stored, strict=True))


def assert_within(entry, under, over):
    assert under + over <= entry.p_either
    assert any(under <= low and over <= high for low, high in entry.corners)


def exact_failure(points, width, entry):
    """(too low, too high) over all hashes. A row that keeps the whole cell only adds a level."""
    rows = [(mask, odd) for mask in range(1 << width) for odd in (0, 1)]

    @cache
    def splits(cell):
        return Counter(frozenset(p for p in cell if (p & m).bit_count() % 2 == o) for m, o in rows)

    @cache
    def failure(cell, level):
        mean, factor = Fraction(len(points), 2**level), 1 + Fraction(entry.epsilon)
        if entry.rnd > mean * factor:
            return 0, 1
        if len(cell) < entry.thresh:
            estimate = Fraction(max(len(cell), entry.rnd))
            return estimate * factor < mean, estimate > mean * factor
        parts = [(times, failure(part, level + 1)) for part, times in splits(cell).items()]
        return [Fraction(sum(n * pair[side] for n, pair in parts), len(rows)) for side in (0, 1)]

    return failure(frozenset(points), 0)


@pytest.mark.parametrize(("epsilon", "thresh"), [(13, 1), (4, 2), (2, 5), (1, 10), (0.8, 14)])
def test_the_exact_failure_over_all_hashes_is_within_the_bound(epsilon, thresh):
    entry, rng, worst = entry_at(epsilon, thresh), random.Random(0), 0
    width = 4 if thresh < 8 else 5
    for size in range(entry.thresh, 2**width + 1, width - 3):
        for points in (range(size), rng.sample(range(2**width), size)):
            under, over = exact_failure(points, width, entry)
            assert_within(entry, under, over)
            worst = max(worst, under + over)
    assert worst > entry.p_either / 20


def solution_sets():
    rng = np.random.default_rng(0)
    for bits in (5, 6, 10):
        yield np.arange(1 << bits)
    for cosets, bits in [(3, 4), (3, 8), (5, 6), (7, 3), (11, 5)]:
        yield (rng.choice(1 << 12, cosets, False)[:, None] << bits | np.arange(1 << bits)).ravel()
    for size in (35, 137, 700):
        yield rng.choice(1 << 20, size, False)


@pytest.mark.parametrize("thresh", [19, 38])
def test_simulation_on_cubes_cosets_and_random_sets_is_within_the_bound(thresh):
    entry, rng = entry_at(0.8, thresh), np.random.default_rng(1)
    parity = np.zeros(1, bool)
    for _ in range(20):
        parity = np.concatenate([parity, ~parity])
    for points in solution_sets():
        shares = []
        for _ in range(600):
            cell, level = points, 0
            while len(cell) >= entry.thresh:
                cell = cell[parity[cell & rng.integers(1 << 20)] == rng.integers(2)]
                level += 1
            shares.append(max(len(cell), entry.rnd) * 2**level / len(points))
        assert_within(entry, np.mean(np.less(shares, 1 / 1.8)), np.mean(np.greater(shares, 1.8)))


@pytest.mark.parametrize(("e", "d", "most"), [(0.8, 0.2, 20), (0.8, 0.001, 250), (0.4, 0.001, 900)])
def test_it_needs_few_calls(e, d, most):
    chosen = choose(e, d, method="tight", objective="calls")
    assert chosen.rounds * chosen.thresh <= most


def test_it_meets_delta_and_never_costs_more_than_flexmc():
    for e, d in itertools.product((0.05, 0.1, 0.33, 0.8, 0.99, 5, 99), (1, 0.2, 0.01, 1e-12)):
        ours, theirs = choose(e, d, method="tight", objective="calls"), choose(e, d)
        assert ours.rounds * ours.thresh <= theirs.rounds * theirs.thresh
        if (ours.rounds, ours.thresh, ours.rnd) != (theirs.rounds, theirs.thresh, theirs.rnd):
            entry = entry_at(e, ours.thresh)
            assert (entry.thresh, entry.rnd) == (ours.thresh, ours.rnd)
            assert entry.epsilon <= e
            apart = max(twins.median_failure(ours.rounds, *corner) for corner in entry.corners)
            assert apart <= d or (ours.rounds == 1 and entry.p_either <= d)
