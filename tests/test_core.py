"""Each hashing kernel against its twin."""

import random
from array import array
from collections import Counter

import pytest
import twins

from fastmc._core import (
    Hash,
    ModelStore,
    PrefixSlice,
    compute_iter,
    failure_bound,
    gallop,
    log_sat_search,
)

pytestmark = pytest.mark.kernels


def new_hash(width, seed=1, round_number=0, densities=()):
    return Hash(width, seed, round_number, densities, lambda: None)


def piece(points, hashed, level, index):
    rows = [hashed.row(i) for i in range(level)]
    flipped = [(c, odd ^ (index >> (level - 1 - i) & 1)) for i, (c, odd) in enumerate(rows)]
    return twins.satisfying(points, flipped)


@pytest.mark.parametrize("width", [0, 1, 63, 64, 65, 255, 256, 700])
@pytest.mark.parametrize(("seed", "round_number"), [(0, 0), (7, 3), (2**64 - 1, 2**64 - 1)])
def test_rows_come_from_philox_in_any_order(width, seed, round_number):
    densities = [32768, 9000, 64]
    hashed = new_hash(width, seed, round_number, densities)
    for index in (5, 0, 2, 300, 1, 3):
        density = densities[index] if index < 3 else None
        assert hashed.row(index) == twins.row(width, seed, round_number, index, density)


def test_every_short_row_is_about_equally_likely():
    rows = Counter(str(new_hash(3, seed).row(1)) for seed in range(8000))
    assert len(rows) == 16
    assert sum((seen - 500) ** 2 / 500 for seen in rows.values()) < 45


@pytest.mark.parametrize("seed", range(30))
def test_a_slice_has_the_solutions_of_its_rows(seed):
    width = seed % 9 + 1
    hashed, everything = new_hash(width, seed), set(range(1 << width))
    for level in (width + 2, 0, width // 2, width):
        prefix = PrefixSlice(hashed, level)
        cell = piece(everything, hashed, level, 0)
        assert prefix.consistent == bool(cell)
        assert twins.satisfying(everything, map(prefix.row, range(level))) == cell
        if cell:
            free = sum(1 << column for column in prefix.free_columns)
            assert len({point & free for point in cell}) == len(cell) == 1 << free.bit_count()
            deeper = twins.satisfying(cell, [prefix.row(level)])
            assert deeper == piece(everything, hashed, level + 1, 0)


def test_a_slice_of_several_words_is_solved_by_its_pivots():
    hashed = new_hash(200, 5)
    prefix = PrefixSlice(hashed, 150)
    point = sum(random.Random(column).getrandbits(1) << column for column in prefix.free_columns)
    for columns, parity in map(prefix.row, range(150)):
        [pivot] = set(columns) - set(prefix.free_columns)
        point |= (sum(point >> column & 1 for column in columns) + parity) % 2 << pivot
    assert piece({point}, hashed, 150, 0) == {point}


@pytest.mark.parametrize("width", [5, 63, 64, 130])
def test_the_store_knows_which_piece_holds_each_model(width):
    rng = random.Random(width)
    hashed = new_hash(width, width)
    store = ModelStore(hashed, array("i", range(2, width + 2)))
    points = list({rng.getrandbits(width) for _ in range(200)})
    for point in points:
        if point % 2:
            store.add((None, True, *(bool(point >> i & 1) for i in range(width))))
        else:
            store.add_bits(point)
    assert [store.bits(at) for at in range(len(store))] == points
    for level, index in [(0, 0), (1, 1), (3, 0), (3, 1), (4, 1)]:
        found = {points[at] for at in store.inside(level, index)}
        assert found == piece(set(points), hashed, level, index)
    expected = [-(i + 2) if points[3] >> i & 1 else i + 2 for i in (0, 4)]
    assert store.blocking_clause(3, array("i", [0, 4])) == expected


@pytest.mark.parametrize("seed", range(150))
def test_log_sat_search_agrees_with_linear_search(seed):
    rng = random.Random(seed)
    hashed, thresh = new_hash(10, seed), rng.choice((1, 2, 5, 20))
    points = set(rng.sample(range(1024), rng.choice((0, 1, 19, 20, 300, 1024))))
    search = log_sat_search(thresh, rng.randint(0, 13))
    answer, _ = twins.drive(search, lambda *cell: len(piece(points, hashed, *cell)))
    assert answer == twins.round_answer(points, hashed.row, thresh)


@pytest.mark.parametrize("deepest", [-1, 0, 1, 17, 500, 999, 1000])
def test_a_gallop_brackets_the_last_filled_level_in_few_probes(deepest):
    guess, asked = twins.drive(gallop(1000), lambda level, _: level <= deepest)
    assert abs(guess - deepest) <= 0.5
    assert (guess < 0) == (deepest < 0)
    assert asked <= 25


@pytest.mark.parametrize("delta", [1, 0.2, 1e-3, 1e-30])
@pytest.mark.parametrize("pair", [(0.157, 0.169), (0.262, 0.169), (1 / 1024, 0.25), (1e-9, 1e-9)])
def test_compute_iter_is_the_least_that_exact_fractions_allow(pair, delta):
    rounds = compute_iter(*pair, delta)
    exact = twins.median_failure(rounds, *pair)
    assert rounds % 2 == 1
    assert exact <= delta
    assert rounds == 1 or twins.median_failure(rounds - 2, *pair) > delta
    assert failure_bound(rounds, *pair) == pytest.approx(float(exact), rel=1e-10, abs=0)


def test_no_number_of_rounds_helps_a_coin_toss():
    assert compute_iter(0.5, 0.1, 0.2) is None
