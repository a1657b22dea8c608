"""The hashing kernels and the parameter search."""

import random
from array import array

import pytest
import twins

from fastmc._core import Hash, ModelStore, PrefixSlice, compute_iter, gallop, log_sat_search
from fastmc.parameters import choose
from fastmc.parameters._densities import sparse_densities
from fastmc.parameters._induction import worst_case


def new_hash(width, densities=()):
    return Hash(width, 1, 0, densities, lambda: None)


@pytest.mark.parametrize("densities", [(), [3000] * 1000], ids=["dense", "sparse"])
def test_rows(benchmark, densities):
    assert benchmark(lambda: new_hash(1000, densities).row(999))[0]


def test_prefix_slice(benchmark):
    assert len(benchmark(lambda: PrefixSlice(new_hash(1000), 900)).free_columns) == 100


def test_checking_stored_models(benchmark):
    store, rng = ModelStore(new_hash(1000), array("i", range(1, 1001))), random.Random(0)
    for _ in range(2000):
        store.add_bits(rng.getrandbits(1000))
    assert benchmark(store.inside, 4, 0)


def test_level_search(benchmark):
    def search():
        guess, _ = twins.drive(gallop(5000), lambda level, _: level <= 3000)
        return twins.drive(log_sat_search(66, int(guess)), lambda level, _: 2**3000 >> level)[0]

    assert benchmark(search) == (2994, 64)


def test_compute_iter(benchmark):
    assert benchmark(compute_iter, 0.157, 0.169, 0.001) == 19


def test_densities(benchmark):
    assert len(benchmark(sparse_densities, 10_000, 256, 1.1, lambda: None)) == 10_000


def test_backward_induction(benchmark):
    assert benchmark(worst_case, 0.8, 19, 9.5, 12, 12.1, 4, True, True) < 0.2


@pytest.mark.parametrize("method", ["flexmc", "tight"])
@pytest.mark.parametrize(("epsilon", "delta"), [(0.8, 0.2), (0.8, 0.001), (0.01, 0.001)])
def test_parameter_search(benchmark, method, epsilon, delta):
    assert benchmark(choose, epsilon, delta, method=method).failure <= delta
