"""Compiling, and each kernel that answers a circuit's queries."""

import itertools

import families
import formulas
import numpy as np
import pytest

import fastmc

FORMULAS = {"diagrams": families.grid(10, 30)[0]["clauses"], "search": formulas.random_cnf(45, 100)}


@pytest.fixture(scope="module")
def circuit():
    return fastmc.compile(FORMULAS["diagrams"])


@pytest.mark.parametrize("name", FORMULAS)
def test_compiling(benchmark, name):
    assert benchmark.pedantic(fastmc.compile, (FORMULAS[name],), rounds=3).count().count


def test_a_count_under_assumptions(benchmark, circuit):
    assert benchmark(circuit.count, assumptions=[-1, -50, -100, -150, -200]).count


@pytest.mark.parametrize("weights", [None, {1: 0.3}], ids=["int", "float"])
def test_marginals(benchmark, circuit, weights):
    assert benchmark(circuit.marginals, weights=weights)[1]


def test_many_cases(benchmark, circuit):
    matrix = np.random.default_rng(1).random((64, 2 * circuit.num_vars))
    assert len(benchmark(circuit.evaluate, matrix).log_counts) == 64


def test_listing_models(benchmark, circuit):
    assert benchmark(lambda: len(list(itertools.islice(circuit.models(), 10_000)))) == 10_000
