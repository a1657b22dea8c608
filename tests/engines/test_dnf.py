"""DNF, given as such or in Tseitin form, against brute force."""

import collections
import math
import random
from fractions import Fraction

import formulas
import kinds
import pytest
from scipy.stats import chisquare

import fastmc
from fastmc import _tuning as tuned
from fastmc._model.literals import split_clauses
from fastmc._model.loops import no_limit
from fastmc._model.problem import from_formula
from fastmc._simplify.tseitin import as_dnf

STYLES = ["flat", "root", "halves", "nested", "negations"]


@pytest.fixture
def any_size(monkeypatch):
    monkeypatch.setattr(tuned, "DNF_LEAST_LITERALS", 0)


def holds(result, truth):
    return Fraction(result.lower) <= truth <= Fraction(result.upper)


def random_terms(num_vars, number, size):
    rng = random.Random(number)
    return [formulas.literals(rng, num_vars, size) for _ in range(number)]


@pytest.mark.kernels
@pytest.mark.parametrize("engine", ["auto", "exact", "hashing", "montecarlo"])
def test_every_engine_agrees_with_brute_force(engine, any_size):
    for seed in range(150):
        case = kinds.dnf_case(seed, weighted=seed % 2)
        if engine == "hashing" and case.get("weights"):
            case["weights"] = {x: 1 + (x + seed) % 3 for x in case["weights"]}
        case["clauses"] = units = [[2]] * (seed % 5 == 0)
        options = {"engine": engine, "epsilon": 0.2, "delta": 1e-4}
        result = fastmc.count(kinds.formula_of(case), assumptions=[2] * len(units), **options)
        assert holds(result, kinds.count(case)), seed
        assert result.exact or engine in ("hashing", "montecarlo")


@pytest.mark.kernels
def test_what_is_taken_for_a_dnf_has_its_count():
    """The gates are damaged at random, so most of these are near misses."""
    taken = 0
    for seed in range(1500):
        rng = random.Random(seed)
        terms = [formulas.literals(rng, 4, rng.randint(1, 3)) for _ in range(rng.randint(2, 3))]
        clauses, shown = kinds.tseitin(terms, 4, rng.choice(STYLES[:4]))
        num_vars = max(abs(x) for clause in clauses for x in clause)
        for _ in range(rng.randint(0, 2)):
            clause = rng.choice(clauses)
            clause[rng.randrange(len(clause))] = formulas.literals(rng, num_vars, 1)[0]
        clauses = rng.sample(clauses, len(clauses) - rng.choice((0, 0, 1)))
        clauses += [formulas.literals(rng, num_vars, rng.randint(1, 2))] * (seed % 4 == 0)
        if seed % 3 == 0:
            shown = rng.sample(range(1, num_vars + 1), rng.randint(1, num_vars))
        formula = fastmc.Formula(clauses, projection=shown, num_vars=num_vars)
        if found := as_dnf(from_formula(formula), no_limit):
            taken, (problem, flat) = taken + 1, found
            case = {"num_vars": problem.num_vars, "clauses": [], "xors": []}
            case |= {"terms": list(split_clauses(flat)), "projection": problem.support()}
            assert kinds.count(case) * problem.factor == fastmc.count(formula).count, seed
    assert 200 < taken < 1200


@pytest.mark.parametrize("style", STYLES)
def test_a_rare_dnf_is_found_in_tseitin_form(style):
    terms = [[abs(x) if x % 7 else x for x in term] for term in random_terms(300, 900, 4)]
    terms = [[-x if x < 0 and x % 2 else x for x in term] for term in terms]
    weights = dict.fromkeys(range(1, 301), Fraction(1, 10**6))
    chances = [math.prod(weights[x] if x > 0 else 1 - weights[-x] for x in t) for t in terms]
    clauses, shown = kinds.tseitin(terms, 300, style)
    result = fastmc.count(clauses, projection=shown, weights=weights, epsilon=0.1, timeout=60)
    assert holds(result, sum(chances))  # The terms hardly ever meet.


def test_terms_that_fall_apart_are_counted_exactly_however_rare():
    terms = [[3 * i + 1, 3 * i + 2, 3 * i + 3] for i in range(500)]
    assert fastmc.count(fastmc.Formula.from_dnf(terms)).count == 8**500 - 7**500
    weights = dict.fromkeys(range(1, 1501), "1e-30")
    result = fastmc.count(fastmc.Formula.from_dnf(terms, weights=weights))
    assert result.exact and holds(result, 1 - (1 - Fraction(1, 10**90)) ** 500)


@pytest.mark.parametrize("weighted", [False, True])
def test_the_draws_fail_no_more_often_than_delta_allows(weighted):
    weights = {v: Fraction(v, 40) for v in range(1, 15)} if weighted else None
    formula = fastmc.Formula.from_dnf(random_terms(14, 40, 4), weights=weights)
    truth = Fraction(fastmc.count(formula, engine="exact").count)
    options = {"engine": "montecarlo", "epsilon": 0.05, "delta": 0.1}
    results = [fastmc.count(formula, seed=seed, **options) for seed in range(1000)]
    assert 20 < sum(not holds(result, truth) for result in results) <= 125  # delta allows 100
    assert float(sum(Fraction(each.count) for each in results) / truth) == pytest.approx(
        1000, 0.004
    )


@pytest.mark.kernels
def test_samples_follow_the_weights():
    case = {"num_vars": 5, "clauses": [], "xors": [], "projection": None}
    case["terms"] = [[1, 2], [2, -3], [1, 3, 4], [-5, 2, 1]]
    case["weights"] = {1: "0.3", -1: "0.7", 3: 2, -3: 1}
    rows = fastmc.sample(kinds.formula_of(case), 20_000, engine="montecarlo")
    seen = collections.Counter(map(tuple, ((2 * rows - 1) * rows.variables).tolist()))
    assert rows.exact and set(seen) == kinds.models(case)
    expected = [float(20_000 * kinds.count(case, [model]) / kinds.count(case)) for model in seen]
    assert chisquare(list(seen.values()), expected).pvalue > 0.001


def test_a_term_far_lighter_than_the_others_keeps_its_share():
    formula = fastmc.Formula.from_dnf([[1, 2], [-1, *range(3, 200)]])
    result = fastmc.count(formula, engine="montecarlo", epsilon=0.02, delta=0.001)
    assert holds(result, 2**197 + 2)


@pytest.mark.kernels
def test_circuits_and_full_samples_have_just_the_models(any_size):
    for seed in range(100):
        case = kinds.dnf_case(seed)
        formula, models = kinds.formula_of(case), kinds.models(case)
        assert set(fastmc.compile(formula).models()) == models, seed
        rows = fastmc.sample(formula, 20, full=True, engine=("auto", "exact", "hashing")[seed % 3])
        full = {tuple(row) for row in ((2 * rows - 1) * rows.variables).tolist()}
        assert bool(full) == bool(models)
        assert full <= kinds.models(case | {"projection": None}), seed


def test_a_stopped_count_claims_nothing_of_the_complement():
    formula = fastmc.Formula.from_dnf(random_terms(200, 2000, 30))
    with pytest.raises(fastmc.TimeLimitError) as stop:
        fastmc.count(formula, engine="exact", timeout=0.5)
    assert stop.value.progress.lower <= 2000 << 170


def test_one_seed_gives_one_answer_for_any_jobs():
    formula = fastmc.Formula.from_dnf(random_terms(500, 20_000, 16))
    options = {"epsilon": 0.02, "engine": "montecarlo"}
    assert len({fastmc.count(formula, jobs=jobs, **options).count for jobs in (1, 2)}) == 1
