"""Over many seeds, the share of answers out of tolerance is within delta."""

from pathlib import Path

import formulas
import pytest
from twins import pass_the_turn

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.exact.engine import ExactEngine

KNOWN = {
    "fibonacci": ({"source": formulas.no_adjacent_zeros(16)[0]}, 2584),
    "subcube": ({"source": [[v, -v] for v in range(1, 11)] + [[11], [-12]]}, 1024),
    "projected xor": (
        {"source": formulas.triples(5), "xors": [[1, 4, 16]], "projection": range(1, 13)},
        7**4,
    ),
}
METHODS = [
    {},
    {"sparse": True},
    {"method": "sequential"},
    {"method": "tight"},
    {"method": "approxmc6"},
    {"method": "approxmc7", "epsilon": 4},
    {"method": "tight", "epsilon": 4},
]


@pytest.mark.parametrize("options", METHODS, ids=str)
@pytest.mark.parametrize("name", KNOWN)
def test_coverage(name, options):
    formula, truth = KNOWN[name]
    results = [fastmc.count(**formula, **options, seed=s, simplify=False) for s in range(200)]
    misses = sum(not result.lower <= truth <= result.upper for result in results)
    assert misses <= 0.2 * len(results)
    assert not any(result.exact for result in results)


@pytest.mark.parametrize("engine", ["exact", "hashing", "montecarlo", "auto"])
def test_coverage_of_each_engine_over_2000_seeds(engine, monkeypatch):
    """Without its extra hits Monte Carlo has no slack, and without the exact engine auto draws."""
    monkeypatch.setattr(tuned, "FEWEST_HITS", 1)
    monkeypatch.setattr(tuned, "HITS_IF_CHEAP", 1)
    if engine == "auto":
        monkeypatch.setattr(ExactEngine, "advance", pass_the_turn)
    cases = [KNOWN["fibonacci"], KNOWN["projected xor"]]
    misses = 0
    for seed in range(2000):
        formula, truth = cases[seed % 2]
        result = fastmc.count(**formula, engine=engine, seed=seed)
        assert result.exact == (engine == "exact")
        misses += not result.lower <= truth <= result.upper
    assert misses <= (0 if engine == "exact" else 0.2 * 2000)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("engine", ["hashing", "montecarlo"])
def test_estimates_are_centred_on_the_count(engine, weighted):
    """The tolerance is so wide that coverage alone would pass estimates that are 20% too high."""
    clauses, weights = formulas.triples(4), {1: 2, -1: 1} if weighted else None
    truth = 7**3 * (11 if weighted else 7)
    results = [fastmc.count(clauses, weights=weights, engine=engine, seed=s) for s in range(60)]
    assert {result.answered_by for result in results} == {engine}
    assert sum(float(result.count) for result in results) / 60 == pytest.approx(truth, rel=0.08)
    narrow = fastmc.count(clauses, weights=weights, engine=engine, epsilon=0.15, delta=0.05)
    assert narrow.lower <= truth <= narrow.upper < 1.33 * float(narrow.lower)


def test_coverage_at_a_small_delta_after_simplification():
    path = Path(__file__).parents[2] / "examples/products.cnf"
    truth = len({a * b for a in range(256) for b in range(256)})
    results = [fastmc.count(path, delta=0.01, seed=seed, engine="hashing") for seed in range(4)]
    assert not results[0].exact
    assert all(result.lower <= truth <= result.upper for result in results)


@pytest.mark.parametrize("method", ["flexmc", "tight", "approxmc6"])
def test_fewer_models_than_thresh_are_counted_exactly(method):
    thresh = fastmc.parameters.choose(method=method).thresh
    for size in (0, 1, thresh - 1, thresh):
        clauses = [[-v if a >> (v - 1) & 1 else v for v in range(1, 8)] for a in range(size, 128)]
        result = fastmc.count(clauses, method=method, simplify=False)
        assert result.exact == (size < thresh)
        assert size == thresh or result.count == result.lower == result.upper == size


@pytest.mark.parametrize("size", [1, 2, 3])
def test_a_fractional_median_is_made_an_integer_without_leaving_the_tolerance(size):
    clauses = [[-v if a >> (v - 1) & 1 else v for v in (1, 2, 3)] for a in range(size, 8)]
    options = {"method": "approxmc7", "epsilon": 1.9, "delta": 0.001, "simplify": False}
    for seed in range(5):
        result = fastmc.count(clauses, seed=seed, **options)
        assert size / 2.9 <= result.count <= size * 2.9


def test_counts_beyond_any_float_stay_integers():
    result = fastmc.count(formulas.triples(8), num_vars=5024, delta=0.001, simplify=False)
    assert result.count % 2**5000 == 0
    assert result.lower <= 7**8 << 5000 <= result.upper
    assert result.log2 == pytest.approx(5022.46, abs=0.85)


def test_no_estimate_exceeds_the_number_of_assignments():
    clauses = [list(range(1, 9))]
    assert max(fastmc.count(clauses, seed=s, simplify=False).count for s in range(100)) == 256
