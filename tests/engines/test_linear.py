"""Linear constraints under every engine, and each of their encodings, against brute force."""

import collections
import itertools
import math
import random
from array import array
from fractions import Fraction

import brute_force
import kinds
import pytest
from pysat.card import CardEnc, EncType
from pysat.formula import CNFPlus

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.exact.counter import arithmetic_for
from fastmc._engines.exact.linear_counter import LinearCounter
from fastmc._model.loops import no_limit
from fastmc._model.problem import from_formula
from fastmc._simplify.clausal import as_clauses
from fastmc._simplify.database import Database


@pytest.fixture
def whole(monkeypatch):
    """Small constraints stay constraints."""
    monkeypatch.setattr(tuned, "PLAIN_LINEAR_LITERALS", 0)


def holds(result, truth):
    return Fraction(result.lower) <= truth <= Fraction(result.upper)


@pytest.mark.kernels
@pytest.mark.parametrize(("plain", "nodes"), [(1000, 0), (0, 100), (0, 0)])
def test_each_encoding_keeps_the_count(plain, nodes, monkeypatch):
    monkeypatch.setattr(tuned, "PLAIN_LINEAR_LITERALS", plain)
    monkeypatch.setattr(tuned, "DIAGRAM_NODES_A_LITERAL", nodes)
    for seed in range(120):
        case = kinds.linear_case(seed)
        if not seed % 2:
            case["projection"] = None  # Then a new variable with two values would count twice.
        problem = as_clauses(from_formula(kinds.formula_of(case)))
        shown = [v for v, role in enumerate(problem.roles) if role]
        clauses = brute_force.clause_lists(problem.clauses)
        found = fastmc.count(clauses, projection=shown, num_vars=problem.num_vars, engine="exact")
        assert found.count * problem.factor == kinds.count(case), seed


@pytest.mark.kernels
@pytest.mark.parametrize("method", ["sweep", "diagrams", "clauses"])
def test_each_exact_method_agrees_with_brute_force(method, whole, monkeypatch):
    monkeypatch.setattr(tuned, "ENCODING_START", 0 if method == "clauses" else 10**15)
    counted = 0
    for seed in range(200):
        case = kinds.linear_case(seed, weighted=seed % 2)
        problem = Database(from_formula(kinds.formula_of(case)), no_limit).export()
        if not problem.linear:
            continue
        counter = LinearCounter(problem, arithmetic_for, 1 << 28, no_limit)
        counter._sweep = counter._sweep if method == "sweep" else None
        counter._may_eliminate = method == "diagrams"
        if (found := counter.advance(10**9, collections.Counter())) is not None:
            counted, found = counted + 1, found * problem.factor
            lower, upper = (found, found) if isinstance(found, int) else found.shown(0)[1:]
            assert Fraction(lower) <= kinds.count(case) <= Fraction(upper), seed
    assert counted > 25


@pytest.mark.kernels
@pytest.mark.parametrize("engine", ["auto", "exact", "hashing", "montecarlo"])
@pytest.mark.parametrize("simplify", [True, False])
def test_every_engine_agrees_with_brute_force(engine, simplify, whole):
    for seed in range(80):
        case = kinds.linear_case(seed, weighted=seed % 2)
        if case.get("weights"):
            case["weights"] = {x: 1 + (x + seed) % 3 for x in case["weights"]}
        options = {"engine": engine, "simplify": simplify, "epsilon": 0.3, "delta": 1e-4}
        assert holds(fastmc.count(kinds.formula_of(case), **options), kinds.count(case)), seed


@pytest.mark.kernels
def test_circuits_and_samples_have_just_the_models(whole):
    for seed in range(80):
        case = kinds.linear_case(seed)
        formula, models = kinds.formula_of(case), kinds.models(case)
        assert set(fastmc.compile(formula).models()) == models, seed
        engine = ("exact", "hashing", "montecarlo")[seed % 3]
        rows = fastmc.sample(formula, 20, engine=engine, full=True)
        full = {tuple(row) for row in ((2 * rows - 1) * rows.variables).tolist()}
        assert bool(full) == bool(models)
        assert full <= kinds.models(case | {"projection": None}), seed


def network(inputs, neurons, radius):
    """The inputs near all false on which most of some threshold gates fire, and their number."""
    rng, xs = random.Random(1), range(1, inputs + 1)
    gates = [[rng.choice((v, -v)) for v in xs] for _ in range(neurons)]
    half, ones, ys = inputs // 2, [1] * inputs, range(inputs + 1, inputs + neurons + 1)
    linear = [(ones, xs, "<=", radius), ([1] * neurons, ys, ">", neurons // 2)]
    for y, gate in zip(ys, gates, strict=True):
        linear += [([*ones, half], [*gate, -y], ">=", half)]
        linear += [([*ones, inputs], [*(-x for x in gate), y], ">", inputs - half)]
    truth = sum(
        sum(sum((abs(x) in on) == (x > 0) for x in gate) >= half for gate in gates) > neurons // 2
        for size in range(radius + 1)
        for on in map(set, itertools.combinations(xs, size))
    )
    return fastmc.Formula(linear=linear, projection=xs), truth


@pytest.mark.kernels
def test_draws_come_from_the_tightest_constraint():
    formula, truth = network(40, 5, 3)  # Plain draws would hit once in 10**8.
    result = fastmc.count(formula, engine="montecarlo", epsilon=0.05, delta=0.001, timeout=60)
    assert holds(result, truth)


def test_the_draws_fail_no_more_often_than_delta_allows():
    formula, truth = network(18, 3, 4)
    assert truth > 500
    options = {"engine": "montecarlo", "epsilon": 0.4, "delta": 0.05, "simplify": False}
    results = [fastmc.count(formula, seed=seed, **options) for seed in range(1000)]
    assert not any(result.exact for result in results)
    assert sum(not holds(result, truth) for result in results) <= 50
    assert sum(result.count for result in results) / 1000 == pytest.approx(truth, rel=0.02)


def test_a_knapsack_is_counted_exactly_at_the_defaults():
    sizes = random.Random(2).choices(range(1, 1000), k=50)
    ways = [1] + [0] * (capacity := sum(sizes) // 3)
    for size in sizes:
        ways = [ways[s] + (ways[s - size] if s >= size else 0) for s in range(capacity + 1)]
    result = fastmc.count([], linear=[(sizes, range(1, 51), "<=", capacity)])
    assert (result.count, result.exact) == (sum(ways), True)


def test_coefficients_of_any_size():
    row = [1 << 10 * i for i in range(70)], range(1, 71), "<", 3 << 690
    assert fastmc.count([], linear=[(*row[:3], 1 << 650)], engine="exact").count == 2**65
    assert fastmc.count([], linear=[row]).count == 2**70


def test_the_constraints_of_pysat_are_kept():
    formula = CardEnc.atmost(list(range(1, 61)), 10, encoding=EncType.native)
    truth = sum(math.comb(60, k) for k in range(11))
    assert fastmc.count(formula).count == truth
    counter = fastmc.Counter()
    counter.add_clauses(formula)
    mantissa, exponent = counter.count()
    assert mantissa << exponent == truth
    assert counter.count(linear=[([1], [1], ">", 1)]) == (0, 0)
    weighted = CNFPlus()
    weighted.atmosts.append([[1, 2, 3], 3, [1, 2, 3]])
    assert fastmc.count(weighted).count == 5


def test_names_stand_in_constraints():
    formula = fastmc.Formula(names={1: "a", 2: "b"}, linear=[([2, 1], ["a", "-b"], ">=", 2)])
    assert fastmc.count(formula).count == 2
    assert fastmc.probability(formula, "b", linear=[([1], ["b"], "==", 1)]).value == 1


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (([1, 2], [1], ">=", 1), "2 coefficients for 1 literals"),
        (([0.5], [1], ">=", 1), "with integers"),
        (([1], [1], "!=", 1), "the relation must be"),
        (([1], [0], ">=", 1), "a literal is 0"),
        (([10**200_000], array("i", [1]), ">=", 1), "past the limit"),
        ([1, 2], "expected"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_constraint_is_named(row, cause):
    with pytest.raises(fastmc.InputError, match=f"linear constraint 2: .*{cause}"):
        fastmc.count([], linear=[([1], [1], ">=", 0), row])


def test_a_hard_constraint_keeps_to_the_time_limit():
    sizes = [random.Random(i).getrandbits(90) for i in range(90)]
    with pytest.raises(fastmc.TimeLimitError) as stop:
        fastmc.count([], linear=[(sizes, range(1, 91), "=", sum(sizes[::2]))], timeout=0.5)
    assert stop.value.progress.seconds < 3
