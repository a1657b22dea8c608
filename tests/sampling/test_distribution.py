"""Samples are models, and come with the right frequencies, alone and in pairs."""

import itertools
from collections import Counter

import brute_force
import formulas
import numpy
import pytest
from scipy.stats import chisquare

import fastmc
from fastmc import _tuning as tuned
from fastmc._sampling import hashing, walking

LEVEL = 1e-4
# One branch holds a single model and the other nearly all, which defeats a solver's random choices.
SKEWED = [[-1, 2], [-1, 3], [-1, 4], [1, 2, 3, 4], [1, -2, -3, -4]]
CASES = {
    "skewed": {"clauses": SKEWED, "num_vars": 5},
    "projected": {
        "clauses": [[-1, 5], [-1, 6], [1, 2, 7], [-2, 3, -5], [-7, 4, 3], [5, 6, -4]],
        "projection": [1, 2, 3, 4],
        "num_vars": 7,
    },
    "xors": {"clauses": SKEWED, "xors": [[2, 5, 6], [1, 3, -5, 7]], "num_vars": 7},
    "components": {"clauses": [[1, 2], [-3, 4, 5], [3, -4], [3, -5]], "num_vars": 5},
    "weighted": {
        "clauses": [*formulas.gate("and", 3, 1, 2, 0), [1, 2, 4], [-6, 1], [6, -1]],
        "weights": {1: 2, -1: 1, 3: 1, -3: 2, 5: 1, -5: 2, 6: 1, -6: 3, 7: 0, -7: 1},
        "num_vars": 7,
    },
}
CASES = {name: {"xors": [], "projection": None, **case} for name, case in CASES.items()}


def as_integers(samples):
    return (samples @ (1 << numpy.arange(samples.shape[1]))).tolist()


def p_values(drawn, case):
    weights = {model: w for model, w in brute_force.weighed_models(case).items() if w}
    assert set(drawn) <= set(weights)
    single = {model: float(weight / sum(weights.values())) for model, weight in weights.items()}
    double = {(a, b): single[a] * single[b] for a, b in itertools.product(single, repeat=2)}
    values = []
    for items, chances in ((drawn, single), (zip(drawn[::2], drawn[1::2], strict=True), double)):
        seen = Counter(items)
        expected = [seen.total() * chance for chance in chances.values()]
        values.append(chisquare([seen[item] for item in chances], expected).pvalue)
    return values


@pytest.fixture
def no_listing(monkeypatch):
    monkeypatch.setattr(tuned, "LOG2_LISTED", -1)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("engine", ["exact", "floats", "sweep", "montecarlo", "hashing"])
def test_exact_samplers(engine, name, monkeypatch):
    if engine == "floats":
        engine = "exact"
        monkeypatch.setattr(tuned, "MOST_INTEGER_BITS", 0)
    if engine == "sweep":
        engine = "exact"
        monkeypatch.setattr(tuned, "SEARCH_FIRST_VARIABLES", 0)
    samples = fastmc.sample(fastmc.Formula(**CASES[name]), 40_000, engine=engine, epsilon=0.01)
    assert samples.exact == ((engine, name) != ("hashing", "weighted"))
    assert (samples.drawn_by == "montecarlo") == (engine == "montecarlo")
    assert min(p_values(as_integers(samples), CASES[name])) > LEVEL


@pytest.mark.parametrize("name", CASES)
def test_cells(name, no_listing):
    samples = fastmc.sample(fastmc.Formula(**CASES[name]), 2400, engine="hashing", epsilon=0.1)
    assert (samples.exact, samples.drawn_by) == (False, "hashing")
    assert min(p_values(as_integers(samples), CASES[name])) > LEVEL


@pytest.mark.parametrize("name", CASES)
def test_the_tests_reject_biased_samplers(name):
    drawn = as_integers(fastmc.sample(fastmc.Formula(**CASES[name]), 4800))
    leaning = [
        min(a, b) if i % 3 == 0 else a
        for i, (a, b) in enumerate(zip(drawn[::2], drawn[1::2], strict=True))
    ]
    assert p_values(leaning, CASES[name])[0] < LEVEL
    repeating = [drawn[i - (i % 8 == 1)] for i in range(2400)]
    assert p_values(repeating, CASES[name])[1] < LEVEL


@pytest.mark.parametrize("engine", ["auto", "montecarlo", "hashing"])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.kernels
def test_random_formulas_give_all_their_models_and_nothing_else(engine, weighted):
    for seed in range(150):
        case = formulas.weighted_case(seed, ("1", "2", "0"), 7)
        case = case if weighted else formulas.small_case(seed, 9)
        weights = {model: w for model, w in brute_force.weighed_models(case).items() if w}
        n = int(20 * sum(weights.values()) / min(weights.values())) if weights else 5
        formula = fastmc.Formula(**case)
        samples = fastmc.sample(formula, n, engine=engine, seed=seed)
        assert set(as_integers(samples)) == set(weights), seed
        full = fastmc.sample(formula, 5, engine=engine, seed=seed, full=True)
        everything = brute_force.models(case["num_vars"], case["clauses"], case["xors"])
        assert set(as_integers(full)) <= everything, seed
        assert (full[:, [v - 1 for v in samples.variables]] == samples[:5]).all(), seed


def satisfies(samples, clauses, xors=()):
    def values(literals):
        return samples[:, numpy.abs(literals) - 1] == (numpy.array(literals) > 0)

    return all(values(clause).any(1).all() for clause in clauses) and all(
        (values(xor).sum(1) % 2).all() for xor in xors
    )


@pytest.mark.kernels
def test_a_counted_component_stays_exact_beside_one_that_is_drawn_by_rejection():
    path, _ = formulas.no_adjacent_zeros(40)
    clauses = formulas.random_cnf(120, 110) + [[a + 200, b + 200] for a, b in path]
    samples = fastmc.sample(clauses, 4000)
    assert samples.drawn_by == "montecarlo" and satisfies(samples, clauses)
    assert samples[:, 200].mean() == pytest.approx((5**0.5 - 1) / 2, abs=0.03)


@pytest.mark.kernels
def test_values_that_need_gaussian_elimination_are_completed():
    chance = numpy.random.default_rng(1)
    xors = [(1 + numpy.flatnonzero(chance.random(120) < 0.5)).tolist() for _ in range(80)]
    samples = fastmc.sample([], 20, xors=xors)
    assert satisfies(samples, [], xors) and len(numpy.unique(samples, axis=0)) == 20


def test_a_search_too_large_to_record_is_left_to_the_others(monkeypatch):
    recorder = walking.Recorder
    monkeypatch.setattr(walking, "Recorder", lambda form, inner, most: recorder(form, inner, 2000))
    clauses = formulas.random_cnf(30, 60)
    samples = fastmc.sample(clauses, 50)
    assert samples.drawn_by == "montecarlo" and satisfies(samples, clauses)
    with pytest.raises(fastmc.MemoryLimitError):
        fastmc.sample(clauses, engine="exact")


@pytest.mark.parametrize(("level", "slots"), [(1, 1), (1, 3), (2, 1), (2, 2), (2, 4)])
def test_the_bound_on_cells_holds_over_every_hash(level, slots):
    models = [0, 1, 2, 4, 8, 3, 5, 6, 7]
    chances = dict.fromkeys(models, 0)
    for rows in itertools.product(range(32), repeat=level):
        cell = [x for x in models if all((row & (x | 16)).bit_count() % 2 == 0 for row in rows)]
        for model in cell:
            chances[model] += 1 / max(len(cell), slots)
    worst = max(chances.values()) / min(chances.values())
    assert 1 < worst <= 1 + hashing.unevenness(len(models) / 2**level, slots)


@pytest.mark.parametrize("epsilon", [1e-6, 0.05, 0.3, 16])
@pytest.mark.parametrize("estimate", [1, 50, 3**700], ids=["one", "few", "many"])
def test_the_chosen_cells_meet_epsilon(estimate, epsilon):
    level, slots = hashing.level_and_slots(estimate, 2 * estimate, epsilon)
    assert hashing.unevenness(2 * estimate / 2**level, slots) <= epsilon
