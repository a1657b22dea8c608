"""Weighted counts against sums in fractions, and the ways of giving weights."""

import decimal
import random
from decimal import Decimal
from fractions import Fraction

import brute_force
import formulas
import numpy
import pytest
from twins import pass_the_turn

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.hashing.chains import without_weights
from fastmc._engines.hashing.engine import HashingEngine
from fastmc._model.problem import from_formula


def holds(result, truth):
    return Fraction(result.lower) <= truth <= Fraction(result.upper)


@pytest.mark.parametrize("simplify", [True, False])
@pytest.mark.parametrize("sweeps_first", [True, False])
@pytest.mark.kernels
def test_the_exact_engine(simplify, sweeps_first, monkeypatch):
    if sweeps_first:
        monkeypatch.setattr(tuned, "SEARCH_FIRST_VARIABLES", 0)
    weightless = 0
    for seed in range(300):
        case = formulas.weighted_case(seed)
        result = fastmc.count(fastmc.Formula(**case), engine="exact", simplify=simplify)
        truth = brute_force.weighted_count(case)
        assert result.exact and holds(result, truth), seed
        assert Fraction(result.upper) - Fraction(result.lower) <= truth / 10**13, seed
        assert result.satisfiable == (brute_force.count(case) > 0), seed
        weightless += result.satisfiable and not truth
    assert weightless > 3


@pytest.mark.parametrize("simplify", [True, False])
@pytest.mark.parametrize(
    ("engine", "choices"),
    [("montecarlo", formulas.PLAIN_WEIGHTS), ("hashing", (*formulas.PLAIN_WEIGHTS, "0"))],
)
def test_the_estimating_engines(engine, choices, simplify):
    estimates = 0
    for seed in range(60):
        case = formulas.weighted_case(seed, choices, 8)
        if not (truth := brute_force.weighted_count(case)) and engine == "montecarlo":
            continue
        options = {"engine": engine, "simplify": simplify, "delta": 0.001, "seed": seed}
        result = fastmc.count(fastmc.Formula(**case), **options)
        assert holds(result, truth), seed
        estimates += result.answered_by == engine
    assert estimates > 10


@pytest.mark.parametrize("engine", ["montecarlo", "hashing"])
@pytest.mark.parametrize("scale", ["e-400", "e400"])
def test_estimates_far_outside_a_floats_range(engine, scale):
    weights = {x: f"{3 + x % 5}{scale}" for v in range(1, 7) for x in (v, -v)}
    case = {"clauses": formulas.triples(2), "xors": [], "projection": None, "num_vars": 6}
    result = fastmc.count(fastmc.Formula(**case, weights=weights), engine=engine, delta=0.001)
    assert result.answered_by == engine
    assert holds(result, brute_force.weighted_count({**case, "weights": weights}))


def test_monte_carlo_with_weights_800_orders_apart():
    weights = {1: "1e400", -1: "1e-400", 2: "1e-400", -2: "1", 3: "0.3", -3: "0.7"}
    case = {"clauses": [[-1, 2, 3]], "xors": [], "projection": None, "num_vars": 3}
    result = fastmc.count(fastmc.Formula(**case, weights=weights), engine="montecarlo", delta=1e-4)
    assert holds(result, brute_force.weighted_count({**case, "weights": weights}))


@pytest.mark.parametrize("engine", ["exact", "montecarlo", "hashing"])
@pytest.mark.kernels
def test_weights_on_more_variables(engine):
    for seed in range(40 if engine == "exact" else 6):
        rng = random.Random(seed)
        shown = rng.sample(range(1, 18), 17 - seed % 2 * 4)
        weights = {x: rng.choice(formulas.PLAIN_WEIGHTS) for v in shown for x in (v, -v)}
        case = {"clauses": formulas.random_cnf(17, 48, seed), "xors": [], "num_vars": 17}
        case |= {"projection": shown, "weights": weights}
        result = fastmc.count(fastmc.Formula(**case), engine=engine, delta=0.01)
        assert holds(result, brute_force.weighted_count(case)), seed


def test_chains_keep_the_count_within_their_share_of_epsilon():
    rounded = 0
    for seed in range(150):
        case = formulas.weighted_case(seed, ("0.3", "0.7", "0.51", "1"), 6)
        chained = without_weights(from_formula(fastmc.Formula(**case)), 1.3, 9, lambda: None)
        if chained and (truth := brute_force.weighted_count(case)):
            ratio = brute_force.problem_weighted_count(chained) / truth
            assert not chained.weights and 1 / 1.3 <= ratio <= 1.3, seed
            rounded += abs(ratio - 1) > 1e-9
    assert rounded > 20


def test_ganak(monkeypatch):
    monkeypatch.setattr(HashingEngine, "advance", pass_the_turn)
    answers = 0
    for seed in range(25):
        case = formulas.weighted_case(seed, formulas.PLAIN_WEIGHTS)
        if case["projection"] != [] and brute_force.count(case):  # Its 0 may be an underflow.
            result = fastmc.count(fastmc.Formula(**case), exact=60, simplify=False, timeout=60)
            assert float(result.count) == pytest.approx(brute_force.weighted_count(case)), seed
            answers += result.answered_by == "ganak"
    assert answers > 10


@pytest.mark.parametrize(
    "weight", [0.25, numpy.float32(0.25), Fraction(1, 4), Decimal("0.25"), "1/4", " 2.5E-1"]
)
def test_every_kind_of_number_is_a_weight(weight):
    result = fastmc.count([[1, 2]], weights={1: weight, 2: 3, -2: 1})
    assert (result.count, result.weighted) == (Decimal("3.25"), True)
    assert {type(number) for number in (result.count, result.lower, result.upper)} == {Decimal}


@pytest.mark.parametrize(
    "weights",
    [{1: -1}, {1: 2}, {0: 1}, {"1": 1}, {1: 1j}, {1: float("nan")}, {1: "1/0"}, {1: None}, [1]],
    ids=str,
)
def test_bad_weights_are_refused(weights):
    with pytest.raises(fastmc.InputError):
        fastmc.count([[1, 2]], weights=weights)


def test_the_callers_decimal_context_plays_no_part():
    weights = dict.fromkeys(range(1, 10), "0.123456789")
    expected = fastmc.count(formulas.triples(3), weights=weights).count
    with decimal.localcontext(decimal.Context(2, traps=[decimal.Inexact])):
        assert fastmc.count(formulas.triples(3), weights=weights).count == expected


def test_one_seed_gives_one_weighted_count_on_any_number_of_cores():
    clauses, weights = formulas.random_cnf(90, 130), dict.fromkeys(range(1, 91), 0.4)
    one, two = (fastmc.count(clauses, weights=weights, jobs=jobs) for jobs in (1, 2))
    assert (one.count, one.exact) == (two.count, False)


def test_no_lower_bound_is_claimed_for_weights_of_0():
    seen = []
    result = fastmc.count([[1, 2]], weights={1: 0, -1: 0}, simplify=False, progress=seen.append)
    assert (result.count, result.satisfiable) == (0, True)
    assert {progress.at_least for progress in seen} == {0}


@pytest.mark.parametrize("options", [{"epsilon": 1e-6}, {"epsilon": 1.2, "method": "approxmc7"}])
def test_options_that_leave_no_room_for_rounding_stop_hashing_alone(options):
    options = {"weights": {1: 0.2, 2: 0.3}, **options}
    result = fastmc.count([[1, 2]], **options)
    assert (result.count, result.warnings) == (Decimal("0.44"), ())
    with pytest.raises(fastmc.OptionError, match="with weights"):
        fastmc.count([[1, 2]], engine="hashing", **options)
    with pytest.raises(fastmc.TimeLimitError) as caught:
        fastmc.count(formulas.random_cnf(300, 900), timeout=1, **options)
    assert "hashing is left out" in caught.value.progress.warnings[0]


def test_a_chain_for_an_extreme_ratio_is_linear_in_its_bits():
    problem = from_formula(fastmc.Formula([[1, 2]], weights={1: "3e-1000", -1: 1}))
    chained = without_weights(problem, 1.01, 10**6, lambda: None)
    assert 3300 < chained.num_vars < 3400 and chained.size < 5 * chained.num_vars
    weights = {1: "1e-25", -1: 1}
    result = fastmc.count([[1, 2], [1, -2]], weights=weights, engine="hashing", simplify=False)
    assert result.lower <= Decimal("2e-25") <= result.upper


def test_ganak_says_when_its_double_underflows():
    weights = {1: "1e-400", -1: 1}
    with pytest.raises(fastmc.TimeLimitError) as caught:
        options = {"exact": 60, "engine": "exact", "simplify": False, "timeout": 3}
        fastmc.count(formulas.random_cnf(300, 900), weights=weights, **options)
    assert "outside the range of its doubles" in caught.value.progress.warnings[0]
